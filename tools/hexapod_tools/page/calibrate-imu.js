// Finding how the IMU is mounted, with `cal level`. sense-notices.js tells how it ended.
import { $, ask, notice, onPress } from "./ui.js";

const ANSWERING = ["starting", "uncalibrated", "loose", "ok"];
const QUESTION =
  "Put the robot on a level floor, hands clear. It will stand, and tilt each way for about 8 s.";

export function setUpCalibrateImu(robot) {
  robot.on("state", ({ imu }) => {
    $("calibrate").classList.toggle("has-imu", Boolean(imu));
  });

  onPress("cal-imu", async () => {
    const { imu } = robot.state;
    if (!imu) return notice("Not connected.");
    // The robot would refuse too, but only after it had stood up for nothing.
    if (imu === "unsupported")
      return notice("Unsupported IMU. Use an MPU6050, MPU6500 or MPU9250.");
    if (!ANSWERING.includes(imu)) return notice(`The IMU is ${imu}. Check its wires.`);
    if (!(await ask(QUESTION, { yes: "Stand and tilt" }))) return;
    const plan = robot.plan();
    await plan.send("stand");
    await plan.untilStill();
    await plan.send("cal level");
    notice("Tilting. Do not touch the robot; Stop ends it.");
  });
}
