"""Times the batch solver against the plain one, on MicroPython with ulab."""

import json
from math import sin
from time import ticks_diff, ticks_us  # type: ignore

from hexapod import batch
from hexapod.kinematics import Body, Leg, hips

_BODY = Body(
    [Leg(n, (h[0], h[1], 0), h[2], (60, 130, 150)) for n, h in enumerate(hips(70, 115, 120))]
)
_FEET = _BODY.stance()
_times: dict = {}


def sample(count: int) -> None:
    """One timing of each. This port's clock counts whole ms, so each solves about 2,000 poses."""
    poses = [[(20 if k < 3 else 6) * sin(i * (k + 1) + k) for k in range(6)] for i in range(count)]
    repeats, angles, floor = 2000 // count, [0.0] * 18, _FEET[0][2]
    start = ticks_us()
    for _ in range(repeats):
        for pose in poses:
            _BODY.place(pose, _FEET, floor, angles)
    middle = ticks_us()
    for _ in range(repeats):
        batch.solve_poses(_BODY, poses, _FEET)
    pair = ticks_diff(middle, start), ticks_diff(ticks_us(), middle)
    _times.setdefault(count, []).append([each / (repeats * count) for each in pair])


def report() -> None:
    """For each count, the least µs a pose of the plain and the batch solver."""
    print(json.dumps({str(n): [min(each) for each in zip(*pairs)] for n, pairs in _times.items()}))
