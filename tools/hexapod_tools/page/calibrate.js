// The walk through the 18 joints: for each, its direction and then its centre.
import { LEGS } from "./robot.js";
import { $, complain, notice, onPress } from "./ui.js";

const SEGMENTS = ["coxa", "femur", "tibia"];
const RIGHT = [
  "Seen from above, the leg points straight along its axis",
  "The femur is level, from its own axis to the knee's",
  "The line from the knee to the foot's tip is square to the femur",
];
const WAYS = [
  ["back", "forward"],
  ["down", "up"],
  ["in", "out"],
];

export function setUpCalibrate(robot, view) {
  let [index, horns, active] = [0, [], false];
  const joint = () => `${LEGS[Math.floor(index / 3)]} ${SEGMENTS[index % 3]}`;
  // A coxa's angle counts counter-clockwise, which on the left is backward.
  const ways = () => ([6, 9, 12].includes(index) ? WAYS[0].toReversed() : WAYS[index % 3]);

  function setActive(on) {
    active = on;
    [$("cal-intro").hidden, $("cal-steps").hidden] = [on, !on];
    view.light(on ? index : undefined);
  }

  function draw() {
    const kind = index % 3;
    const [alpha, beta, gamma] = horns.slice(index - kind);
    $("cal-title").textContent = joint();
    $("cal-count").textContent = `${index + 1} of 18`;
    $("cal-progress").value = index + 1;
    $("cal-above").classList.toggle("gone", kind !== 0);
    $("cal-side").classList.toggle("gone", kind === 0);
    $("cal-coxa").setAttribute("transform", `rotate(${-alpha} 42 50)`);
    $("cal-thigh").setAttribute("transform", `rotate(${-beta} 48 34)`);
    $("cal-shin").setAttribute("transform", `rotate(${-gamma} 104 34)`);
    $("cal-femur").setAttribute("class", kind === 1 ? "lit" : "bone");
    $("cal-tibia").setAttribute("class", kind === 2 ? "lit" : "bone");
    for (const button of $("cal-trim").children) {
      button.textContent = `${Math.abs(button.value)}° ${ways()[button.value > 0 ? 1 : 0]}`;
    }
    [$("cal-back").disabled, $("cal-next").disabled] = [index === 0, index === 17];
    setActive(true);
  }

  function showStep(trimming, text) {
    [$("cal-direction").hidden, $("cal-trim").hidden] = [trimming, !trimming];
    $("cal-text").textContent = text;
    $("cal-next").classList.toggle("primary", trimming && index < 17);
    $("cal-save").classList.toggle("primary", trimming && index === 17);
  }

  async function checkDirection(next = index, flip = false) {
    index = next;
    draw();
    showStep(false, "Watch the joint that is lit.");
    $("cal-yes").disabled = $("cal-flip").disabled = true;
    await robot.send(flip ? `cal flip ${joint()}` : `cal test ${joint()} by=0`);
    await robot.untilStill();
    if (index !== next) return;
    const test = (by) => robot.send(`cal test ${joint()} by=${by}`);
    const reply = await test(20).catch(() => test(-20)); // one way may be past a limit
    if (!reply || index !== next) return;
    showStep(false, `Did the ${joint()} move ${reply.expect}?`);
    $("cal-yes").disabled = $("cal-flip").disabled = false;
  }

  async function trim(command) {
    const reply = await robot.send(command);
    const horn = horns[index];
    const offset = horn ? `, then ${Math.abs(horn)}° ${ways()[horn > 0 ? 1 : 0]}` : "";
    if (reply) showStep(true, `${RIGHT[index % 3]}${offset}. Trim: ${reply.trim}°`);
  }

  onPress("cal-start", async () => {
    if (!["off", "calibrating"].includes(robot.state.state)) await robot.send("sit");
    await robot.untilStill();
    const reply = await robot.send("cal hold");
    if (!reply) return;
    horns = reply.horn;
    await robot.untilStill();
    await checkDirection(0);
  });
  onPress("cal-reset", () => robot.send("cal reset"));
  onPress("cal-yes", () => trim(`cal test ${joint()} by=0`));
  onPress("cal-again", () => checkDirection());
  onPress("cal-flip", () => checkDirection(index, true));
  onPress("cal-back", () => checkDirection(index - 1));
  onPress("cal-next", () => checkDirection(index + 1));
  onPress("cal-save", async () => {
    if (await robot.send("cal save")) notice("Saved on the robot.", "good");
  });
  for (const button of $("cal-trim").children) {
    button.onclick = () => trim(`cal trim ${joint()} by=${button.value}`).catch(complain);
  }
  robot.on("state", (state) => {
    $("cal-reset").hidden = state.fault !== "config";
    if (active && state.state !== "calibrating") setActive(false);
  });
}
