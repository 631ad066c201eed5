"""`cal feet`, in MuJoCo, with mistakes in the wiring of the switches."""

import functools
import json
import re

import numpy as np
import pytest

from bad_switches import chattering, dead, mirrored, miswire, reverse, stuck, swapped
from hexapod.kinematics import LEGS
from hexapod_tools.sim.physics import IDEAL
from rig import BATTERY, SHIPPED, programs_from, wiring_text
from terrain_rig import SENSES

DONE = "evt cal feet=done"
INTERRUPTED = "evt cal feet=failed it was interrupted"
ALL_REVERSED = [reverse(leg) for leg in range(6)]


@pytest.fixture
def out(out):
    """The shared fixture, with the senses left as the wiring has them."""
    pytest.importorskip("mujoco")
    return functools.partial(out, on=())


def check(rig):
    """The fault of each leg that it names."""
    rig.lines.clear()
    rig.do("cal feet")
    *faulty, last = [event for event in rig.events() if event.startswith("evt cal feet=")]
    found = {}
    for event in faulty:
        match = re.match(r"evt cal feet=faulty leg=(\d) the (\S+) switch is (\w+)", event)
        assert match and LEGS[int(match[1])] == match[2]
        found[int(match[1])] = match[3]
    assert last.startswith("evt cal feet=failed") if found else last == DONE
    return found


def heights(rig):
    """Of each foot over the lowest, going by the pulses."""
    return rig.feet()[:, 2] - min(rig.feet()[:, 2])


@pytest.mark.long
@pytest.mark.parametrize("robot", SHIPPED)
def test_good_switches_pass_with_one_foot_up_at_a_time_and_the_body_level(out, robot):
    o = out(robot)
    before, tilts, feet = o.sim.pulses, [], []
    o.sim.observers.append(lambda sim: (tilts.append(o.tilt()), feet.append(o.world.feet[:, 2])))
    assert check(o) == {}
    up = np.array(feet) > 0.08 * o.leg
    assert up.any(axis=0).all() and up.sum(axis=1).max() == 1
    assert max(tilts) < 1 and o.sim.pulses == pytest.approx(before, abs=5)  # a PCA9685's step


@pytest.mark.long
@pytest.mark.parametrize(
    ("robot", "faults", "named"),
    [
        ("default", [reverse(1)], {1: "reversed"}),
        ("aiwm", [stuck(0), dead(4)], {0: "stuck", 4: "dead"}),
        ("freenove", [chattering(5, share=0.1)], {5: "chattering"}),
        ("phoenix", [swapped(2, 5)], {2: "swapped", 5: "swapped"}),
        ("runeharlyk", [mirrored()], dict.fromkeys(range(6), "swapped")),
        ("default", [dead(2), swapped(1, 2)], {1: "swapped", 2: "dead"}),
    ],
)
def test_each_fault_is_named_for_its_leg_even_with_the_senses_on(out, robot, faults, named):
    o, tilts = out(robot, slop=IDEAL), []
    o.do("level on", "terrain on")
    miswire(o, *faults)
    o.sim.observers.append(lambda sim: tilts.append(o.tilt()))
    assert check(o) == named and max(tilts) < 1.5


@pytest.mark.long
def test_a_short_leg_that_often_bears_nothing_is_not_blamed(out):
    o = out(slop=IDEAL)
    o.calibrated = True
    o.do("sit", "off", "cal set lm femur trim=2.5", "stand")
    assert o.send("status")["contacts"] == [1, 1, 1, 0, 1, 1]
    assert check(o) == {}


@pytest.mark.long
@pytest.mark.parametrize(
    ("declared", "faults", "cure"),
    [
        ('"rf", "lb"', [reverse(1), reverse(3)], 'normally_closed = ["left-middle", "left-back"]'),
        (
            '"rf"',  # the switch on that leg's pin is normally closed, and it is the left-front's
            [swapped(1, 2)],
            'pins = [32, 25, 33, 26, 27, 14] and normally_closed = ["left-front"]',
        ),
        (
            "",
            [*ALL_REVERSED, mirrored()],
            f"pins = [26, 25, 33, 32, 14, 27] and normally_closed = {json.dumps(LEGS)}",
        ),
    ],
    ids=["reversed", "swapped", "all"],
)
def test_the_cure_is_the_lines_to_write(out, declared, faults, cure):
    o = out(board=wiring_text(SENSES).replace("[feet]", f"[feet]\nnormally_closed = [{declared}]"))
    miswire(o, *faults)
    assert check(o)
    assert all(f"In [feet] write {cure}, and" in event for event in o.events()[:-1])


def test_in_the_air_it_blames_no_leg(make_rig):
    rig = make_rig(board=SENSES)
    rig.do("stand", "cal feet")
    [event] = rig.events()
    assert event.startswith("evt cal feet=failed no switch felt the floor")


def test_it_is_refused_unless_the_robot_stands_still_with_switches(make_rig, rig):
    assert "err config the wiring file has no [feet]" in rig.refused("cal feet")
    rig = make_rig(board=SENSES)
    assert "send stand" in rig.refused("cal feet")
    rig.send("stand")
    assert "stands still" in rig.refused("cal feet")
    for away in ("pose roll=5", "foot 2 z=20"):
        rig.do("stand", away)
        assert "send stand" in rig.refused("cal feet")
    rig.do("stand")
    rig.send("walk vy=30")
    assert "send stop" in rig.refused("cal feet")
    rig.do("stop")
    rig.send("cal feet")
    assert rig.refused("cal feet").startswith("err state") and not rig.events()


@pytest.mark.parametrize("command", ["stop", "off", "sit", "walk vy=30 t=0.5", "play nap"])
def test_a_command_interrupts_it_and_leaves_no_foot_up(make_rig, command):
    rig = make_rig(board=SENSES, programs=programs_from({"nap.txt": "sleep 0.1"}))
    for seconds in (0.2, 0.9, 1.4):  # the first foot is rising, up, and landing
        rig.do("stand")
        rig.lines.clear()
        rig.send("cal feet")
        rig.sleep(seconds)
        assert heights(rig)[0] > 5
        rig.do(command)
        assert [event for event in rig.events() if "cal feet" in event] == [INTERRUPTED]
        assert rig.limp() if command == "off" else max(heights(rig)) < 3


def test_a_flat_battery_interrupts_it_and_sits_with_every_foot_down(make_rig):
    rig = make_rig(board=wiring_text(SENSES, BATTERY))
    rig.do("stand")
    rig.send("cal feet")
    rig.chip.adc_volts, seen = 1.0, []
    rig.sim.observers.append(lambda sim: all(sim.pulses) and seen.append(heights(rig)))
    rig.wait()
    assert INTERRUPTED in rig.events() and rig.limp() and max(seen[-1]) < 3
