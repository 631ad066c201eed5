// A labelled slider that any finger can move, and that Stop lets go of.
import { add } from "./ui.js";

const SETTLE_MS = 800; // for the robot to catch up, before the knob goes to where the robot is
const KNOB_PX = 26; // as in controls.css

// onMove and onRelease get the value. Returns { input, setRange, follow }.
export function addSlider(parent, robot, { name, label, format, onMove, onRelease }) {
  const row = Object.assign(add(parent, "label"), { className: "slider" });
  add(row, "span", label);
  const input = Object.assign(add(row, "input"), { type: "range", name, ariaLabel: label });
  const output = add(row, "output");
  // `grip` is the pointer or the key that holds it. After a stop, that grip sends nothing more.
  let [grip, stopped, touchedAt] = [null, false, 0];

  input.addEventListener("input", () => {
    touchedAt = Date.now();
    if (!onMove) output.textContent = format(input.valueAsNumber);
    else if (!stopped) onMove(input.valueAsNumber);
  });
  input.addEventListener("change", () => {
    touchedAt = Date.now();
    if (!stopped) onRelease?.(input.valueAsNumber);
  });
  robot.on("cancel", () => {
    stopped ||= grip !== null;
  });

  // Browsers may leave a slider still under a second finger.
  function dragBySecondFinger(event) {
    if (event.isPrimary || event.pointerId !== grip || input.disabled) return;
    const { left, width } = input.getBoundingClientRect();
    const share = (event.clientX - left - KNOB_PX / 2) / (width - KNOB_PX);
    input.value = Number(input.min) + share * (input.max - input.min);
    input.dispatchEvent(new Event(event.type === "pointerup" ? "change" : "input"));
  }
  input.addEventListener("pointerdown", (event) => {
    [grip, stopped] = [event.pointerId, false];
  });
  input.addEventListener("keydown", (event) => {
    if (!event.repeat && grip === null && event.code !== "Escape")
      [grip, stopped] = [event.code, false];
  });
  for (const type of ["pointerdown", "pointermove", "pointerup"]) {
    input.addEventListener(type, dragBySecondFinger);
  }
  for (const type of ["pointerup", "pointercancel", "keyup"]) {
    window.addEventListener(type, (event) => {
      if (grip === (event.pointerId ?? event.code)) grip = null;
    });
  }

  return {
    input,
    setRange(low, high) {
      Object.assign(input, { min: Math.floor(low), max: Math.ceil(high) });
    },
    // Shows the true value: at once in figures if the robot follows the knob, and with the knob
    // once it has been let go.
    follow(value) {
      const free = grip === null && Date.now() - touchedAt > SETTLE_MS;
      if (free) [input.value, stopped] = [Math.round(value), false];
      if (free || onMove) output.textContent = format(Math.round(value));
    },
  };
}
