// Puts the page together: connecting, the status chips and the tabs.
import { setUpCalibrate } from "./calibrate.js";
import { setUpCalibrateImu } from "./calibrate-imu.js";
import { setUpConsole } from "./console.js";
import { setUpDrive } from "./drive.js";
import { setUpSecondFinger } from "./input.js";
import { setUpLimp } from "./limp.js";
import { setUpPlay } from "./play.js";
import { setUpPose } from "./pose.js";
import { Robot } from "./robot.js";
import { setUpSenseNotices } from "./sense-notices.js";
import { setUpSenses } from "./senses.js";
import { bluetooth, serial, simulator, wifi } from "./transports.js";
import { $, notice, onPress } from "./ui.js";
import { setUpUnsaved } from "./unsaved.js";
import { View } from "./view.js";

const LINKS = { offline: "Connect", connecting: "Connecting…", reconnecting: "Reconnecting…" };
const robot = new Robot();
const view = new View($("view"));
const isDriving = setUpDrive(robot, view);
const openCalibrate = setUpCalibrate(robot, view);
setUpCalibrateImu(robot);
setUpSenses(robot);
setUpSenseNotices(robot, view);
setUpLimp(robot);
setUpPlay(robot, isDriving);
setUpPose(robot, view);
setUpUnsaved(robot);
setUpConsole(robot);
setUpSecondFinger();

// Stop acts as the finger lands. A key makes a click with no pointerdown, and a `detail` of 0.
$("stop").addEventListener("pointerdown", () => robot.stop());
$("stop").addEventListener("click", (event) => event.detail || robot.stop());
window.addEventListener("keydown", (event) => event.code === "Escape" && robot.stop());
window.addEventListener("blur", () => isDriving() && robot.stopUnlessPlaying());
document.addEventListener("visibilitychange", () => document.hidden && robot.stopUnlessPlaying());
window.addEventListener("pagehide", () => {
  robot.stopUnlessPlaying();
  robot.leave();
});
robot.on("cancel", () => $("question").close());

function chip(id, text, tone) {
  $(id).hidden = !text;
  if ($(id).textContent !== text) $(id).textContent = text;
  $(id).dataset.tone = tone;
}

robot.on("problem", (text) => notice(text, "bad"));
robot.on("link", (link) => {
  const online = robot.link === "online";
  chip("link", LINKS[link] ?? link, online ? "good" : link === "offline" ? "bad" : "warn");
  document.body.classList.toggle("offline", !online);
  $("state").hidden = $("battery").hidden = true;
  $("disconnect").hidden = link === "offline";
  if (online) view.fit(robot.info);
});
robot.on("state", (state) => {
  const name = state.state === "off" ? "limp" : state.state;
  chip("state", state.fault ? `${state.fault} fault` : name, state.fault ? "bad" : "");
  const tone = { ok: "good", low: "warn", flat: "bad" }[state.battery];
  const level = state.battery === "ok" ? "" : ` ${state.battery}`;
  chip("battery", tone ? `${state.volts.toFixed(1)} V${level}` : "", tone);
  view.show(state);
});

for (const tab of document.querySelectorAll("nav button")) {
  tab.addEventListener("click", () => {
    if (document.body.dataset.tab === tab.value) return;
    if (isDriving()) robot.stopUnlessPlaying();
    else robot.cancel();
    document.body.dataset.tab = tab.value;
    if (tab.value === "calibrate") openCalibrate();
    for (const each of tab.parentElement.children) {
      each.setAttribute("aria-current", each === tab);
      $(each.value).hidden = each !== tab;
    }
    $("log").scrollTop = $("log").scrollHeight;
  });
}

async function connect(kind) {
  $("connect").close();
  try {
    await robot.connect(await { bluetooth, serial, simulator, wifi }[kind]());
  } catch (error) {
    const cancelled = error.name === "NotFoundError" && /cancel|selected/i.test(error.message);
    if (!cancelled) notice(`Not connected: ${error.message || error.name}`, "bad");
  }
}

const onRobot = "onRobot" in document.documentElement.dataset; // `hexapod build` marks its copy
const usable = {
  wifi: onRobot,
  bluetooth: !onRobot && navigator.bluetooth,
  serial: navigator.serial,
  simulator: !onRobot && ["127.0.0.1", "localhost"].includes(location.hostname),
};
for (const [kind, present] of Object.entries(usable)) {
  $(`use-${kind}`).hidden = !present;
  onPress(`use-${kind}`, () => connect(kind));
}
$("no-bluetooth").hidden = Boolean(usable.bluetooth || onRobot);
onPress("link", () => $("connect").showModal());
onPress("disconnect", () => {
  $("connect").close();
  return robot.disconnect();
});

await robot.disconnect();
if (usable.wifi) connect("wifi");
else if (usable.simulator) connect("simulator");
else $("connect").showModal();
if (!onRobot) navigator.serviceWorker?.register("offline.js");
