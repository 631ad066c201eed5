"""`hexapod calibrate` finds, backs up and restores the IMU's mounting, and checks the switches."""

import io
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
import typer

from bad_switches import miswire, reverse
from hexapod_tools import calibrate
from hexapod_tools.errors import FileError, ToolError
from hexapod_tools.sim.physics import Physics
from rig import ROOT

FORMAT_1 = ROOT / "host_tests" / "formats" / "1"
SENSES = "esp32-pca9685-senses"
MOUNTING = [0, -1, 0, 0.6, 0, -0.8, 0.045, -0.04, 0.0001]  # in the samples
WITH = calibrate.read_backup(FORMAT_1 / "backup-imu.toml")
WITHOUT = calibrate.read_backup(FORMAT_1 / "backup.toml")
ONE_JOINT = ["y", "y", "y", "", "y"]  # ready, fitted, it moved, it is right, save


@pytest.fixture
def robot(make_rig):
    robot = make_rig(board=SENSES)
    robot.calibrated = True
    return robot


@pytest.fixture
def answer(monkeypatch):
    def pipe(*lines):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{each}\n" for each in lines)))

    return pipe


def guide(robot):
    calibrate.guide(robot.client, False, calibrate.choose(["rf", "coxa"]))


def test_the_guide_goes_on_to_find_the_mounting_and_saves_it(robot, answer):
    pytest.importorskip("mujoco")
    world = Physics(robot.robot)

    def on_the_floor_once_saved(sim):
        if (sim.folder / "calibration.json").exists():
            world(sim)

    robot.sim.observers.append(on_the_floor_once_saved)
    answer(*ONE_JOINT, "y", "y")
    guide(robot)
    shown = robot.send("cal show")
    assert shown["imu"][3:6] == pytest.approx(np.array(robot.chip.imu.axes)[:, 2], abs=0.05)
    assert shown["saved"] and robot.limp()


@pytest.mark.parametrize("rest", [[], [""], ["n"]])
def test_the_offer_needs_a_yes(robot, answer, capsys, rest):
    answer(*ONE_JOINT, *rest)
    guide(robot)
    said = capsys.readouterr().out
    assert "calibrate --level" in said and "calibrate --feet" in said and robot.limp()


def test_a_robot_without_an_imu_is_offered_nothing(rig, answer, capsys):
    answer(*ONE_JOINT)
    guide(rig)
    assert capsys.readouterr().out.endswith("and send stand.\n")
    with pytest.raises(ToolError, match=r"add \[imu\]"):
        calibrate.find_level(rig.client)
    with pytest.raises(ToolError, match=r"add \[feet\]"):
        calibrate.check_feet(rig.client)


@pytest.mark.parametrize("step", [calibrate.find_level, calibrate.check_feet])
@pytest.mark.parametrize("lines", [[], ["n"]])
def test_nothing_moves_until_the_user_is_ready(robot, answer, lines, step):
    answer(*lines)
    with pytest.raises(typer.Abort):
        step(robot.client)
    assert not np.any(robot.history)


def test_a_faulty_imu_is_named_before_anything_moves(robot):
    robot.sleep(1)
    robot.chip.imu.frozen = True
    robot.sleep(2)
    with pytest.raises(ToolError, match="the IMU is frozen"):
        calibrate.find_level(robot.client)


def test_a_failure_gives_the_robot_s_reason_and_saves_nothing(robot, answer):
    answer("y")  # with no physics, the IMU feels none of the tilts
    with pytest.raises(ToolError, match="the IMU felt"):
        calibrate.find_level(robot.client)
    assert not (robot.sim.folder / "calibration.json").exists()


def test_the_guide_goes_on_to_check_the_switches(robot, answer, capsys):
    pytest.importorskip("mujoco")
    world = Physics(robot.robot)
    saved = robot.sim.folder / "calibration.json"
    robot.sim.observers.append(lambda sim: saved.exists() and world(sim))
    answer(*ONE_JOINT, "n", "y", "y")
    guide(robot)
    assert "All six foot switches work" in capsys.readouterr().out and robot.limp()


def test_a_faulty_switch_is_named_with_its_cure(robot, answer, capsys):
    pytest.importorskip("mujoco")
    robot.sim.observers.append(Physics(robot.robot))
    miswire(robot, reverse(4))
    answer("y")
    with pytest.raises(ToolError, match="1 of 6 switches"):
        calibrate.check_feet(robot.client)
    said = capsys.readouterr().out
    assert "The left-back switch is reversed" in said and 'normally_closed = ["left-back"]' in said
    assert robot.limp()


def test_a_check_in_the_air_gives_the_robot_s_reason(robot, answer):
    answer("y")  # with no physics, no switch closes
    with pytest.raises(ToolError, match="no switch felt the floor"):
        calibrate.check_feet(robot.client)


@pytest.mark.parametrize("step", [calibrate.find_level, calibrate.check_feet])
def test_ctrl_c_leaves_it_standing_still(robot, answer, step):
    robot.do("stand")
    when = robot.sim.frames + 100
    robot.sim.observers.append(
        lambda sim: signal.raise_signal(signal.SIGINT) if sim.frames == when else None
    )
    answer("y")
    with pytest.raises(KeyboardInterrupt):
        step(robot.client)
    robot.sleep(1)
    assert not robot.send("status")["moving"] and not robot.limp()


@pytest.mark.parametrize("option", ["--level", "--feet"])
def test_a_sense_s_step_goes_without_a_joint(hexapod, option):
    status, _, error = hexapod("calibrate", option, "rf", "--port", "no-such-port")
    assert status == 2 and f"{option} cannot go with" in error


def test_a_format_1_calibration_with_a_mounting_is_backed_up_whole(make_rig, tmp_path):
    shutil.copy(FORMAT_1 / "calibration-imu.json", tmp_path / "calibration.json")
    calibrate.back_up(make_rig(board=SENSES, folder=tmp_path).client, Path("b.toml"))
    assert calibrate.read_backup(Path("b.toml")) == WITH and WITH.imu == MOUNTING


def test_a_restore_brings_a_mounting_and_a_backup_without_one_leaves_it(robot, capsys):
    calibrate.restore(robot.client, WITH)
    calibrate.restore(robot.client, WITHOUT)
    assert robot.send("cal revert")["imu"] == MOUNTING
    assert "keeps its own" in capsys.readouterr().out and not list(Path().iterdir())


def test_a_mounting_that_a_restore_replaces_is_kept(robot):
    robot.do("cal imu rx=1 uz=1", "cal save")
    calibrate.restore(robot.client, WITH)
    assert calibrate.read_backup(Path("before-restore-1.toml")).imu == [1, 0, 0, 0, 0, 1, 0, 0, 0]


@pytest.mark.parametrize("unsaved", ["cal imu ry=1 uz=1", "cal reset"])
def test_an_impossible_mounting_changes_nothing(robot, unsaved):
    before = robot.do("cal imu rx=1 uz=1", "cal save", unsaved)
    with pytest.raises(FileError, match="not a possible mounting"):
        calibrate.restore(robot.client, WITH.model_copy(update={"imu": [0.0] * 9}))
    assert robot.send("cal show") == before
