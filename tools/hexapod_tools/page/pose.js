// Sliders for the body's six axes.
import { LEGS } from "./robot.js";
import { $, complain, notice, onPress } from "./ui.js";

const AXES = { x: "Right", y: "Forward", z: "Height", roll: "Roll", pitch: "Pitch", yaw: "Yaw" };
const REASONS = {
  far: "cannot reach any farther",
  near: "cannot fold any tighter",
  alpha: "has its coxa at its limit",
  beta: "has its femur at its limit",
  gamma: "has its knee at its limit",
  body: "has its hip on the floor",
  coxa: "has its coxa on the floor",
  knee: "has its knee on the floor",
  unstable: "could not keep the robot from tipping",
  step: "needs room to step",
};

export function addSlider(parent, axis, robot, view) {
  const row = parent.appendChild(document.createElement("label"));
  const [name, input, value] = ["span", "input", "output"].map((tag) =>
    row.appendChild(document.createElement(tag)),
  );
  const isLength = axis.length === 1;
  row.className = "slider";
  name.textContent = AXES[axis];
  Object.assign(input, { type: "range", name: axis, min: -45, max: 45, value: 0 });
  input.setAttribute("aria-label", AXES[axis]);
  let [held, touchedAt] = [false, 0];

  input.addEventListener("input", async () => {
    touchedAt = Date.now();
    const command = `pose ${axis}=${input.value} t=0.3 fit=1`;
    const reply = await robot.send(command, axis).catch(complain);
    if (!reply) return;
    touchedAt = Date.now();
    view.warn(reply.leg);
    const why = `the ${LEGS[reply.leg]} leg ${REASONS[reply.why] ?? "is at its limit"}`;
    notice(reply.reached < 1 ? `Holding at the edge: ${why}.` : "");
  });
  input.addEventListener("pointerdown", () => {
    held = true;
  });
  for (const type of ["pointerup", "pointercancel"]) {
    window.addEventListener(type, () => {
      held = false;
    });
  }

  const show = (state) => {
    const most = isLength ? Math.round(0.55 * robot.size) : 45;
    Object.assign(input, { min: -most, max: most });
    const now = Math.round(state[axis] ?? 0);
    value.textContent = `${now}${isLength ? " mm" : "°"}`;
    // Once it is let go, the slider shows where the robot really is.
    if (!held && Date.now() - touchedAt > 800) input.value = now;
  };
  robot.on("state", show);
  show({});
}

export function setUpPose(robot, view) {
  for (const axis of Object.keys(AXES)) addSlider($("axes"), axis, robot, view);
  onPress("level", () => robot.send("stand"));
}
