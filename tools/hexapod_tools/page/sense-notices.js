// The events of a robot with senses, in plain words.
import { LEGS } from "./robot.js";
import { $, notice } from "./ui.js";

// The first pattern that fits an event gives its notice. $1 is the pattern's first group.
const NOTICES = [
  [/^halted ground leg \d (\S+): its leg .*/, "bad", "Stopped: the $1 leg has run out of reach."],
  [/^halted ground leg \d (\S+): .* slipping/, "bad", "Stopped: the $1 foot keeps slipping."],
  [/^halted ground leg \d ([\w-]+).*/, "bad", "Stopped: the $1 foot found no floor. Back away."],
  [/^halted unstable (.*)/, "bad", "Stopped: $1."],
  [/^sense imu=ok$/, "good", "The IMU works again."],
  [/^sense imu=starting$/, "warn", "The IMU is starting."],
  [/^sense imu=unsupported.*/, "bad", "Unsupported IMU. Use an MPU6050, MPU6500 or MPU9250."],
  [/^sense imu=loose$/, "bad", "The IMU has come loose. Fix it, and calibrate it again."],
  [/^sense imu=(\w+)$/, "bad", "The IMU is $1, so the robot cannot level. Check its wires."],
  [/^sense feet=ok$/, "good", "The foot switches work again."],
  [/^sense feet=faulty leg=\d (.*)/, "bad", "$1. Check it, then press Terrain to walk again."],
  [/^level limited=1$/, "warn", "The legs can level it no further."],
  [/^cal level=done$/, "good", "The IMU is calibrated. Press Save to keep it."],
  [/^cal level=failed (.*)/, "bad", "IMU calibration failed: $1."],
];

export function setUpSenseNotices(robot, view) {
  robot.on("event", (event) => {
    const [pattern, tone, text] = NOTICES.find(([each]) => each.test(event)) ?? [];
    // Why it stopped matters more than the lesser news that often follows.
    const alarmed = !$("notice").hidden && $("notice").dataset.tone === "bad";
    if (!pattern || (alarmed && tone === "warn")) return;
    notice(event.replace(pattern, text), tone);
    const leg = LEGS.findIndex((name) => event.includes(name));
    if (leg >= 0) view.warn(leg);
  });
}
