"""The whole-number solver, reach map, pulses and number parser, each held to a plainer oracle."""

from array import array
from collections import Counter

import numpy as np
import pytest

import oracles
from hexapod.core import parse
from hexapod.fixed import DEGREE, MM
from hexapod.motion.solver import CAUSES
from rig import leg_points
from scripts import whole_numbers


def test_the_solver_agrees_with_kinematics_for_any_robot_and_pose():
    causes, same, backwards = Counter(), 0, 0
    for seed in range(120):
        robot, postures = oracles.solver_case(seed, 25)
        for posture, answer in zip(postures, whole_numbers.solve(robot, postures, 0)):
            oracles.check_solve(robot, posture, answer)
            verdict = oracles.verdict(answer[0])
            causes[verdict[1]] += 1
            same += verdict == oracles.exact_verdict(robot, posture)
            if not answer[0]:
                legs = leg_points(whole_numbers.body_of(robot), np.array(answer[1]) / DEGREE)
                backwards += any((p1 - p0) @ (p3 - p0) < 0 for p0, p1, _, p3 in legs)
    assert "offset" not in causes  # these robots have none; test_offset.py has some that do
    assert len(causes) == len(CAUSES) - 1
    assert min(causes.values()) > 10 and backwards > 100, "the cases are too tame"
    # The rest are within the slack, where many of the cases are put on purpose.
    assert same > 0.8 * causes.total()


@pytest.mark.parametrize("slack", [3, 20])  # a plan's, and the loop's
def test_the_slack_forgives_as_much_as_it_says(slack):
    legs = [
        [[0, 0, 0], 60 * n, [60, 130, 150], [[-40, 40], [-90, 90], [-90, 90]]] for n in range(6)
    ]
    body = whole_numbers.body_of([legs, 0])

    def verdict(angles, further=0):
        feet = np.array([points[2] for points in body.forward([0, 0, 0] * 3 + angles * 3)])
        feet[3] += [-further, 0, 0]
        posture = [[0] * 6, 400, (feet + [0, 0, 400]).tolist()]
        ((failure, found, _),) = whole_numbers.solve([legs, 0], [posture], slack)
        assert abs(found[9]) <= 40 * DEGREE + 1
        return oracles.verdict(failure)

    assert verdict([0, 0, 90], (slack - 2) / MM) == (0, "")
    assert verdict([0, 0, 90], (slack + 2) / MM) == (3, "far")
    assert verdict([40 + 20 * (slack - 2) / DEGREE, 0, 0]) == (0, "")
    assert verdict([40 + 20 * (slack + 2) / DEGREE, 0, 0]) == (3, "alpha")


@pytest.mark.parametrize("tilt", [0, 25])
def test_all_of_the_promised_room_is_within_reach(tilt):
    promises = 0
    for seed in (*range(60), 542):  # the last has a foot under a long coxa, and a stiff knee
        robot, postures, lift = oracles.reach_case(seed, 4, tilt)
        for posture, radius in zip(postures, whole_numbers.radius(robot, postures, lift)):
            promises += radius > 0
            assert radius <= 0 or oracles.fits(robot, posture, radius, lift), seed
    assert promises > 80


@pytest.mark.parametrize("tilt, share", [(0, 0.9), (10, 0.75)])
def test_little_room_is_wasted(tilt, share):
    """Against the widest cylinder that keeps the coxa and the knee where steps do."""
    stepping = [(-50, 50), (-90, 180), (-70, 60)]
    tight = []
    for seed in range(40):
        robot, postures, lift = oracles.reach_case(seed, 2, tilt)
        for posture, radius in zip(postures, whole_numbers.radius(robot, postures, lift)):
            if oracles.fits(robot, posture, 0.05 * sum(robot[0][0][2]), lift, stepping):
                tight.append(not oracles.fits(robot, posture, radius / share, lift, stepping))
    assert len(tight) > 20 and np.mean(tight) > 0.7


def test_pulses_follow_the_documented_formula_for_any_servo_and_calibration():
    for seed in range(150):
        case = oracles.servo_case(seed)
        oracles.check_pulses(case, whole_numbers.pulses(*case))


def test_the_parser_s_fast_paths_give_what_its_slow_ones_do(monkeypatch):
    lines = oracles.any_lines(0, 20000)
    numbers = [word[2:].encode() for line in lines for word in line.split() if word[1:2] == "="]
    assert sum(parse._is_tidy(line.encode(), len(line)) for line in lines) > len(lines) / 2
    assert sum(parse._thousandths(n, len(n)) != parse._NOT_PLAIN for n in numbers) > len(lines) / 4
    fast = whole_numbers.read(lines)
    monkeypatch.setattr(parse, "_is_tidy", lambda *_: False)
    monkeypatch.setattr(parse, "_thousandths", lambda *_: parse._NOT_PLAIN)
    for line, quick, slow in zip(lines, fast, whole_numbers.read(lines)):
        assert quick == slow, line


def test_angles_are_listed_as_python_would_round_them(rig):
    replies, rng = rig.module("commands.replies"), np.random.default_rng(0)
    edges = [0, -0.004, -0.006, 0.994, 9.996, -9.994, 99.996, -100, 180, -180, 359.99, 0.05]
    for degrees in [edges + edges[:6], *rng.uniform(-180, 180, (200, 18))]:
        angles = array("i", [round(each * DEGREE) | 1 for each in degrees])  # odd, so never a tie
        assert replies.listed_angles(angles) == replies.listed([each / DEGREE for each in angles])
