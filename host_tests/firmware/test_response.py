"""How soon the robot answers a hand on the controls, on the simulator's exact clock."""

import math

import numpy as np
import pytest

from footprints import Footprints, floor_of
from rig import GAITS, SHIPPED


@pytest.mark.parametrize("robot", ["default", "phoenix"])
@pytest.mark.parametrize(
    "command",
    ["pose z=5", "pose roll=3 t=0.2 fit=1", "pose z=900 fit=1", "walk vy=20", "walk turn=99"],
)
def test_the_reply_and_the_first_pulse_come_within_60_ms(make_rig, robot, command):
    rig = make_rig(robot)
    rig.do("stand")
    before = rig.sim.pulses
    (reply,) = rig.raw(command.encode() + b"\n", seconds=0.06)
    assert reply.startswith("ok") and rig.sim.pulses != before


@pytest.mark.parametrize("robot", ["default", "phoenix"])
@pytest.mark.parametrize("speed", [0, 60, 999])
@pytest.mark.parametrize("t", [0, 0.3])
def test_a_tilt_trails_the_stick_by_under_150_ms(make_rig, robot, speed, t):
    rig = make_rig(robot)
    rig.do("stand")
    rig.send(f"walk vy={speed} t=60")
    rig.sleep(1)
    start, rolls = rig.sim.frames, []
    rig.sim.observers.append(lambda _: rolls.append(-math.asin(floor_of(rig.feet())[0][0])))
    while (seconds := (rig.sim.frames - start) / 50) < 6:
        rig.send(f"pose roll={8 * math.sin(math.pi * seconds):.2f} t={t} fit=1")
    times = np.arange(101, 301) / 50  # two whole sways, after the first
    sway = 2j * np.mean(np.degrees(rolls[100:300]) * np.exp(-1j * math.pi * times))
    assert abs(sway) == pytest.approx(8, rel=0.05)
    assert 0 < -np.angle(sway) / math.pi < 0.15 and not rig.events()


@pytest.mark.parametrize("robot, gait", [*zip(SHIPPED, [*GAITS, "tripod"])])
@pytest.mark.parametrize("end", [b"stop\n", b"walk\n"])
def test_the_body_stops_within_300_ms(make_rig, robot, gait, end):
    rig = make_rig(robot)
    rig.do("stand")
    prints = Footprints(rig)
    rig.send(f"walk vx=300 vy=999 turn=40 gait={gait} t=9")
    rig.sleep(3.1)
    rig.raw(end, seconds=0.3)
    stopped_at, _ = prints.track[-1]
    rig.wait()
    assert abs(prints.track[-1][0] - stopped_at) < 0.5
    prints.check()


def test_a_slide_along_the_edge_ends_where_the_stick_points(standing):
    for degrees in range(0, 91, 3):
        x, y = 300 * math.cos(math.radians(degrees)), 300 * math.sin(math.radians(degrees))
        assert standing.send(f"pose x={x:.1f} y={y:.1f} t=0 fit=1")["reached"] < 1
        standing.sleep(0.04)
    status = standing.do("status", "status")
    assert status["x"] == 0 and status["y"] > 70
    assert standing.do("pose y=20 fit=1") == {"reached": 1}


def test_queued_commands_do_not_starve_watch(standing):
    standing.send("watch hz=5")
    lines = []
    for _ in range(200):
        lines += standing.raw(b"fk 0 alpha=10\n" * 3, seconds=0.02)
    assert sum(line.startswith("evt watch") for line in lines) >= 19
