// Walking, from two touch sticks, the keyboard or a gamepad.
import { isForPage } from "./input.js";
import { addAxis } from "./pose.js";
import { addSlider } from "./slider.js";
import { deadZone, stick } from "./stick.js";
import { $, complain, notice, onPress } from "./ui.js";

// Full stick asks for about a gait's top speed. The robot grants what it can.
const PACE = { tripod: 1, tetrapod: 0.55, ripple: 0.55, wave: 0.22 };
const TOP_SPEED = 0.8; // lengths of a femur and a tibia, in a second
const TOP_TURN = 70; // degrees a second
const LEAST_PERCENT = 10; // any slower looks like a robot that does not answer
const HIGHEST_LIFT = 0.29; // of a leg's length: the most that the firmware grants
const READ_MS = 50;
const LEASE_SECONDS = 1; // short, so that the robot stops by itself if this page falls silent
const RENEW_MS = 300; // two renewals can be late before the lease runs out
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

// Returns a function that says whether these controls may still have the robot walking.
export function setUpDrive(robot, view) {
  const [move, turn] = [stick($("move"), update), stick($("turn"), update, { sideways: true })];
  const keys = new Set();
  const gaits = [...$("gaits").elements];
  let [sent, sentAt, padLocked, padButtons] = ["", 0, false, []];

  addAxis($("tuning"), "z", robot, view);
  const speed = addSlider($("tuning"), robot, {
    name: "speed",
    label: "Top speed",
    format: (value) => `${value}%`,
  });
  speed.setRange(LEAST_PERCENT, 100);
  speed.follow(100);
  const lift = addSlider($("tuning"), robot, {
    name: "lift",
    label: "Step height",
    format: (value) => (value ? `${value} mm` : "auto"),
  });
  lift.follow(0);

  function letGo() {
    move.release();
    turn.release();
    keys.clear();
    [sent, padLocked] = ["", true];
    $("speed").textContent = "";
  }

  function gamepad() {
    const pad = [...(navigator.getGamepads?.() ?? [])].find(Boolean);
    const pressed = pad?.buttons.map((button) => button.pressed) ?? [];
    const nextGait = () => gaits[(gaits.findIndex((g) => g.checked) + 1) % 4].click();
    const stop = () => robot.stop();
    // While someone has their hands on the horns, a knock on the pad must move nothing.
    const calibrating = document.body.dataset.tab === "calibrate";
    [() => $("stand").click(), stop, () => $("sit").click(), nextGait].forEach((action, i) => {
      if (pressed[i] && !padButtons[i] && (action === stop || !calibrating)) action();
    });
    padButtons = pressed;
    const [x, y, spin] = [0, 1, 2].map((i) => deadZone(pad?.axes[i] ?? 0));
    // After a stop, its sticks count again only once they have been let go.
    padLocked &&= Boolean(x || y || spin);
    return padLocked || calibrating ? [0, 0, 0] : [x, -y, -spin];
  }

  function update() {
    if (document.hidden || robot.link !== "online") return;
    const inputs = [gamepad(), [move.x, move.y, 0], [0, 0, -turn.x]];
    inputs.push(...[...keys].map((key) => KEYS[key]));
    const gait = gaits.find((each) => each.checked).value;
    const pace = (PACE[gait] * speed.input.value) / 100;
    const [vx, vy, spin] = [TOP_SPEED * robot.size, TOP_SPEED * robot.size, TOP_TURN].map(
      (top, i) => {
        const sum = inputs.reduce((total, input) => total + input[i], 0);
        return Math.round(top * pace * Math.max(-1, Math.min(1, sum)));
      },
    );
    const manner = `gait=${gait} lift=${lift.input.value} t=${LEASE_SECONDS}`;
    const line = vx || vy || spin ? `walk vx=${vx} vy=${vy} turn=${spin} ${manner}` : "";
    if (line === sent && (!line || Date.now() - sentAt < RENEW_MS)) return;
    [sent, sentAt] = [line, Date.now()];
    robot.send(line || "walk", "walk").then(showSpeed, refused);
  }

  function showSpeed(reply) {
    if (!reply) return;
    const [mm, degrees, step] = [Math.hypot(reply.vx, reply.vy), reply.turn, reply.lift].map(
      Math.round,
    );
    $("speed").textContent = sent ? `${mm} mm/s · ${degrees}°/s · ${step} mm steps` : "";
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
    const walks = ["drive", "pose"].includes(document.body.dataset.tab);
    if (!walks || !KEYS[event.code] || !isForPage(event)) return;
    event.preventDefault();
    if (!event.repeat) keys.add(event.code);
  });
  window.addEventListener("keyup", (event) => keys.delete(event.code) && update());
  robot.on("cancel", letGo);
  // A stick that stayed held would walk the robot at the same edge again.
  robot.on("event", (event) => {
    if (!event.startsWith("halted ") || !sent) return;
    letGo();
    robot.send("walk", "walk").catch(complain); // ends any renewal that crossed with the event
  });
  robot.on("link", () => {
    letGo();
    if (robot.info) lift.setRange(0, HIGHEST_LIFT * (robot.info.lengths[0] + robot.size));
  });
  setInterval(update, READ_MS);

  for (const command of ["stand", "sit"]) {
    onPress(command, () => {
      robot.cancel();
      return robot.send(command);
    });
  }
  return () => Date.now() - sentAt < 1000 * LEASE_SECONDS;
}
