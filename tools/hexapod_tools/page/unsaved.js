// The bar that shows, on every tab, until a changed calibration is saved or discarded.
import { sitDown } from "./limp.js";
import { $, ask, notice, onPress } from "./ui.js";

export function setUpUnsaved(robot) {
  let [unsaved, reconnected] = [false, false];

  // The bar outlasts the link, as the robot keeps the changes until it restarts.
  robot.on("link", () => {
    reconnected = robot.link === "online";
    $("save").disabled = $("discard").disabled = !reconnected;
  });
  robot.on("state", (state) => {
    if (reconnected && unsaved && !state.unsaved) {
      notice("The unsaved calibration is gone. The robot may have restarted.", "bad");
    }
    [unsaved, reconnected] = [Boolean(state.unsaved), false];
    $("unsaved").hidden = !unsaved;
  });
  window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

  onPress("save", async () => {
    if (await robot.send("cal save")) notice("Saved on the robot.", "good");
  });
  onPress("discard", async () => {
    const ready = ["off", "calibrating"].includes(robot.state.state); // for `cal revert`
    robot.stop();
    const yes = ready ? "Discard the changes" : "Sit, go limp and discard";
    if (!(await ask("Go back to the saved calibration?", { yes }))) return;
    const plan = robot.plan();
    if (!ready) {
      await sitDown(plan);
      await plan.send("off");
    }
    await plan.send("cal revert");
  });
}
