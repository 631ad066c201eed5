"""Follows a robot over the floor from its pulses alone, and checks every step."""

import itertools

import numpy as np

from rig import leg_points

_TRIPLES = np.array(list(itertools.combinations(range(6), 3)))


def floor_of(feet, was_up=(0, 0, 1)):
    """The plane that the robot comes to rest on: the lowest one through three feet around it.

    With feet lifted high it could also rest tipped over on them, so the plane nearest to the last
    one wins.
    """
    a, b, c = feet[_TRIPLES].transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) * np.sign(normals[:, 2:] + 1e-12)
    levels = (normals * a).sum(axis=1)
    holds = (feet @ normals.T - levels).min(axis=0) > -0.5
    sides = np.array([(np.cross(p, q) * normals).sum(axis=1) for p, q in ((a, b), (b, c), (c, a))])
    depth = (sides * np.sign(sides.sum(axis=0))).min(axis=0)
    rests = holds & (depth > 0)
    rests &= normals @ was_up > (normals[rests] @ was_up).max(initial=-1) - 0.002
    best = np.where(rests if rests.any() else holds, depth, -np.inf).argmax()
    return normals[best], levels[best]


class Footprints:
    """An observer for a standing robot. `slip`, `margin` and `gap` are the worst so far, in mm."""

    def __init__(self, rig):
        self.robot = rig.robot
        self.prints = {}  # where each grounded foot came down, as a complex number
        self.track = []  # (x + iy, heading) of the body at each frame
        self.down = []  # the grounded legs at each frame
        self._up = (0, 0, 1)
        self.slip, self.margin, self.gap = 0.0, np.inf, np.inf
        rig.sim.observers.append(self)

    def __call__(self, sim):
        points = leg_points(self.robot, sim.angles)
        up, level = floor_of(points[:, 3], self._up)
        self._up = up
        ahead = np.cross(up, (1, 0, 0))
        ahead /= np.linalg.norm(ahead)
        flat = points @ np.cross(ahead, up) + 1j * (points @ ahead)
        feet = flat[:, 3]
        down = [n for n in range(6) if points[n, 3] @ up - level < 0.7]

        # The feet that were down a frame ago say how the body has moved since.
        turn, shift = 1 + 0j, 0j
        if self.prints:
            legs = [n for n in self.prints if n in down]
            legs = legs if len(legs) > 2 else list(self.prints)
            old, new = np.array([self.prints[n] for n in legs]), feet[legs]
            turn = ((old - old.mean()) * (new - new.mean()).conj()).sum()
            turn /= abs(turn)
            shift = old.mean() - turn * new.mean()
        placed = turn * feet + shift
        self.prints = {n: self.prints.get(n, placed[n]) for n in down}
        self.slip = max(self.slip, *(abs(placed[n] - self.prints[n]) for n in down))
        self.track.append((shift, np.angle(turn)))
        self.down.append(down)

        # Legs are numbered counter-clockwise, so the centre must be left of every edge.
        corners = feet[down]
        edges = np.roll(corners, -1) - corners
        self.margin = min(self.margin, ((edges.conj() * -corners).imag / abs(edges)).min())
        self.gap = min(self.gap, _least_gap(flat))

    def velocity(self, frames):
        """(vx, vy, turn) in the body's own frame, over the last frames."""
        places, headings = map(np.array, zip(*self.track[-frames - 1 :]))
        headings = np.unwrap(headings)
        mean = (np.diff(places) * np.exp(-0.5j * (headings[1:] + headings[:-1]))).mean() * 50
        return mean.real, mean.imag, np.degrees(headings[-1] - headings[0]) * 50 / frames

    def check(self):
        assert self.slip < 1, f"a foot slipped {self.slip:.2f} mm"
        assert self.margin > 0, "the centre left the support polygon"
        assert self.gap > 0, "two legs crossed"


def _least_gap(flat):
    """The least distance between neighbouring legs seen from above; 0 if they cross."""
    hips = flat[:, 0]
    tips = np.where(abs(flat[:, 2] - hips) > abs(flat[:, 3] - hips), flat[:, 2], flat[:, 3])
    a, b, c, d = hips, tips, np.roll(hips, 1), np.roll(tips, 1)

    def offset(point, start, end):
        return (point - start) / (end - start)

    ends = [offset(c, a, b), offset(d, a, b), offset(a, c, d), offset(b, c, d)]
    if ((ends[0].imag * ends[1].imag < 0) & (ends[2].imag * ends[3].imag < 0)).any():
        return 0.0
    lengths = [abs(b - a)] * 2 + [abs(d - c)] * 2
    return min((abs(e - e.real.clip(0, 1)) * length).min() for e, length in zip(ends, lengths))
