"""What has gone wrong for the builders of other hexapods, one test for each."""

import itertools

import numpy as np
import pytest

from hexapod.kinematics import JOINTS
from hexapod_tools.client.script import read_script, run_script
from rig import ROOT, wiring_text


def test_calibration_says_which_way_each_joint_should_go(rig):
    rig.do("cal hold")
    centred = rig.feet()
    for leg, joint in itertools.product(range(6), JOINTS):
        way = rig.do(f"cal test {leg} {joint}")["expect"]
        moved = rig.feet()[leg] - centred[leg]
        along = {"forward": (0, 1, 0), "backward": (0, -1, 0), "up": (0, 0, 1)}
        along["outward"] = centred[leg] * (1, 1, 0) / np.hypot(*centred[leg][:2])
        assert moved @ along[way] > 30, (leg, joint, way)


def test_a_missing_i2c_address_is_named_with_those_that_answer(make_rig):
    rig = make_rig(board="esp32-pca9685")
    rig.chip.i2c[0x42] = rig.chip.i2c.pop(0x41)
    rig.sim.reset()
    rig.sleep(0.2)
    message = "hardware PCA9685 0x41 does not answer; found 0x40, 0x42."
    assert rig.events()[0].startswith("evt fault " + message)
    assert rig.refused("stand").startswith("err " + message) and rig.limp()


def test_a_save_keeps_all_18_joints(rig):
    rig.calibrated = True
    for i in range(18):
        rig.send(
            f"cal set {i // 3} {JOINTS[i % 3]} trim={i / 2 + 1} direction=-1 scale={1 + i / 50}"
        )
    saved = rig.send("cal save")
    rig.sim.reset()
    rig.sleep(0.2)
    assert rig.send("cal show") == saved
    rig.do("stand")
    assert rig.sim.pulses == pytest.approx([1500 - (i / 2 + 1) / 0.09 for i in range(18)], abs=0.6)


def test_it_boots_limp_and_wakes_one_leg_at_a_time(rig):
    rig.sleep(3)
    assert not np.any(rig.history)
    rig.do("stand")
    woke = (np.array(rig.history) > 0).argmax(axis=0).reshape(6, 3)
    assert not np.ptp(woke, axis=1).any() and np.diff(woke[:, 0]).min() >= 10
    assert rig.history[woke[0, 0]][:3] == rig.history[woke[5, 0]][:3]


def test_a_pca9685_that_fell_asleep_is_noticed(make_rig):
    rig = make_rig(board="esp32-pca9685")
    rig.do("stand")
    rig.chip.i2c[0x41].lose_power()
    rig.sleep(0.3)
    assert rig.events()[0].startswith("evt fault hardware PCA9685 0x41 lost power")
    assert rig.limp()
    rig.do("stand")
    assert all(rig.sim.pulses)


@pytest.mark.parametrize("setting, expected", [("25_000_000", 1327), ("28_250_000", 1500)])
def test_the_oscillator_is_a_setting(make_rig, setting, expected):
    rig = make_rig(board=wiring_text("esp32-pca9685").replace("25_000_000", setting))
    rig.chip.i2c[0x40].oscillator = 28_250_000
    rig.do("cal joint 0 coxa")
    assert rig.sim.pulses[0] == pytest.approx(expected, abs=3)


def test_bluetooth_text_is_reassembled_chunked_and_paced(rig):
    line = "solve x=1.25 y=-2.5 z=3.75 roll=1.5 pitch=-2.25 yaw=3.5"
    phone = rig.phone(mtu=23)
    rig.chip.radio.packets_a_frame = 1  # slower than the robot sends, so it has to retry
    assert phone.send(line) == rig.send(line)


def test_a_walk_ends_when_the_phone_is_gone(standing):
    standing.phone().send("walk vy=80 t=60")
    standing.sleep(1)
    standing.sim.phone.disconnect()
    standing.sleep(0.08)
    assert standing.events() == ["evt walk ended=link"]
    standing.sleep(2)
    assert np.abs(standing.sim.angles).max() < 0.1


@pytest.mark.parametrize("board", ["esp32-direct", "esp32-pca9685"])
@pytest.mark.parametrize("before", [b"", b"help\n" * 30, b"\xe2", b"walk vy=99 t=60\n"])
def test_ctrl_c_always_gets_out_and_the_watchdog_lets_mpremote_work(make_rig, board, before):
    rig = make_rig(board=board)
    rig.do("stand")
    rig.raw(before, seconds=0.3)
    rig.raw(b"\r\x03", seconds=0.1)
    assert not rig.sim.running and rig.limp() and rig.chip.interruptible
    rig.raw(b"", seconds=30)
    assert not rig.sim.running


@pytest.mark.parametrize("board", ["esp32-direct", "esp32-pca9685"])
@pytest.mark.parametrize("micropython", [False, True])
def test_ctrl_c_held_down_still_cuts_every_pulse(make_rig, board, micropython):
    rig = make_rig(board=board, micropython=micropython)
    rig.do("stand")
    for _ in range(10):
        rig.raw(b"\x03", seconds=0.02)
    assert not rig.sim.running and rig.limp()


SCRIPTS = sorted([*ROOT.glob("examples/*.txt"), *ROOT.glob("host_tests/scripts/*.txt")])


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
@pytest.mark.parametrize("board", ["esp32-direct", "esp32-pca9685-single"])
def test_real_micropython_gives_the_same_replies_and_pulses(make_rig, capsys, script, board):
    runs = []
    for micropython in (False, True):
        rig = make_rig(board=board, micropython=micropython)
        rig.calibrated = script.stem == "calibrate"
        assert run_script(rig.client, read_script(script), keep_going=script.stem == "refusals")
        runs.append((capsys.readouterr().out, rig.history))
    assert runs[0][0] == runs[1][0] and "internal" not in runs[0][0]
    assert np.any(runs[0][1]) and np.abs(np.subtract(runs[0][1], runs[1][1])).max() < 0.01
