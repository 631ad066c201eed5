// The ground that the feet found, from its height at each of them.

// The plane that best fits some points [x, y, z], as a function from [x, y] to the point on it.
export function planeThrough(points) {
  const sum = (term) => points.reduce((total, point) => total + term(point), 0);
  const centre = [0, 1, 2].map((i) => sum((point) => point[i]) / points.length);
  const moment = (i, j) => sum((point) => (point[i] - centre[i]) * (point[j] - centre[j]));
  const [xx, xy, yy] = [moment(0, 0), moment(0, 1), moment(1, 1)];
  const [xz, yz] = [moment(0, 2), moment(1, 2)];
  const spread = xx * yy - xy * xy || 1; // 0 if they are in a line, and then it is level
  const [perX, perY] = [(xz * yy - yz * xy) / spread, (yz * xx - xz * xy) / spread];
  return ([x, y]) => [x, y, centre[2] + perX * (x - centre[0]) + perY * (y - centre[1])];
}
