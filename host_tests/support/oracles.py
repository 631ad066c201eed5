"""Seeded cases for scripts/whole_numbers.py, and what its answers are held to.

The robots are any that a robot file can describe, whether or not they could stand.
"""

import cmath
import itertools
import math
import random

import numpy as np

from hexapod.fixed import DEGREE, MM
from hexapod.kinematics import Leg, Refusal
from hexapod.motion.solver import AXIS_SPARE, CAUSES, PER_LEG
from rig import leg_points, rotation
from scripts.whole_numbers import body_of

CLOSE = 0.2  # mm
FLOOR_SLACK = 10 / MM  # how deep the solver lets a part go, as its `points` are not exact
PARTS = ("body", "coxa", "knee")
_ANY_ANGLES = [(-180, 180)] * 3
_AROUND = [np.array(way) for way in itertools.product((-1, 0, 1), repeat=3) if any(way)]
_NUDGES = [
    size * way / np.linalg.norm(way) for size in CLOSE / 3 ** np.arange(4) for way in _AROUND
]


def _within(rng, low, high):
    """Often at either end."""
    return rng.choice([low, high, rng.uniform(low, high), rng.uniform(low, high)])


def any_robot(seed, offsets=False):
    """Seeds take turns: the largest, the smallest, any proportions at all, and likely ones."""
    rng, kind = random.Random(seed), seed % 4
    size = 600 if kind != 1 else 3

    def length():
        if kind == 2:
            return 600 ** _within(rng, 0, 1)
        return rng.uniform(30, 200) if kind == 3 else _within(rng, max(1, 0.8 * size - 2), size)

    def limits(widest):
        if rng.random() < 0.15:
            low = rng.uniform(-widest, widest - 10)
            return [low, rng.uniform(low + 5, widest)]
        return [-rng.choice([45, 90, 90, 180]), rng.choice([45, 90, 90, 180])]

    legs = []
    for _ in range(6):
        hip, lengths = [_within(rng, -size, size) for _ in "xyz"], [length() for _ in range(3)]
        legs.append([hip, _within(rng, -360, 360), lengths, [limits(180), limits(180), limits(85)]])
        if offsets:
            most = min(200, sum(lengths) / 2)
            legs[-1].append(round(_within(rng, -most, most) * rng.choice([0, 0.01, 0.1, 1, 1]), 1))
    return [legs, rng.choice([0, 0, rng.uniform(0, size)])]


def _any_angles(rng, limits, daring):
    angles = [rng.uniform(low, high) for low, high in limits]
    angles[2] = rng.uniform(max(limits[2][0], -90), min(limits[2][1], 90))
    joint, near = rng.randrange(3), rng.choice([-1, 1]) * 10 ** rng.uniform(-3, 1)
    if rng.random() < daring:  # at a limit, to either side
        angles[joint] = rng.choice(limits[joint]) + near
    elif rng.random() < 0.1:  # as straight or as folded as it may be
        low, high = max(limits[2][0], -90), min(limits[2][1], 90)
        angles[2] = high - abs(near) / 3 if near > 0 else low + abs(near) / 3
    return angles


def any_posture(robot, rng):
    """[pose, height, feet]. Most are possible, or just not; some are absurd."""
    body, most = body_of(robot), rng.choice([0, 20, 20, 180, 10000])
    pose = [_within(rng, -most, most) for _ in range(6)]
    daring = rng.choice([0, 0, 0.3])
    angles = [angle for leg in body.legs for angle in _any_angles(rng, leg.limits, daring)]
    feet = np.array([points[2] for points in body.forward(angles, pose)])
    if daring:
        feet[rng.randrange(6)] += [rng.gauss(0, 10 ** rng.uniform(-2, 3)) for _ in "xyz"]
    if rng.random() < 0.1:
        pose[rng.randrange(6)] = _within(rng, -10000, 10000)
    height = -feet[:, 2].min() + rng.choice([0, body.radius])
    feet[:, 2] += height
    return [pose, float(height), feet.tolist()]


def solver_case(seed, count, offsets=False):
    robot, rng = any_robot(seed, offsets), random.Random(seed)
    return [robot, [any_posture(robot, rng) for _ in range(count)]]


def _placed(points, pose, height):
    """Points of the body frame, over the floor."""
    return points @ rotation(*pose[3:]).T + pose[:3] + [0, 0, height]


def _cause(leg, foot):
    if leg.offset:  # the loop keeps such a foot further off its axis, and never reaches backwards
        away = complex(foot[0] - leg.hip[0], foot[1] - leg.hip[1])
        if abs(away) < abs(leg.offset) + AXIS_SPARE / MM:
            return "offset"
        heading = math.degrees(cmath.phase(away) - math.asin(leg.offset / abs(away)))
        low, high = leg.limits[0]
        if not low <= (heading - leg.axis + 180) % 360 - 180 <= high:
            leg = Leg(leg.number, leg.hip, leg.axis, leg.lengths, _ANY_ANGLES, leg.offset)
            return _cause(leg, foot) or "alpha"
    try:
        leg.inverse(*foot)
    except Refusal as refusal:
        return refusal.why
    return ""


def _might_be(cause, leg, foot):
    """Whether `kinematics` gives this cause for the foot, or for one within CLOSE of it."""
    return _cause(leg, foot) == cause or any(_cause(leg, foot + way) == cause for way in _NUDGES)


def exact_verdict(robot, posture):
    pose, height, feet = posture
    try:
        body_of(robot).place(pose, [(x, y, z - height) for x, y, z in feet], -height, [0.0] * 18)
    except Refusal as refusal:
        return refusal.leg, refusal.why
    return 0, ""


def verdict(failure):
    return failure // PER_LEG, CAUSES[failure % PER_LEG]


def check_solve(robot, posture, answer):
    """For a solve with no slack."""
    body, (pose, height, feet), (failure, angles, points) = body_of(robot), posture, answer
    in_body = leg_points(body, np.array(angles) / DEGREE)
    exact = _placed(in_body, pose, height)
    assert np.linalg.norm(np.reshape(points, (6, 4, 3)) / MM - exact, axis=2).max() <= CLOSE

    culprit, cause = verdict(failure)
    solved = cause in ("", *PARTS)
    wanted = (np.array(feet) - pose[:3] - [0, 0, height]) @ rotation(*pose[3:])
    for n in range(6 if solved else culprit):  # the legs that it passed
        assert math.dist(exact[n, 3], feet[n]) <= CLOSE, n
        for angle, (low, high) in zip(angles[3 * n :], body.legs[n].limits):
            assert low * DEGREE - 1 <= angle <= high * DEGREE + 1
    if not solved:
        # With the knee all but straight or folded, a hair at the foot is degrees of beta.
        causes = (cause, "far", "near") if cause == "beta" else (cause,)
        leg = body.legs[culprit]
        if cause == "far" and abs(wanted[culprit][2] - leg.hip[2]) > sum(leg.lengths[1:]):
            causes += ("offset",)  # far above or below its hip, it is wrong in both ways
        assert any(_might_be(each, leg, wanted[culprit]) for each in causes)
        return

    in_body[:, 0, 2] = np.minimum(in_body[:, 0, 2], -body.belly)
    heights = _placed(in_body, pose, height)[:, :3, 2].ravel()  # in the order that they are checked
    first = 3 * culprit + PARTS.index(cause) if cause else len(heights)
    assert all(heights[:first] >= -FLOOR_SLACK - CLOSE), "a part in the floor was passed"
    assert not cause or heights[first] < CLOSE - FLOOR_SLACK


def reach_case(seed, count, tilt, offsets=False):
    """Six like legs of any size, standing at random places. [robot, postures, lift]"""
    rng = random.Random(seed)
    u = rng.uniform
    femur = rng.choice([u(10, 40), u(40, 200), u(40, 200), 600])
    lengths = [min(600, femur * share) for share in (u(0.05, 1), 1, u(0.6, 2.2))]
    limits = [[-u(20, 100), u(20, 100)], [-u(0, 130), u(20, 150)], [-u(20, 100), u(10, 100)]]
    if seed % 3 == 0:
        limits = [[-90, 90]] * 3
    hips = [
        [femur * math.cos(n * math.pi / 3), femur * math.sin(n * math.pi / 3), 0] for n in range(6)
    ]
    robot = [[[hip, 60 * n, lengths, limits] for n, hip in enumerate(hips)], 0]
    if offsets:
        offset = min(200, u(0, 0.5) * femur)
        for leg in robot[0]:
            leg.append(rng.choice([offset, -offset]))
    postures = []
    for _ in range(count):
        angles = [u(-10, 10), u(*limits[1]) * 0.8, u(*limits[2]) * 0.8]
        pose = [0, 0, 0, u(-tilt, tilt), u(-tilt, tilt), u(-180, 180)]
        feet = np.array([points[2] for points in body_of(robot).forward(angles * 6, pose)])
        height = 2 * sum(lengths)  # the map knows nothing of the floor, so keep it out of the way
        postures.append([pose, height, (feet + [0, 0, height]).tolist()])
    return [robot, postures, round(sum(lengths) * rng.choice([0.012, 0.05, 0.12, 0.29]))]


def fits(robot, posture, radius, lift, limits=None):
    """Whether every foot can go all over that cylinder, and within narrower `limits` if given."""
    body, (pose, height, feet) = body_of(robot), posture
    ring = [(math.cos(n * math.pi / 8), math.sin(n * math.pi / 8)) for n in range(16)]
    spots = [(0, 0)] + [(r * x, r * y) for r in (radius, radius / 2) for x, y in ring]
    ways = np.array([(x, y, z) for z in np.linspace(0, lift, 5) for x, y in spots])
    for leg, foot in zip(body.legs, feet):
        for point in ((foot + ways - pose[:3] - [0, 0, height]) @ rotation(*pose[3:])).tolist():
            if leg.offset and _cause(leg, point):
                return False
            try:
                angles = leg.inverse(*point)
            except Refusal:
                return False
            if limits and not all(low <= a <= high for a, (low, high) in zip(angles, limits)):
                return False
    return True


def servo_case(seed):
    """Any servos that a robot file allows, with any calibration that `cal` does."""
    rng = random.Random(seed)
    joints, calibration = [], []
    while len(joints) < 18:
        shortest = _within(rng, 300, 1400)
        longest, travel = _within(rng, shortest + 100, 3000), _within(rng, 30, 360)
        low, horn = _within(rng, -180, 170), _within(rng, -180, 180) * rng.choice([0, 0.2, 1])
        high, speed = _within(rng, low + 10, 180), _within(rng, 10, 2000)
        trim, scale = _within(rng, -45, 45) * rng.choice([0, 0.1, 1]), _within(rng, 0.4, 2.5)
        joint = [low, high, shortest, longest, travel, speed, rng.choice([1, -1]), horn]
        row = [trim, rng.choice([1, -1]), scale]
        ends = [_travel(joint, each) for each in (row, (0, 1, 1))]
        if all(last - first > 5 for first, last in ends):
            joints.append(joint)
            calibration.append(row)
    ranges = [_travel(*each) for each in zip(joints, calibration)]
    postures = [[rng.uniform(*each) for each in ranges] for _ in range(3)]
    postures += [[_within(rng, -180, 180) for _ in range(18)] for _ in range(3)]
    return [joints, calibration, rng.choice([306, 1000, 2442, 4883]), postures]


def _travel(joint, calibration):
    (low, high, _, _, travel, _, _, horn), (trim, _, scale) = joint, calibration
    return max(low, horn - (travel / 2 + trim) / scale), min(
        high, horn + (travel / 2 - trim) / scale
    )


def _formula(joint, calibration, angle):
    """The pulse in ns, as docs/files.md gives it."""
    (_, _, shortest, longest, travel, _, _, horn), (trim, direction, scale) = joint, calibration
    degrees = direction * (scale * (angle - horn) + trim)
    return 1000 * ((shortest + longest) / 2 + degrees * (longest - shortest) / travel)


def check_pulses(case, answer):
    joints, calibration, grain, postures = case
    for i, (joint, row) in enumerate(zip(joints, calibration)):
        ends = sorted(_formula(joint, row, end) for end in _travel(joint, row))
        a_degree = abs(_formula(joint, row, 1) - _formula(joint, row, 0))
        error, before = 10 + a_degree / DEGREE, 0  # ns: the sums' rounding, and the angle's
        for degrees, (first, last) in zip(postures, answer):
            # Half a grain is kept from each end, so that the driver cannot round past it.
            inner = ends[0] + grain // 2, ends[1] - grain // 2
            if inner[0] + error < inner[1] - error:
                assert inner[0] <= last[i] <= inner[1]
            wanted = _formula(joint, row, degrees[i])
            if inner[0] + 2 * error < wanted < inner[1] - 2 * error:
                assert abs(last[i] - wanted) <= error
            else:
                assert abs(last[i] - np.clip(wanted, *ends)) <= grain / 2 + 2 * error
            assert min(before, last[i]) <= first[i] <= max(before, last[i])
            assert abs(first[i] - before) <= a_degree * joint[5] / 50 + 1
            before = last[i]


def any_lines(seed, count):
    """Commands as a program writes them, and near misses."""
    rng = random.Random(seed)

    def number():
        if rng.random() < 0.25:
            return "".join(rng.choices("0123456789--../e+", k=rng.randrange(5)))
        size = rng.choice([1, 100, 10000, 10001, 1e6, 1e12])
        return f"{_within(rng, -size, size):.{rng.randrange(6)}f}"

    def word():
        odd = ["mm", "deg/s", "s", "=", "", "rf", "x=", "=1", "1,5", "#", "X=1", "`", "{", ":"]
        return rng.choice(odd) if rng.random() < 0.2 else f"{rng.choice('xyzt')}={number()}"

    return [" ".join(["pose"] + [word() for _ in range(rng.randrange(4))]) for _ in range(count)]
