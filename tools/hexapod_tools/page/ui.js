// Small pieces that the panels share.
export const $ = (id) => document.getElementById(id);

let noticeTimer;

export function notice(text, tone = "warn") {
  clearTimeout(noticeTimer);
  $("notice").hidden = !text;
  $("notice").textContent = text.charAt(0).toUpperCase() + text.slice(1);
  $("notice").dataset.tone = tone;
  if (text) noticeTimer = setTimeout(() => notice(""), tone === "bad" ? 15000 : 6000);
}

export const complain = (error) => notice(error.message);

// A button whose action may be refused.
export function onPress(id, action) {
  $(id).addEventListener("click", () => {
    notice("");
    action()?.catch(complain);
  });
}
