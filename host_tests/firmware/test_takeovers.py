"""One command arriving while another is under way."""

import math
import random

import numpy as np
import pytest

from footprints import Footprints
from hexapod_tools.client import CommandError
from hexapod_tools.client.script import step_for
from rig import SHIPPED, random_robot, robot_text

SMOOTH = 100  # °/s gained in a tick: what the shortest move at full speed needs


def play(rig, script):
    """Run a script and wait. Returns (the status, the seconds taken, the worst jerk in °/s)."""
    start = len(rig.history)
    for line in [*script.split(";"), "wait"]:
        step_for(line)(rig.client)
    assert not [event for event in rig.events() if "halted" in event]
    jerk = np.abs(np.diff(rig.history[start:], 2, axis=0)).max() * 0.09 * 50
    return rig.send("status"), (len(rig.history) - start) / 50, jerk


def test_sit_during_a_fast_move_still_gets_down(standing):
    standing.do("pose z=-92 yaw=40 pitch=-4")
    status, _, jerk = play(standing, "pose x=4 y=73 pitch=-23; sit")
    assert (status["z"], status["pitch"]) == (-150, 0) and jerk < SMOOTH


@pytest.mark.parametrize(
    "script, expected",
    [
        ("pose z=10 t=3; stance hip=10; foot 0 z=40; wait; stop", {"z": 10, "hip": 10}),
        ("pose z=10 t=3; stance hip=14; sit", {"z": -150, "hip": 14}),
        ("stance hip=14 leg=38; sleep 0.3; pose x=99 z=-105 y=-82 fit=1", {"hip": 14, "leg": 38}),
        ("stance hip=20; sleep 0.3; pose x=200 fit=1", {"hip": 20}),
        ("stance hip=20; sleep 0.3; stance hip=-5; pose z=9; walk vy=40", {"hip": -5, "z": 9}),
    ],
)
def test_other_moves_follow_a_change_of_stance(standing, script, expected):
    prints = Footprints(standing)
    status, seconds, _ = play(standing, script)
    assert {key: status[key] for key in expected} == expected and seconds < 14
    prints.check()


def test_sit_does_not_wait_for_a_slow_pose(standing):
    status, seconds, _ = play(standing, "walk vy=50 t=60; pose z=20 t=30; sleep 1; sit")
    assert status["z"] == -150 and seconds < 6


def test_stand_puts_the_feet_down_first_if_it_must(standing):
    standing.do("pose x=30", "foot 2 z=30", "foot 3 z=30", "stand")
    assert np.abs(standing.sim.angles).max() < 0.1


@pytest.mark.parametrize("then", ["cal test 0 coxa by=70", "cal trim 0 coxa by=1"])
def test_calibration_moves_take_over_smoothly(rig, then):
    rig.calibrated = True
    rig.do("cal joint 0 coxa")
    assert play(rig, "cal test 0 coxa by=60; sleep 0.3;" + then)[2] < SMOOTH


def test_joint_takes_over_from_a_pose_smoothly(standing):
    assert play(standing, "pose z=-100 t=0; sleep 0.2; joint all beta=0 gamma=0")[2] < SMOOTH


@pytest.mark.parametrize("robot", ["default", "phoenix", "aiwm"])
def test_a_joystick_dragged_along_the_edge_glides(make_rig, robot):
    rig = make_rig(robot)
    rig.do("stand")
    start = len(rig.history)
    for a in np.arange(500) * 0.15:
        values = (150 * math.cos(a), 150 * math.sin(a), 30 * math.sin(0.37 * a))
        rig.sim.uart.write(b"pose x=%.1f y=%.1f roll=%.1f fit=1 t=0\n" % values)
        rig.sleep(0.06)
    assert not rig.events()
    jerks = np.abs(np.diff(rig.history[start:], 2, axis=0)).max(axis=1) * 0.09 * 50
    assert jerks.max() < SMOOTH
    assert np.abs(np.diff(rig.history[start + 10 :], axis=0)).max(axis=1).min() > 1  # never at rest


@pytest.mark.parametrize("seed", range(10))
def test_what_is_accepted_is_reached(make_rig, seed):
    rig, rng = make_rig(SHIPPED[seed] if seed < 5 else random_robot(seed)), random.Random(seed)
    rig.do("stand")
    size, wanted = rig.robot.legs[0].lengths[1], {}
    for _ in range(120):
        u = rng.uniform
        pose = {"x": u(-0.6, 0.6) * size, "z": u(-0.9, 0.5) * size, "pitch": u(-20, 20)}
        name, values = rng.choice(
            [
                *[("pose", pose)] * 4,
                *[("stand", dict.fromkeys(pose, 0))] * 2,
                ("stance", {"hip": u(-10, 15), "leg": u(0, 30)}),
                (f"foot {rng.randrange(6)} z={u(0, 30):.0f}", {}),
                ("walk vy=60 t=0.7", {}),
            ]
        )
        values = {key: round(value) for key, value in values.items()}
        arguments = [] if name == "stand" else [f"{k}={v}" for k, v in values.items()]
        try:
            rig.send(" ".join([name, *arguments]))
            wanted |= values
        except CommandError as error:
            assert "internal" not in str(error)
        rig.sleep(rng.choice([0, 0.1, 0.4]))
        if rng.random() < 0.25:
            rig.wait()
            status = rig.send("status")
            assert {key: status[key] for key in wanted} == wanted, rig.events()


def test_sit_in_a_crouching_walk_goes_straight_down(standing):
    standing.do("pose z=-25")
    standing.send("walk vy=50 t=9")
    standing.sleep(1)
    standing.send("sit")
    heights = [standing.send("status")["z"] for _ in range(60)]
    assert max(heights) == -25 and heights[-1] == -150


def test_a_walk_in_the_same_tick_as_a_slow_pose_does_not_wait_for_it(standing):
    prints = Footprints(standing)
    standing.raw(b"pose z=20 t=5\nwalk vy=50\n", seconds=2)
    assert prints.track[-1][0].imag > 70


def test_it_steers_while_a_pose_waits_for_shorter_steps(standing):
    prints = Footprints(standing)
    standing.send("walk vy=999 gait=wave t=20")
    standing.sleep(4)
    standing.raw(b"pose z=60\nwalk vy=-999 t=20\n", seconds=0.9)
    assert prints.velocity(5)[1] < 0
    prints.check()


def test_fit_while_walking_stops_short_of_legs_that_would_meet(make_rig):
    rig = make_rig(robot_text((28, 100, 120), (62, 23, 62), axis=0))
    rig.do("stand")
    rig.send("walk vy=20 t=9")
    assert "no room to step" in rig.refused("pose yaw=40")
    assert rig.send("pose yaw=40 fit=1")["why"] == "step"


def test_stand_eases_the_joints_back_if_no_straight_way_leads_there(standing):
    standing.do("pose x=40 z=-20")
    path, refusal = standing.module("motion.path").Path, standing.module("kinematics").Refusal

    def blocked(*_):
        raise refusal("limit", "planted")

    path.check, sound = (
        (lambda self, *lift: (blocked if self._length > 0.01 else sound)(self, *lift)),
        path.check,
    )
    standing.do("stand")
    assert np.abs(standing.sim.angles).max() < 0.1
