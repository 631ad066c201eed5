// A touch joystick.
const DEAD = 0.12; // a thumb at rest, or a worn gamepad, is never quite in the middle
const TRAVEL = 0.32; // of the stick's width, from the middle to full tilt
const KNOB_PERCENT = 70; // of the knob's own width: at full tilt it touches the rim

export const deadZone = (value) =>
  (Math.sign(value) * Math.max(0, Math.abs(value) - DEAD)) / (1 - DEAD);

// Returns { x, y, release }, with x right and y up, each from -1 to 1.
export function stick(element, onRelease, { sideways = false } = {}) {
  const state = { x: 0, y: 0, pointer: null };
  function place(x, y) {
    const length = Math.max(1, Math.hypot(x, y));
    Object.assign(state, { x: deadZone(x / length), y: deadZone(-y / length) });
    const shift = [x, y].map((way) => `${(KNOB_PERCENT * way) / length}%`);
    element.firstElementChild.style.translate = shift.join(" ");
    element.classList.toggle("held", state.pointer !== null);
  }
  function follow(event) {
    if (event.pointerId !== state.pointer) return;
    const { left, top, width } = element.getBoundingClientRect();
    const offset = (position, start) => (position - start - width / 2) / (TRAVEL * width);
    place(offset(event.clientX, left), sideways ? 0 : offset(event.clientY, top));
  }
  state.release = () => {
    state.pointer = null;
    place(0, 0);
  };
  element.addEventListener("pointerdown", (event) => {
    state.pointer = event.pointerId;
    element.setPointerCapture(event.pointerId);
    follow(event);
  });
  element.addEventListener("pointermove", follow);
  element.addEventListener("lostpointercapture", () => {
    state.release();
    onRelease();
  });
  element.addEventListener("contextmenu", (event) => event.preventDefault());
  return state;
}
