import base64
import math
import random

import numpy as np
import pytest

from footprints import Footprints
from hexapod_tools.client import CommandError
from rig import leg_points, robot_text, rotation

AXES = ("x", "y", "z", "roll", "pitch", "yaw")
# Lengths, body and corner axis, from each project's public configuration.
REAL_ROBOTS = {
    "runeharlyk": ((38, 54.06, 97), (44.82, 74.82, 61.03), 45),
    "smallptsai": ((28, 42.6, 89.07), (37.08, 70.08, 50.62), 45),
    "aiwm": ((53, 76, 137), (53, 104, 80), 45),
    "phoenix": ((29, 76, 106), (43, 82, 63), 60),
    "freenove": ((33, 90, 110), (55, 76, 85), 54),
    "chica": ((43, 80, 134), (63, 83.5, 81.5), 45),
    "chica's servos": ((43, 80, 134), (63, 83.5, 81.5), 45, "[servo]\ntravel = 90\n"),
}


def pose_of(rig):
    status = rig.send("status")
    return [status[axis] for axis in AXES]


def angles_since(rig, frame):
    joints = rig.robot.joints
    return np.array([[j.angle(p) for j, p in zip(joints, row)] for row in rig.history[frame:]])


def drift(rig, frame):
    """How far any foot strays from a rigid copy of the stance, over the frames since `frame`."""
    home = np.array(rig.robot.body.stance(*rig.robot.stance))
    home -= home.mean(axis=0)
    worst = 0
    for angles in angles_since(rig, frame):
        feet = leg_points(rig.robot, angles)[:, 3]
        feet -= feet.mean(axis=0)
        u, _, vt = np.linalg.svd(feet.T @ home)
        worst = max(worst, np.linalg.norm(feet @ u @ vt - home, axis=1).max())
    return worst


def test_a_pose_reaches_the_pins(standing):
    before, home = standing.sim.pulses, standing.feet()
    standing.do("pose x=10 y=-5 z=15 roll=3 pitch=8 yaw=-6")
    assert all(abs(a - b) > 1 for a, b in zip(before, standing.sim.pulses))
    assert np.abs(standing.feet() @ rotation(3, 8, -6).T + (10, -5, 15) - home).max() < 0.3
    standing.do("pose z=0")
    assert pose_of(standing) == [10, -5, 0, 3, 8, -6]


@pytest.mark.parametrize("name", REAL_ROBOTS)
def test_every_real_robot_stands_walks_and_sits_on_default_settings(make_rig, name):
    rig = make_rig(robot_text(*REAL_ROBOTS[name]))
    rig.send("stand")
    while not all(rig.sim.pulses):
        rig.sleep(0.02)
    prints = Footprints(rig)
    rig.wait()
    awake = next(i for i, pulses in enumerate(rig.history) if all(pulses))
    assert np.abs(rig.sim.angles).max() < 0.1
    assert prints.slip < 0.5
    assert rig.do("walk vy=30 t=1")["vy"] == 30
    rig.do("sit")
    prints.check()
    assert np.abs(rig.feet()[:, 2]).max() < 0.3  # on its belly, which is level with the hips
    assert rig.sim.pulses == pytest.approx(rig.history[awake], abs=1)


def test_a_pose_sent_while_it_wakes_is_where_it_rises_to(rig):
    rig.send("stand")
    assert rig.send("status")["state"] == "waking"
    rig.do("pose z=15 pitch=8")
    assert pose_of(rig) == [0, 0, 15, 0, 8, 0]


def test_a_move_eases_in_and_out_and_takes_its_time(standing):
    start = len(standing.history)
    standing.do("pose z=40 t=2")
    speeds = np.abs(np.diff(angles_since(standing, start)[:, 1]))
    moving = np.flatnonzero(speeds)
    assert 94 <= moving[-1] - moving[0] <= 101
    assert max(speeds[moving[:3]].max(), speeds[moving[-3:]].max()) < 0.2 * speeds.max()


@pytest.mark.parametrize("speed", [30, 300])
def test_no_t_can_outrun_the_servos(make_rig, speed):
    rig = make_rig(robot_text(extra=f"[servo]\nspeed = {speed}\n"))
    rig.do("stand")
    start = len(rig.history)
    rig.do("pose z=-90 yaw=20 t=0", "pose z=80 yaw=-10 t=0")
    peak = np.abs(np.diff(angles_since(rig, start), axis=0)).max() * 50
    assert 0.6 * speed < peak <= speed
    assert drift(rig, start) < 0.5


def test_a_takeover_has_no_jump_in_speed(standing):
    start = len(standing.history)
    standing.send("pose z=60 t=1")
    standing.sleep(0.3)
    standing.do("pose z=-60 t=1")
    speeds = np.diff(angles_since(standing, start)[:, 1])
    assert speeds.min() < -0.5 and speeds.max() > 0.5
    assert np.abs(np.diff(speeds)).max() < 0.2 * np.abs(speeds).max()


@pytest.mark.parametrize("size", [0.3, 1.6])
def test_a_joystick_at_20_hz_is_answered_without_a_backlog(standing, size):
    rng, start, replies = random.Random(1), len(standing.history), []
    for n in range(200):
        spans = (90, 90, 70, 15, 15, 30)
        values = [
            size * s * math.sin(n * (0.05 + i / 50)) + rng.random() for i, s in enumerate(spans)
        ]
        line = "pose t=0.2 fit=1 " + " ".join(f"{a}={v:.1f}" for a, v in zip(AXES, values))
        replies += standing.raw(line.encode() + b"\n", seconds=0.04 + 0.02 * (n % 2))
        assert len(replies) >= n - 1
    replies += standing.raw(b"", seconds=2)
    assert len(replies) == 200 and all(line.startswith("ok reached=") for line in replies)
    assert any("why=" in line for line in replies) == (size > 1)
    assert drift(standing, start) < 0.5
    assert standing.send("status")["overruns"] == 0


def test_an_impossible_end_is_refused_and_nothing_changes(standing):
    start = len(standing.history)
    assert standing.refused("pose z=200") == (
        "err reach leg 0 right-middle: foot too far, 373.36 mm from the coxa's end;"
        " the limit is 280.00"
    )
    assert standing.refused("pose z=-151").startswith("err ground leg 0 right-middle: the body")
    assert standing.refused("pose z=-140 x=100").startswith("err limit leg 0 right-middle: beta")
    standing.do("pose x=0")
    assert not np.ptp(standing.history[start:], axis=0).any()


def test_an_impossible_path_between_possible_ends_is_refused(make_rig):
    rig = make_rig(robot_text(extra="[legs.rm.limits]\ngamma = [-26, 90]\n"))
    rig.do("stand", "pose y=-75 z=-100")  # half way, that leg would have to fold to -31
    rig.send("solve y=75 z=-100")
    before = rig.sim.pulses
    assert rig.refused("pose y=75").startswith("err limit leg 0 right-middle: gamma")
    assert rig.refused("pose yaw=360").startswith("err ")
    rig.sleep(0.5)
    assert rig.sim.pulses == before


def test_fit_goes_to_the_edge_and_says_why(standing):
    assert standing.do("pose z=10 fit=1") == {"reached": 1}
    standing.do("stand")
    edge = math.sqrt(280**2 - 130**2) - 150
    assert standing.do("pose z=200 fit=1") == {"reached": 0.49, "leg": 0, "why": "far"}
    assert edge - 2 < pose_of(standing)[2] <= edge
    assert standing.do("pose z=9999 fit=1")["reached"] == 0


def test_stop_holds_where_it_is(standing):
    standing.send("pose z=60 t=3")
    standing.sleep(1.4)
    standing.do("stop")
    assert 20 < pose_of(standing)[2] < 40
    standing.sleep(1)
    assert standing.history[-1] == standing.history[-50]


def test_off_cuts_every_pulse_at_once(standing):
    standing.send("pose z=60 t=3")
    standing.raw(b"off\n", seconds=0.08)
    assert standing.limp()
    for command in ("pose z=1", "walk vy=9", "foot 1 z=9", "joint all beta=1", "stance leg=5"):
        assert standing.refused(command) == "err state not while the state is off; send stand first"


def test_stop_while_waking_wakes_no_more_legs(rig):
    rig.send("stand")
    rig.sleep(0.4)
    rig.do("stop")
    rig.sleep(2)
    assert 0 < np.count_nonzero(rig.sim.pulses) < 18
    rig.do("stand")
    assert np.abs(rig.sim.angles).max() < 0.1


def test_foot_moves_one_foot_if_the_rest_hold_the_robot_up(standing):
    home = standing.feet()
    standing.do("foot rf z=30", "foot right-front x=10")
    assert np.abs(standing.feet() - home - np.outer(np.eye(6)[1], (10, 0, 30))).max() < 0.3
    assert standing.refused("foot lf z=30").startswith("err unstable")
    assert standing.refused("foot 4 z=-5").startswith("err ground leg 4 left-back")
    assert standing.refused("walk vy=20").startswith("err state")
    standing.do("pose y=-30", "foot lf z=30")
    assert standing.refused("pose y=5").startswith("err unstable")
    standing.do("stop")
    assert np.abs(standing.feet() - home - (0, 30, 0)).max() < 0.3


def test_joint_moves_within_limits_and_stand_returns(standing):
    standing.do("joint all alpha=10", "joint lb beta=40 gamma=-90")
    assert standing.sim.angles == pytest.approx([10, 0, 0] * 4 + [10, 40, -90, 10, 0, 0], abs=0.1)
    expected = "err limit leg 2 left-front: beta 91.00 is past its limit of 90.00"
    assert standing.refused("joint 2 alpha=0 beta=91") == expected
    assert standing.refused("pose z=5").startswith("err state")
    standing.do("stand")
    assert np.abs(standing.sim.angles).max() < 0.1


def test_sit_works_from_any_pose(standing):
    rng = random.Random(4)
    for _ in range(12):
        values = [rng.uniform(-1, 1) * span for span in (150, 150, 150, 40, 40, 50)]
        standing.do("pose fit=1 " + " ".join(f"{a}={v:.0f}" for a, v in zip(AXES, values)), "sit")
        assert pose_of(standing) == [0, 0, -150, 0, 0, 0]
        standing.do("stand")
    assert not standing.events()


def test_the_computing_commands_work_while_limp(rig):
    assert rig.send("fk rm beta=90") == {
        "p1": [180, 0, 0],
        "p2": [180, 0, 130],
        "p3": [330, 0, 130],
    }
    reply = rig.send("ik 0 x=330 y=0 z=130")
    assert [reply[key] for key in ("alpha", "beta", "gamma", "case")] == [0, 90, 0, 3]
    reply = rig.send("solve hip=7 leg=30")
    assert reply["angles"][3:6] == [-7, 30, -30]
    assert (reply["p1"][:3], reply["p2"][:3]) == ([180, 0, 0], [292.58, 0, 65])
    with pytest.raises(CommandError, match="too near"):
        rig.send("ik 0 x=185 y=0 z=0")
    assert rig.send("info")["lengths"][:3] == [60, 130, 150]
    assert not np.any(rig.history)


def test_help_covers_every_command_without_stalling(rig):
    rig.send("help")
    commands = rig.module("core.table")
    assert {line.split()[1] for line in rig.lines[1:-1]} == set(commands.COMMANDS)
    assert all(line.partition(" - ")[2] for line in rig.lines[1:-1])
    assert rig.refused("help me").startswith("err syntax")
    assert rig.send("status")["overruns"] == 0


def test_watch_streams_until_it_is_told_not_to(standing):
    standing.send("watch hz=5")
    standing.sleep(2)
    standing.send("watch hz=0")
    standing.sleep(1)
    assert len(standing.events()) in (10, 11)
    assert standing.events()[0].startswith("evt watch state=standing moving=0 x=0.00")


def test_the_view_stream_holds_the_points_that_the_pins_mean(standing):
    standing.do("pose z=10 roll=5", "watch hz=10 points=1")
    standing.sleep(0.3)
    data = base64.b64decode(standing.events()[-1].split("points=")[1])
    expected = leg_points(standing.robot, standing.sim.angles) @ rotation(5, 0, 0).T + (0, 0, 160)
    assert np.abs(np.frombuffer(data, "<i2").reshape(6, 4, 3) / 10 - expected).max() < 0.3
