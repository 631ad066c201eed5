// Cutting the pulses without dropping the robot by accident.
import { Cancelled } from "./robot.js";
import { ask, onPress } from "./ui.js";

// While it calibrates, it is on a box.
const isOffItsFeet = ({ state, moving }) =>
  state === "off" || state === "calibrating" || (state === "sitting" && !moving);

export async function sitDown(plan) {
  if (isOffItsFeet(await plan.send("status", "plan"))) return;
  await plan.send("sit");
  // Another link may have stopped it, or stood it up again.
  if (!isOffItsFeet(await plan.untilStill())) throw new Cancelled();
}

export function setUpLimp(robot) {
  onPress("off", async () => {
    const safe = isOffItsFeet(robot.state) || robot.link !== "online";
    robot.stop();
    const answers = { sit: "Sit, then go limp", now: "Go limp now" };
    const answer = safe ? "now" : await ask("The robot is up. Limp, it will drop.", answers);
    if (!answer) return;
    const plan = robot.plan();
    if (answer === "sit") await sitDown(plan);
    await plan.send("off");
  });
}
