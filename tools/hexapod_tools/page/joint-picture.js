// One joint, drawn from the points that the robot reports, so it shows the present angle. On the
// left is the whole robot from above; on the right the leg, with its centre and the way to go.
import { COXA, FEMUR, isLeft, legOf, nameOf, wayOf } from "./joints.js";
import { unpack } from "./view.js";

// In the units of the picture's viewBox, 250 by 110, with y down.
const MAP = { x: 50, y: 60, radius: 42 };
const DETAIL = { x: 174, y: 62, size: 72 };
const ARROW = { from: 8, to: 36, head: 7 }; // degrees from the centre, and the length of a barb

const radians = (degrees) => (degrees * Math.PI) / 180;
const toward = ([x, y], degrees, length) => [
  x + length * Math.cos(radians(degrees)),
  y - length * Math.sin(radians(degrees)),
];
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

function shape(svg, tag, attributes) {
  const element = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}
const line = (svg, kind, points) =>
  shape(svg, "polyline", { class: kind, points: points.join(" ") });
function label(svg, kind, [x, y], text) {
  shape(svg, "text", { class: kind, x, y }).textContent = text;
}

function drawMap(svg, legs, joint) {
  const scale = MAP.radius / Math.max(...legs.flat().map(([x, y]) => Math.hypot(x, y)));
  const place = ([x, y]) => [MAP.x + scale * x, MAP.y - scale * y];
  line(
    svg,
    "body",
    [...legs, legs[0]].map((leg) => place(leg[0])),
  );
  legs.forEach((leg, n) => {
    line(svg, n === legOf(joint) ? "thin chosen" : "thin", leg.map(place));
  });
  label(svg, "", [MAP.x, 13], "▲ front");
  label(svg, isLeft(joint) ? "way" : "", [18, 105], "left");
  label(svg, isLeft(joint) ? "" : "way", [80, 105], "right");
}

// Each view gives the leg's four points in the picture, the bearing of the joint's centre there,
// and the sign with which the joint's angle adds to that bearing.
function fromAbove(leg, axis, [alpha]) {
  const [hip, length] = [leg[0], 0.75 * DETAIL.size];
  const scale = length / Math.max(...leg.map((point) => distance(point, hip)));
  const [x, y] = toward([DETAIL.x, DETAIL.y], axis + alpha, -0.6 * length);
  const points = leg.map((point) => [
    x + scale * (point[0] - hip[0]),
    y - scale * (point[1] - hip[1]),
  ]);
  return { points, centre: axis + alpha, sign: 1, bodyAt: axis + 180, title: "from above" };
}

function fromBehind(leg, joint, [, beta, gamma], [coxa, femur, tibia], offset) {
  const [hip, end] = leg;
  const sign = isLeft(joint) ? -1 : 1;
  const scale = Math.min(DETAIL.size / (coxa + femur), (0.65 * DETAIL.size) / tibia);
  // Where the coxa points. With an offset, its end lies to one side of that.
  const heading = Math.atan2(end[1] - hip[1], end[0] - hip[0]) - Math.atan2(offset, coxa);
  const out = ([x, y]) => (x - hip[0]) * Math.cos(heading) + (y - hip[1]) * Math.sin(heading);
  const [x, y] = [DETAIL.x - 0.6 * sign * DETAIL.size, DETAIL.y - 12];
  const points = leg.map((point) => [
    x + sign * scale * out(point),
    y - scale * (point[2] - hip[2]),
  ]);
  const slope = joint % 3 === FEMUR ? beta : beta + gamma - 90;
  const [centre, bodyAt] = sign > 0 ? [slope, 180] : [180 - slope, 0];
  return { points, centre, sign, bodyAt, title: "from behind" };
}

function drawArrow(svg, pivot, radius, centre, sign, word) {
  const at = (degrees) => toward(pivot, centre + sign * degrees, radius);
  const arc = [0, 0.25, 0.5, 0.75, 1].map((part) =>
    at(ARROW.from + part * (ARROW.to - ARROW.from)),
  );
  const [tip, back] = [arc.at(-1), centre + sign * (ARROW.to - 90)];
  line(svg, "arrow", arc);
  line(svg, "arrow", [toward(tip, back - 30, ARROW.head), tip, toward(tip, back + 30, ARROW.head)]);
  label(svg, "way", [DETAIL.x + 42, 12], word);
}

// `by` is the turn to point out, or 0 for none. `horns` has the centre of every joint.
export function drawJoint(svg, { info, state }, joint, horns, by) {
  svg.replaceChildren();
  if (!state.points) return;
  const all = unpack(state.points);
  const legs = [0, 1, 2, 3, 4, 5].map((n) => all.slice(4 * n, 4 * n + 4));
  const [n, kind] = [legOf(joint), joint % 3];
  const centres = horns.slice(3 * n);
  const { points, centre, sign, bodyAt, title } =
    kind === COXA
      ? fromAbove(legs[n], info.axes[n], centres)
      : fromBehind(legs[n], joint, centres, info.lengths.slice(3 * n), info.offsets?.[n] ?? 0);
  // A coxa swings the whole leg, and may itself be too short to see.
  const moving = kind === COXA ? points : points.slice(kind, kind + 2);
  const [pivot, radius] = [moving[0], Math.max(...moving.map((end) => distance(end, moving[0])))];

  drawMap(svg, legs, joint);
  label(svg, "", [DETAIL.x - 32, 12], title);
  const [cx, cy] = toward(points[0], bodyAt, 10);
  shape(svg, "circle", { class: "body", cx, cy, r: 13 });
  line(svg, "guide", [pivot, toward(pivot, centre, radius + 16)]);
  line(svg, "bone", points);
  line(svg, "lit", moving);
  shape(svg, "circle", { class: "pivot", cx: pivot[0], cy: pivot[1], r: 3.5 });
  if (by) drawArrow(svg, pivot, radius + 5, centre, sign * Math.sign(by), wayOf(joint, by));
  svg.ariaLabel = `The ${nameOf(joint)} ${title}${by ? `, to go ${wayOf(joint, by)}` : ""}`;
}
