// Walking, from two touch sticks, the keyboard or a gamepad.
import { addSlider } from "./pose.js";
import { $, complain, notice, onPress } from "./ui.js";

// Full stick asks for about a gait's top speed. The robot grants what it can.
const PACE = { tripod: 1, tetrapod: 0.55, ripple: 0.55, wave: 0.22 };
const KEYS = {
  KeyW: [0, 1, 0],
  KeyS: [0, -1, 0],
  KeyA: [-1, 0, 0],
  KeyD: [1, 0, 0],
  KeyQ: [0, 0, 1],
  KeyE: [0, 0, -1],
  ArrowUp: [0, 1, 0],
  ArrowDown: [0, -1, 0],
  ArrowLeft: [0, 0, 1],
  ArrowRight: [0, 0, -1],
};
const deadZone = (value) => Math.sign(value) * Math.max(0, (Math.abs(value) - 0.12) / 0.88);

function stick(element, onChange) {
  const state = { x: 0, y: 0, pointer: null };
  function place(x, y) {
    const length = Math.max(1, Math.hypot(x, y));
    Object.assign(state, { x: deadZone(x / length), y: deadZone(-y / length) });
    element.firstElementChild.style.translate = `${(70 * x) / length}% ${(70 * y) / length}%`;
    element.classList.toggle("held", state.pointer !== null);
  }
  function follow(event) {
    if (event.pointerId !== state.pointer) return;
    const { left, top, width } = element.getBoundingClientRect();
    const offset = (position, start) => (position - start - width / 2) / (0.32 * width);
    place(offset(event.clientX, left), offset(event.clientY, top));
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
    onChange();
  });
  element.addEventListener("contextmenu", (event) => event.preventDefault());
  return state;
}

// Returns the function that stops the robot and lets go of every control.
export function setUpDrive(robot, view) {
  const [move, turn] = [stick($("move"), update), stick($("turn"), update)];
  const keys = new Set();
  const gaits = [...$("gaits").elements];
  let [sent, sentAt, padLocked, padButtons] = ["", 0, false, []];

  function letGo() {
    move.release();
    turn.release();
    keys.clear();
    [sent, padLocked] = ["", true];
    $("speed").textContent = "";
  }

  function stop() {
    letGo();
    robot.stop();
  }

  function gamepad() {
    const pad = [...(navigator.getGamepads?.() ?? [])].find(Boolean);
    const pressed = pad?.buttons.map((button) => button.pressed) ?? [];
    const nextGait = () => gaits[(gaits.findIndex((g) => g.checked) + 1) % 4].click();
    [() => $("stand").click(), stop, () => $("sit").click(), nextGait].forEach((action, i) => {
      if (pressed[i] && !padButtons[i]) action();
    });
    padButtons = pressed;
    const [x, y, spin] = [0, 1, 2].map((i) => deadZone(pad?.axes[i] ?? 0));
    // After a stop, its sticks count again only once they have been let go.
    padLocked &&= Boolean(x || y || spin);
    return padLocked ? [0, 0, 0] : [x, -y, -spin];
  }

  function update() {
    if (document.hidden || robot.link !== "online") return;
    const inputs = [gamepad(), [move.x, move.y, 0], [0, turn.y, -turn.x]];
    inputs.push(...[...keys].map((key) => KEYS[key]));
    const gait = gaits.find((each) => each.checked).value;
    const [vx, vy, spin] = [0.8 * robot.size, 0.8 * robot.size, 70].map((top, i) => {
      const sum = inputs.reduce((total, input) => total + input[i], 0);
      return Math.round(top * PACE[gait] * Math.max(-1, Math.min(1, sum)));
    });
    // The lease is short, so that the robot stops by itself if this page falls silent.
    const line = vx || vy || spin ? `walk vx=${vx} vy=${vy} turn=${spin} gait=${gait} t=1` : "";
    if (line === sent && (!line || Date.now() - sentAt < 300)) return;
    [sent, sentAt] = [line, Date.now()];
    robot.send(line || "walk", "walk").then(showSpeed, refused);
  }

  function showSpeed(reply) {
    if (!reply) return;
    const speed = Math.hypot(reply.vx, reply.vy).toFixed(0);
    $("speed").textContent = sent ? `${speed} mm/s · ${reply.turn.toFixed(0)}°/s` : "";
  }

  function refused(error) {
    if (!sent) return;
    view.warn();
    if (error.message.includes("no room")) notice("No room to step in this pose. Press Stand.");
    else if (["off", "sitting"].includes(robot.state.state)) notice("Press Stand first.");
    else complain(error);
    letGo();
  }

  window.addEventListener("keydown", (event) => {
    if (event.code === "Escape") stop();
    const typing = event.target.matches("#command, dialog *") || event.ctrlKey || event.metaKey;
    const sliding = event.target.matches("input") && event.code.startsWith("Arrow");
    if (typing || sliding || !KEYS[event.code] || document.body.dataset.tab !== "drive") return;
    event.preventDefault();
    if (!event.repeat) keys.add(event.code);
  });
  window.addEventListener("keyup", (event) => keys.delete(event.code) && update());
  window.addEventListener("blur", () => sent && stop());
  window.addEventListener("pagehide", stop);
  document.addEventListener("visibilitychange", () => document.hidden && stop());
  robot.on("link", letGo);
  setInterval(update, 50);

  addSlider($("height"), "z", robot, view);
  for (const command of ["stand", "sit", "off"]) {
    onPress(command, () => {
      letGo();
      if (command === "off") robot.stop();
      return robot.send(command);
    });
  }
  return stop;
}
