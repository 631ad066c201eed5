"""`stop`, `stand` and `sit` lift a displaced foot home, and do not drag it."""

import contextlib
import random

import numpy as np
import pytest

from footprints import Footprints
from hexapod_tools.client import CommandError
from rig import BATTERY, SHIPPED, robot_text, wiring_text

ALL_SIX = [f"foot {leg} x=40 y={40 * (-1) ** leg} t=0" for leg in range(6)]
EVERY_LEG = list(range(6))


def seconds_to_rest(rig, *commands):
    start = len(rig.history)
    for command in commands:
        rig.send(command)
    rig.wait()
    return (len(rig.history) - start) / 50


def check_steps(rig, prints, in_the_air=()):
    """Nothing was dragged, no foot was lifted beside one that was up, and six are down."""
    prints.check()
    for down in prints.down:
        up = set(EVERY_LEG) - set(down)
        assert all({leg, (leg + 1) % 6} <= set(in_the_air) for leg in up if (leg + 1) % 6 in up)
    assert prints.down[-1] == EVERY_LEG and "halted" not in str(rig.events())


def is_at(rig, feet):
    return np.abs(rig.feet() - feet).max() < 0.5


@pytest.mark.parametrize(
    "command, moves, limit",
    [
        ("stop", ["foot 1 x=40 y=40"], 1),
        ("stand", ["foot 1 x=40 y=40 t=0"], 1),
        ("sit", ["foot 1 x=40 y=40 t=0"], 2),
        ("stop", ["foot 1 x=40 y=40 z=1"], 1),
        ("stop", ALL_SIX, 2),
    ],
)
def test_displaced_feet_are_lifted_home(standing, command, moves, limit):
    home = standing.feet()
    standing.do(*moves)
    prints = Footprints(standing)
    assert seconds_to_rest(standing, command) < limit
    check_steps(standing, prints)
    assert is_at(standing, home + (0, 0, 150 * (command == "sit")))


def test_a_flat_battery_lifts_them_before_it_sits(make_rig):
    rig = make_rig(board=wiring_text(extra=BATTERY))
    rig.sim.apply_volts(34, 2.0)
    rig.do("stand", "foot 1 x=40 y=40")
    rig.sim.apply_volts(34, 1.5)
    while rig.send("status")["state"] == "standing":
        rig.sleep(0.04)
    prints = Footprints(rig)
    rig.sleep(1.2)
    prints.check()
    assert [0, 2, 3, 4, 5] in prints.down and prints.down[-1] == EVERY_LEG


def test_feet_in_the_air_come_down_first_and_go_no_higher(standing):
    standing.do("pose y=-30")
    home = standing.feet()
    standing.do("foot 0 y=-30", "foot 1 x=30 z=60", "foot 2 z=5")
    prints, heights = Footprints(standing), []
    standing.sim.observers.append(lambda _: heights.append((standing.feet() - home)[:, 2]))
    assert seconds_to_rest(standing, "stop") < 2
    check_steps(standing, prints, in_the_air=(1, 2))
    assert is_at(standing, home) and np.max(heights, axis=0)[1:3] == pytest.approx([60, 5], abs=0.5)


def test_a_foot_waits_its_turn_if_the_rest_would_only_just_hold_the_robot_up(standing):
    standing.do("foot 4 x=-30 t=0", "pose x=-10 t=0", "foot 0 z=40 t=0", "foot 1 z=40 t=0")
    prints = Footprints(standing)
    standing.do("stop")
    check_steps(standing, prints, in_the_air=(0, 1))
    assert [2, 3, 5] not in prints.down


def test_a_foot_on_its_way_brakes_and_is_lifted_from_there(standing):
    home = standing.feet()
    standing.send("foot 1 x=60 y=60 t=1")
    standing.sleep(0.5)
    standing.send("stop")
    standing.sleep(0.08)
    prints = Footprints(standing)
    assert seconds_to_rest(standing) < 1
    check_steps(standing, prints)
    assert is_at(standing, home)


@pytest.mark.parametrize("commands", [["stop"], ["sit", "stop", "stand"]])
def test_more_of_them_do_not_hold_the_feet_up(standing, commands):
    home = standing.feet()
    standing.do("foot 0 x=40 t=0", "foot 1 x=40 t=0")
    prints, start = Footprints(standing), len(standing.history)
    while not is_at(standing, home):
        assert len(standing.history) - start < 100
        for command in commands:
            standing.send(command)
    check_steps(standing, prints)


@pytest.mark.parametrize(
    "commands",
    [
        ["stop", "walk vy=50 t=0.2"],
        ["stand", "walk vy=50 t=0.2"],
        ["stop", "pose x=20"],
        ["stop", "stance hip=10"],
    ],
)
def test_a_move_that_follows_waits_for_the_feet(standing, commands):
    standing.do("foot 1 x=40 y=40 t=0")
    prints = Footprints(standing)
    seconds_to_rest(standing, *commands)
    check_steps(standing, prints)
    assert next(down for down in prints.down if down != EVERY_LEG) == [0, 2, 3, 4, 5]
    assert abs(prints.track[-1][0]) > 3 or standing.send("status")["hip"] == 10


@pytest.mark.parametrize(
    "limit, most_slip",
    [
        ("beta = [-90, 5]", 1),
        ("gamma = [-0.3, 90]", 5),  # it cannot rise at its home, so it comes in at a slant
        ("beta = [-90, 0.1]", 81),  # it can hardly rise anywhere
    ],
)
def test_a_leg_near_its_limit_lifts_less(make_rig, limit, most_slip):
    rig = make_rig(robot_text(extra=f"[limits]\n{limit}\n"))
    rig.do("stand")
    home = rig.feet()
    rig.do("foot 0 x=80 t=0")
    prints = Footprints(rig)
    assert seconds_to_rest(rig, "stop") < 2
    assert prints.slip < most_slip and is_at(rig, home) and not rig.events()


def test_a_foot_that_the_robot_would_tip_without_slides(standing):
    standing.do("pose x=60 y=128 z=-90 t=0")
    home = standing.feet()
    assert standing.refused("foot 1 z=20").startswith("err unstable")
    standing.do("stand", "foot 1 x=30 t=0", "pose x=60 y=128 z=-90 t=0")
    prints = Footprints(standing)
    assert seconds_to_rest(standing, "stop") < 1
    assert is_at(standing, home) and all(down == EVERY_LEG for down in prints.down)


@pytest.mark.parametrize("command", ["stop", "stand"])
def test_with_no_straight_way_home_the_joints_ease_there(make_rig, command):
    rig = make_rig(robot_text(extra="[limits]\ngamma = [-10, 90]\n"))
    rig.do("stand")
    home = rig.feet()
    rig.do("foot 0 y=170 t=0", "foot 0 x=-130 t=0")
    assert rig.refused("foot 0 x=0 y=0").startswith("err limit")
    for _ in range(18):
        rig.send(command)
        rig.sleep(0.08)
    status = rig.send("status")
    assert (status["state"], status["moving"]) == ("standing", 0)
    assert is_at(rig, home) and not rig.events()


def test_stop_halts_joints_that_took_over_from_the_feet(standing):
    standing.do("foot 1 x=40 t=0")
    seconds_to_rest(standing, "stop", "joint all alpha=40 t=3", "stop")
    assert standing.sim.angles[0] < 5


@pytest.mark.parametrize("seed, robot", list(enumerate(SHIPPED)))
def test_random_feet_in_random_poses_and_stances(make_rig, seed, robot):
    rig, rng = make_rig(robot), random.Random(seed)
    rig.do("stand")
    size = 0.1 * sum(rig.robot.legs[0].lengths)

    def some(*names, most=size):
        return " ".join(f"{name}={rng.uniform(-most, most):.0f}" for name in names)

    rig.do(f"stance {some('hip', most=5)}")
    rig.do(f"pose {some('x', 'y', 'z')} {some('roll', 'yaw', most=5)} t=0")
    for leg in rng.sample(EVERY_LEG, rng.randint(3, 6)):
        height = rng.choice([0, size]) if leg in (0, 3) else 0  # two neighbours up might tip it
        with contextlib.suppress(CommandError):
            rig.do(f"foot {leg} {some('x', 'y')} z={height:.0f} t=0")
    prints = Footprints(rig)
    rig.send(rng.choice(["stop", "stand", "sit"]))
    rig.sleep(rng.uniform(0, 0.5))
    assert seconds_to_rest(rig, "stop") < 2
    check_steps(rig, prints)
    assert rig.send("walk vy=20")["vy"] > 0
