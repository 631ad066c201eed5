"""Stances, the room that they give, and the way between them and the belly."""

from unittest.mock import ANY

import numpy as np
import pytest

from footprints import Footprints
from rig import SHIPPED, random_robot, robot_text

# Its femurs are fitted raised and its knees bent, for a low and wide stance.
LOW = robot_text(
    (43, 80, 134),
    (63, 83.5, 81.5),
    belly=30,
    extra="[stance]\nleg = 53\n[servo.femur]\nhorn = 35\n[servo.tibia]\nhorn = -22\n",
)
# Its knees cannot fold far enough for the belly to reach the floor with the feet where they stand.
STIFF = robot_text((52, 66, 133), (60, 120, 100), belly=25, extra="[limits]\ngamma = [-56, 90]\n")
SIDEWAYS = robot_text((28, 100, 120), (42, 82, 62), axis=0, belly=25)


def reaches(rig):
    return np.hypot(*(rig.feet() - [leg.hip for leg in rig.robot.legs])[:, :2].T)


def highest_step(rig):
    heights = []
    for _ in range(100):
        rig.sleep(0.02)
        heights.append(np.ptp(rig.feet()[:, 2]))
    return max(heights)


def test_reach_and_height_place_the_feet(standing):
    prints = Footprints(standing)
    for command, reach, height in [
        ("reach=215 height=110", 215, 110),
        ("height=95", 215, 95),
        ("hip=10", 215, 95),
        ("reach=170", 170, 95),
        ("leg=0", 190, 150),
    ]:
        status = standing.do("stance " + command, "status")
        assert (status["reach"], status["height"], status["z"]) == (reach, height, 0)
        assert reaches(standing) == pytest.approx([reach] * 6, abs=0.3)
        assert standing.feet()[:, 2] == pytest.approx([-height] * 6, abs=0.3)
        assert standing.sim.angles == pytest.approx(standing.send("solve")["angles"], abs=0.1)
    prints.check()


def test_solve_takes_reach_and_height_while_limp(rig):
    assert rig.send("solve reach=190 height=150")["angles"] == [0] * 18
    assert rig.send("solve reach=210 height=20")["angles"][:3] != [0] * 3


@pytest.mark.parametrize(
    "command, code",
    [
        ("stance leg=10 reach=200", "syntax"),
        ("solve leg=10 height=100", "syntax"),
        ("stance reach=0", "range"),
        ("stance reach=400", "reach"),
        ("stance height=2", "ground"),
    ],
)
def test_a_bad_stance_is_refused_and_nothing_moves(standing, command, code):
    before = standing.do("status")
    assert standing.refused(command).startswith("err " + code)
    assert standing.do("status", "status") == before | {"ms": ANY}


@pytest.mark.parametrize("robot", SHIPPED)
def test_the_usual_lift_is_12_percent_and_a_quarter_is_possible(make_rig, robot):
    rig = make_rig(robot)
    length = sum(rig.robot.legs[0].lengths)
    rig.do("stand")
    prints = Footprints(rig)
    for asked, share in ((0, 0.12), (length / 4, 0.25)):
        reply = rig.send(f"walk vy=999 lift={asked} t=9")
        rig.sleep(1)
        assert (
            reply["lift"] == pytest.approx(share * length, abs=0.01) and reply["vy"] > 0.2 * length
        )
        assert highest_step(rig) == pytest.approx(reply["lift"], rel=0.03)
    prints.check()
    assert not rig.events()


def test_a_wider_stance_lets_a_low_robot_step_high(make_rig):
    rig = make_rig(LOW)
    rig.do("stand")
    assert rig.do("walk vy=30 lift=99 t=1")["lift"] < 20
    rig.do("stance reach=138 height=70")
    assert rig.send("walk vy=30 lift=99 t=9")["lift"] > 35 < highest_step(rig)


@pytest.mark.parametrize(
    "robot, stance", [(SIDEWAYS, "hip=0"), ("default", "hip=40")], ids=range(2)
)
def test_legs_that_stand_side_by_side_walk(make_rig, robot, stance):
    rig = make_rig(robot)
    rig.do("stand", "stance " + stance)
    prints = Footprints(rig)
    assert rig.do("walk vy=999 t=3")["vy"] > 150
    rig.do("walk vx=999 turn=999 t=2", "pose y=15 yaw=10", "walk vy=-999 gait=wave t=4")
    prints.check()
    assert prints.gap > 10


@pytest.mark.parametrize(
    "robot", [STIFF, LOW, *SHIPPED, *map(random_robot, range(20, 26))], ids=range(13)
)
def test_it_wakes_and_rests_on_its_belly_and_never_drags_a_foot(make_rig, robot):
    rig = make_rig(robot)
    rig.send("stand")
    while not all(rig.sim.pulses):
        rig.sleep(0.02)
    awake, prints = rig.sim.pulses, Footprints(rig)
    assert rig.feet()[:, 2] == pytest.approx([-rig.robot.body.depth] * 6, abs=0.3)
    rig.wait()
    assert rig.sim.angles == pytest.approx(rig.send("solve")["angles"], abs=0.1)
    rig.do("sit")
    assert rig.sim.pulses == pytest.approx(awake, abs=1)
    prints.check()


@pytest.mark.parametrize("seconds", np.arange(0.1, 3, 0.4))
@pytest.mark.parametrize("then", ["stand", "stop;stand", "stop;sit;stand", "stand;stance hip=5"])
@pytest.mark.long
def test_sitting_down_with_steps_can_be_broken_off_at_any_moment(make_rig, seconds, then):
    rig = make_rig(STIFF)
    rig.do("stand")
    prints = Footprints(rig)
    rig.send("sit")
    rig.sleep(seconds)
    for command in then.split(";"):
        rig.send(command)
    rig.wait()
    assert reaches(rig) == pytest.approx([118] * 6, abs=0.3) and rig.send("status")["z"] == 0
    prints.check()


def test_a_pose_and_a_walk_wait_for_the_feet_to_step_in(make_rig):
    rig = make_rig(STIFF)
    for command in ("stand", "pose z=-10 roll=3", "walk vy=40 t=2"):
        rig.send(command)
    rig.sleep(1.6)
    prints = Footprints(rig)
    status = rig.do("status", "status")
    assert (status["z"], status["roll"], status["reach"]) == (-10, 3, 118)
    assert prints.track[-1][0].imag == pytest.approx(80, rel=0.15)
    prints.check()


def test_it_does_not_walk_on_its_belly(standing):
    standing.do("pose z=-150")
    assert "belly would scrape" in standing.refused("walk vy=30")
    standing.do("pose z=-100")
    standing.send("walk vy=30 t=9")
    assert standing.refused("pose z=-145").startswith("err ground")
    standing.send("pose z=-150 fit=1")
    standing.sleep(2)
    assert -140 < standing.send("status")["z"] < -130
