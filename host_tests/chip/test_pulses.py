import re

import pytest

from emulator.script import BOOT, CTRL_C, RESET, do, expect, mark, send, sleep
from rig import no_radio_text, offset_robot, read_wiring
from same_pulses import (
    POSE,
    TOUR,
    assert_matches_the_simulator,
    assert_same_at_rest,
    assert_same_walk,
    grains,
    walk_of,
)


def test_native_code_and_bytecode_give_the_same_pulses(chip):
    # Beside a radio, a collection makes bytecode's first tick too long to line the walks up by.
    native, bytecode = (chip(TOUR, no_radio_text(), native) for native in (True, False))
    assert any(tick.native_instructions for tick in native.ticks)
    assert not any(tick.native_instructions for tick in bytecode.ticks)
    for moment in ("standing", "posed"):
        assert native.pulses_at(moment) == bytecode.pulses_at(moment)
    assert_same_walk(walk_of(bytecode), walk_of(native), grains(read_wiring("esp32-direct")))
    assert_matches_the_simulator(bytecode, "esp32-direct")


def test_two_pca9685s_give_the_simulator_s_pulses(chip):
    assert_matches_the_simulator(chip(TOUR, "esp32-pca9685"), "esp32-pca9685")


def test_offset_feet_get_the_simulator_s_angles(chip, make_rig):
    robot = offset_robot(11.5, "[legs.lb]\noffset = 20\n")
    run = chip(do("stand") + do(POSE) + send("status", "link="), robot=robot)
    angles = re.findall(r"angles=(\S+)", "\n".join(run.lines))[-1].split(",")
    expected = make_rig(robot).do("stand", POSE, "status")["angles"]
    assert list(map(float, angles)) == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize("board", ["esp32-direct", "esp32-pca9685"])
def test_ctrl_c_cuts_every_pulse_and_gives_the_prompt(chip, board):
    walking = do("stand") + send("walk vy=60") + sleep(300) + mark("walking")
    # It stays at the prompt for longer than the watchdog would allow the loop.
    prompt = expect(">>>") + sleep(100) + mark("prompt") + sleep(3500) + send("6 * 7", "42")
    run = chip(walking + CTRL_C + prompt + mark("later"), board)
    assert all(run.pulses_at("walking"))
    assert not any(run.pulses_at("prompt"))
    assert not any(run.pulses_at("later"))


def test_a_saved_calibration_survives_a_reset_and_an_unsaved_one_does_not(chip, rig):
    saved = ("cal set rf femur trim=6 direction=-1", "cal set lb tibia scale=1.1", "cal save")
    script = "".join(send(line) for line in (*saved, "cal set rm coxa trim=9"))
    run = chip(script + RESET + BOOT + do("stand") + mark("standing"))

    rig.calibrated = True
    rig.do("stand")
    uncalibrated = rig.sim.pulses
    rig.do("sit", "off", *saved, "stand")
    assert rig.sim.pulses != uncalibrated
    assert_same_at_rest(run.pulses_at("standing"), rig)
