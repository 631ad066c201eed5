// Where a browser's habits with fingers and keys do not suit a remote control.

// A browser makes no click while another finger is down, as one is on a stick. So make it here.
export function setUpSecondFinger() {
  let crowded = false;
  window.addEventListener("touchstart", (event) => {
    crowded = event.touches.length > 1;
  });
  function lift(event) {
    if (!crowded) return;
    for (const { target, clientX, clientY } of event.changedTouches) {
      const control = target.closest("button, .segments input");
      if (!control?.contains(document.elementFromPoint(clientX, clientY))) continue;
      if (event.cancelable) event.preventDefault(); // in case this browser does make one
      control.click();
    }
  }
  window.addEventListener("touchend", lift, { passive: false });
}

let tabbed = false;
window.addEventListener("keydown", (event) => {
  tabbed ||= event.code === "Tab";
});
window.addEventListener("pointerdown", () => {
  tabbed = false;
});

// Whether a key is for the robot. A control keeps the arrows only if Tab led to it: one that was
// clicked has the focus too, but its user has moved on.
export function isForPage(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return false;
  if (event.target.matches("#command, dialog, dialog *")) return false;
  return !(tabbed && event.target.matches("input") && event.code.startsWith("Arrow"));
}
