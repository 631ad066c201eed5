// Small pieces that the panels share.
import { Cancelled } from "./robot.js";

export const $ = (id) => document.getElementById(id);

export function add(parent, tag, text = "") {
  return Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });
}

let noticeTimer;

export function notice(text, tone = "warn") {
  clearTimeout(noticeTimer);
  $("notice").hidden = !text;
  $("notice").textContent = text.charAt(0).toUpperCase() + text.slice(1);
  $("notice").dataset.tone = tone;
  if (text) noticeTimer = setTimeout(() => notice(""), tone === "bad" ? 15000 : 6000);
}

export function complain(error) {
  if (!(error instanceof Cancelled)) notice(error.message);
}

// Resolves to the key of the chosen answer, or to "" if the question is closed.
export function ask(question, answers) {
  $("question-text").textContent = question;
  $("answers").replaceChildren();
  for (const [value, text] of Object.entries({ ...answers, "": "Cancel" })) {
    add($("answers"), "button", text).value = value;
  }
  $("question").returnValue = "";
  $("question").showModal();
  return new Promise((resolve) => {
    $("question").onclose = () => resolve($("question").returnValue);
  });
}

// A button whose action may be refused.
export function onPress(id, action) {
  $(id).addEventListener("click", (event) => {
    notice("");
    action(event)?.catch(complain);
  });
}
