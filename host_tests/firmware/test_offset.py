"""Legs whose femur and tibia lie beside the coxa's plane."""

import math
import random
from collections import Counter

import numpy as np
import pytest

import oracles
from footprints import Footprints
from hexapod.fixed import other_side
from hexapod.kinematics import NEUTRAL, Body, Leg, Refusal
from hexapod.motion.solver import CAUSES
from hexapod_tools import files
from hexapod_tools.client import CommandError
from hexapod_tools.errors import FileError
from rig import GAITS, _read, leg_points, offset_robot, read_robot, read_wiring
from scripts import whole_numbers

TOO_NEAR = "reach leg 0 right-middle: the foot would come too near the coxa's axis for its offset"


def test_the_file_mirrors_it_on_the_left_and_takes_a_leg_s_own_as_written():
    own = "[legs.lb]\noffset = 4\n[legs.rf]\noffset = 0\n"
    robot = _read(read_robot, offset_robot(11.5, own))
    assert [leg.offset for leg in robot.legs] == [11.5, 0, -11.5, -11.5, 4, 11.5]
    # Counter-clockwise is forward of the right-middle leg, and so is its mirror image.
    assert robot.legs[0].forward(0, 0, 0)[2] == pytest.approx((201.5, 11.5, -144.4))
    assert robot.legs[3].forward(0, 0, 0)[2] == pytest.approx((-201.5, 11.5, -144.4))
    settings = files.settings(robot, read_wiring("esp32-direct"))
    assert [leg[3:] for leg in settings["legs"][:3]] == [[11.5], [], [-11.5]]


@pytest.mark.parametrize("value", ["201", "-201", "nan", "inf", '"left"', "true", "[1, 2]"])
def test_a_bad_one_is_refused_by_its_key(value):
    with pytest.raises(FileError, match=r"leg\.offset"):
        _read(read_robot, offset_robot(value))


def test_a_stance_turns_the_coxae_by_hip_alone():
    robot = _read(read_robot, offset_robot(-20))
    angles = robot.body.inverse(NEUTRAL, robot.body.stance(hip=7, leg=10))
    assert angles == pytest.approx([0, 10, -10, -7, 10, -10, 7, 10, -10] * 2)


def test_inverse_undoes_forward_kinematics_in_front_and_behind():
    rng, backwards = random.Random(0), 0
    for _ in range(1500):
        offset, limits = rng.uniform(-40, 40), [(-30, 30), (-180, 180), (-90, 90)]
        leg = Leg(0, (5, -9, 2), rng.uniform(-360, 360), (30, 80, 120), limits, offset=offset)
        angles = [rng.uniform(-30, 30), rng.uniform(-90, 90), rng.uniform(-89, 89)]
        _, p1, p2, foot = leg_points(Body([leg]), angles)[0]
        assert np.allclose(leg.forward(*angles), [p1, p2, foot])
        beta, gamma = map(math.radians, angles[1:])
        out = 30 + 80 * math.cos(beta) + 120 * math.sin(beta + gamma)
        if not -abs(offset) < out < 0:  # there the coxa could face the foot too, and that wins
            assert leg.inverse(*foot) == pytest.approx(angles, abs=1e-4)
            backwards += out < 0
    assert backwards > 50


def test_the_library_refuses_a_foot_inside_the_offset_and_allows_one_on_its_edge():
    leg = Leg(0, (0, 0, 0), 0, (53.5, 70, 144.4), offset=-11.5)
    assert leg.forward(*leg.inverse(0, -11.4995, -110))[2] == pytest.approx((0, -11.5, -110))
    for x, y in ((0, 0), (11.49, 0), (-3, 8)):
        with pytest.raises(Refusal, match="too near the coxa's axis.* offset is -11.50") as caught:
            leg.inverse(x, y, -110)
        assert (caught.value.code, caught.value.leg, caught.value.why) == ("reach", 0, "offset")
    for bad in (math.nan, math.inf):
        with pytest.raises(Refusal, match="not a finite number"):
            leg.inverse(bad, 0, -110)
        with pytest.raises(ValueError, match="offset"):
            Leg(0, (0, 0, 0), 0, (53.5, 70, 144.4), offset=bad)


def test_other_side_is_within_a_unit_of_the_longest():
    rng = random.Random(0)
    for _ in range(5000):
        side = rng.choice([0, 1, 12928, rng.randrange(12928)])
        longest = side + rng.choice([0, 1, rng.randrange(100), rng.randrange(180000)])
        assert 0 <= math.hypot(other_side(longest, side), side) - longest <= 1


def test_the_loop_s_solver_agrees_with_kinematics():
    causes = Counter()
    for seed in range(48):
        robot, postures = oracles.solver_case(seed, 25, offsets=True)
        for posture, answer in zip(postures, whole_numbers.solve(robot, postures, 0)):
            oracles.check_solve(robot, posture, answer)
            causes[oracles.verdict(answer[0])[1]] += 1
    assert set(causes) == set(CAUSES) and causes[""] > 50 and causes["offset"] > 50


@pytest.mark.parametrize("tilt", [0, 25])
def test_all_of_the_promised_room_is_within_reach(tilt):
    promises = 0
    for seed in range(25):
        robot, postures, lift = oracles.reach_case(seed, 4, tilt, offsets=True)
        for posture, radius in zip(postures, whole_numbers.radius(robot, postures, lift)):
            promises += radius > 0
            assert radius <= 0 or oracles.fits(robot, posture, radius, lift), seed
    assert promises > 30


def test_the_replies_have_it_and_a_calibration_keeps_it(make_rig):
    rig = make_rig(offset_robot(11.5))
    rig.calibrated = True
    rig.send("cal set rb tibia trim=1")
    assert rig.send("info")["offsets"] == [11.5, 11.5, -11.5, -11.5, -11.5, 11.5]
    assert rig.send("fk rm")["p3"] == [201.5, 11.5, -144.4]
    assert rig.send("ik lm x=-201.5 y=11.5 z=-144.4")["alpha"] == 0
    assert "too near the coxa's axis" in rig.refused("ik rm x=80 z=-110")
    assert rig.send("solve")["angles"][::3] == [0] * 6
    for _ in range(2):  # a `reach` that was read back wrongly would creep
        rig.do("stand", "stance height=105")
        assert rig.send("status")["reach"] == 124


@pytest.mark.parametrize("offset, gait", list(zip([11.5, -11.5, 30, -30], GAITS)))
def test_no_foot_slips_in_a_walk_a_turn_or_on_the_way_down(make_rig, offset, gait):
    rig = make_rig(offset_robot(offset, "[legs.lb]\noffset = 5\n"))
    rig.do("stand")
    prints = Footprints(rig)
    for way in ("vy=999", "vx=-999 turn=999"):
        rig.send(f"walk {way} gait={gait}")
        rig.sleep(1.5)
    rig.do("stop", "pose x=15 yaw=10 roll=5", "stance hip=10 reach=110", "sit")
    prints.check()
    assert sum(len(down) < 6 for down in prints.down) > 100 and not rig.events()


@pytest.mark.parametrize("offset", [0.5, 3, -11.5, 30])
def test_no_move_takes_a_foot_through_the_coxa_s_axis(make_rig, offset):
    rig = make_rig(offset_robot(offset))
    rig.do("stand", "foot rm z=5")
    before = rig.sim.pulses
    for x, y in ((-124, -offset), (-124, 0), (-150, 0), (-170, -1.3 * offset)):
        assert TOO_NEAR in rig.refused(f"foot rm x={x} y={y}")
    rig.sleep(0.1)
    assert rig.sim.pulses == before


def test_a_foot_cannot_go_round_the_axis_to_where_its_coxa_would_have_to_flip(make_rig):
    rig = make_rig(offset_robot(11.5))
    rig.do("stand", "foot rm x=-124 y=30 z=5")
    assert rig.send("ik rm x=38 y=21.5 z=-105")["alpha"] < 0  # the library reaches backwards
    assert "cannot reach backwards" in rig.refused("foot rm x=-164 y=10")


def test_a_pose_is_refused_or_cut_short_before_the_axis(make_rig):
    text = offset_robot(25).replace("reach = 124", "reach = 60")
    rig = make_rig(text)
    rig.do("stand")
    assert TOO_NEAR in rig.refused("pose x=60")
    reply = rig.do("pose x=60 fit=1")
    assert (reply["leg"], reply["why"]) == (0, "offset")
    assert 27 < math.dist(rig.feet()[0, :2], (78, 0)) < 28 and not rig.events()


@pytest.mark.parametrize("offset", [2, -11.5, pytest.param(30, marks=pytest.mark.long)])
def test_a_foot_that_skirts_the_axis_follows_its_line_and_comes_home(make_rig, offset):
    rig, rng = make_rig(offset_robot(offset)), random.Random(0)
    rig.do("stand", "foot rm z=5")
    home, track, outcomes = rig.feet()[0], [], Counter()
    rig.sim.observers.append(lambda _: track.append(complex(*rig.feet()[0, :2])))
    for _ in range(40):
        away, bearing = abs(offset) + rng.uniform(0, 12), rng.uniform(-2.5, 2.5)
        x, y = away * math.cos(bearing) - 124, away * math.sin(bearing) - offset
        track[:] = [complex(*rig.feet()[0, :2])]
        try:
            rig.do(f"foot rm x={x:.2f} y={y:.2f} t=0")
        except CommandError as error:
            outcomes["refused"] += 1
            assert "too near the coxa's axis" in str(error) or "limit leg 0" in str(error)
            continue
        outcomes["moved"] += 1
        way = complex(home[0] + x, home[1] + y) - track[0]
        along = (np.array(track) - track[0]) / way * abs(way)
        assert abs(along.imag).max() < 1 and abs(along[-1] - abs(way)) < 0.5
    assert min(outcomes["moved"], outcomes["refused"]) > 5
    rig.do("stop")
    assert rig.feet()[0] == pytest.approx(home - (0, 0, 5), abs=0.5) and not rig.events()
