"""`hexapod calibrate`, answered from a pipe and from a keyboard."""

import io
import re
import signal

import pytest
import typer
from prompt_toolkit.application import create_app_session
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from hexapod_tools import calibrate
from hexapod_tools.calibrate import asking, joints, pictures
from hexapod_tools.errors import FileError

START = ["y", "y"]  # ready, and fitted


@pytest.fixture
def guide(rig, monkeypatch, capsys):
    rig.calibrated = True

    def run(answers, words="", typed=False):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{each}\n" for each in answers)))
        monkeypatch.setattr(asking, "attended", lambda: typed)
        monkeypatch.setattr(asking, "forget_keys", lambda: None)
        calibrate.guide(rig.client, False, calibrate.choose(words.split()))
        return capsys.readouterr().out

    return run


def test_plain_piped_answers_do_all_18(rig, guide):
    *kept, last = rig.send("cal show")["direction"]
    guide([*START, *["y", "1,5", ""] * 17, "n", "y", "-2", "", ""])
    values = rig.send("cal show")
    assert values["trim"] == [1.5] * 17 + [-2] and values["direction"] == [*kept, -last]
    assert values["saved"] and rig.limp()


def test_back_skip_repeat_and_a_jump(guide):
    out = guide([*START, "s", "y", "b", "r", "lb tibia", "y", "2", "t", "", "q", "y"])
    assert re.findall(r"(\d+) of 18", out) == ["1", "2", "1", "1", "15", "16"]
    assert "Trim +2.00" in out and re.search(r"left-back .* \+2.00( R)? ok", out)


def test_a_wrong_plug_leads_to_its_pin_and_reverses_nothing(rig, guide):
    directions = rig.send("cal show")["direction"]
    out = guide([*START, "0", "", "a", "lf tibia", "", "y", "", "y"], "rf femur")
    pins = [output.channel for output in rig.sim.wiring.outputs]
    assert f"right-front femur belongs on GPIO {pins[4]}." in out
    assert f"left-front tibia to GPIO {pins[8]}." in out
    assert rig.send("cal show")["direction"] == directions


def test_plugs_on_a_pca9685_and_with_an_older_firmware():
    assert pictures.plug({"outputs": "0x40:3,gpio4"}, joints.ALL[0]) == "PCA9685 0x40 channel 3"
    assert "hexapod wiring" in pictures.plug({}, joints.ALL[0])


def test_the_words_and_pictures_agree_with_the_firmware(rig):
    rig.do("cal hold")
    for joint in joints.ALL:
        for by in (20, -20):
            way = rig.send(f"cal test {joint} by={by}")["expect"]
            assert joint.way(by) == way and way in pictures.picture(joint, way)


def test_at_a_keyboard_no_joint_moves_until_hands_are_clear(rig, guide):
    with pytest.raises(typer.Abort):
        guide(START, typed=True)
    assert max(max(row) for row in rig.history) == pytest.approx(1500, abs=1)


@pytest.mark.parametrize("save", ["y", "n"])
def test_ctrl_c_in_a_move_goes_limp_and_then_offers_to_save(rig, guide, capsys, save):
    def interrupt(sim):
        if (sim.angles[1] or 0) > 5:
            sim.observers.remove(interrupt)
            signal.raise_signal(signal.SIGINT)

    rig.sim.observers.append(interrupt)
    with pytest.raises(KeyboardInterrupt):
        guide([*START, "", "y", "2", "", "", save], typed=True)
    assert rig.limp() and max(row[1] for row in rig.history) < 1670  # 15 of its 20 degrees
    assert rig.send("cal show")["saved"] == (save == "y")
    assert ("Not saved" in capsys.readouterr().out) == (save == "n")


def test_arrow_keys_and_typed_numbers_nudge_together(rig, guide, monkeypatch):
    up, down, page_up = "\x1b[A", "\x1b[B", "\x1b[5~"
    monkeypatch.setattr(asking, "has_keys", lambda: True)
    monkeypatch.setattr(asking, "clear_typeahead", lambda _: None)
    with create_pipe_input() as keys, create_app_session(keys, DummyOutput()):
        keys.send_text(f"{up}{up}{down}{page_up}1\r\r")
        guide([*START, "y", "y"], "lf coxa")
    assert rig.send("cal show")["trim"][6] == -5.5 + 1  # forward is minus for a left coxa


def test_a_leg_or_a_joint_is_chosen_by_name():
    assert [joint.number for joint in calibrate.choose(["LF"])] == [6, 7, 8]
    assert calibrate.choose(["right", "front", "beta"]) == [joints.ALL[4]]
    with pytest.raises(FileError, match="no joint 'rf knee'"):
        calibrate.choose(["rf", "knee"])
