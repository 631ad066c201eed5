"""What builders really type in their files: it is read rightly, or they are told the cure."""

import io
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from hexapod import __version__
from hexapod_tools import files, paths
from hexapod_tools.errors import FileError
from hexapod_tools.files.robot import read_robot
from hexapod_tools.files.text import LARGEST_SCRIPT, LARGEST_TOML, piped_lines
from hexapod_tools.files.wiring import read_wiring
from rig import BATTERY, BOARDS, random_robot, robot_text, wiring_text

ROBOT, WIRING, PCA = robot_text(), wiring_text(), wiring_text("esp32-pca9685")


def saved(text, name="mine.toml"):
    Path(name).write_text(text)
    return name


def told(text, reader=read_robot):
    """The file's error, or its warnings."""
    try:
        return "\n".join(reader(saved(text)).warnings)
    except FileError as error:
        return str(error)


@pytest.mark.parametrize(
    "extra, keys, cure",
    [
        (
            "[servo]\ntravel = 90\n[servo.tibia]\nhorn = 68",
            "servo.tibia.horn and servo.travel",
            "at a horn of 0 the tibia is square",
        ),
        ("[Servo.Gamma]\nHORN = 90", "Servo.Gamma.HORN", "refit the horn nearer 0"),
        ("[legs.LF.servo.femur]\nhorn = 100", "legs.LF.servo.femur.horn", "the femur is level"),
        ("[servo]\nhorn = 180", "servo.horn", "at a horn of 0 the leg points"),
        ("[limits]\ncoxa = [45, 135]", "limits.coxa", "write [-45, 45]"),
        ("[limits]\nFemur = [0, 180]", "limits.Femur", "write [-90, 90]"),
        ("[legs.3.limits]\ntibia = [30, 150]", "legs.3.limits.tibia", "write [-60, 60]"),
        ("[limits]\ntibia = [0, 270]", "limits.tibia", "from 0 at the centre"),
        ("[limits]\ncoxia = [60, -60]", "limits.coxia", "lower one first"),
        ("[limits]\nbeta = [-60,5, 60]", "limits.beta", "a decimal takes a point"),
        (
            "[servo]\npulse = [102, 512]",
            "servo.pulse",
            "not PCA9685 counts; for those, write [498, 2500]",
        ),
        ("[servo]\npulse = [307, 512]", "servo.pulse", "not PCA9685 counts"),
        ("[servo.coxa]\npulse = [0.5, 2.5]", "servo.coxa.pulse", "write [500, 2500]"),
        ("[legs.rb.servo]\nPulse = [2000, 1000]", "legs.rb.servo.Pulse", "direction = -1"),
        ("[servo]\npulse = [600, 150]", "servo.pulse", "direction = -1"),
        ("[legs.RF]\nCoxia = -1", "legs.RF.Coxia", "greater than or equal to 1"),
        ("[legs.RF]\ntibai = 1", "legs.RF.tibai", "did you mean tibia?"),
    ],
)
def test_a_message_names_the_key_as_it_was_written_and_the_cure(extra, keys, cure):
    message = told(ROBOT + extra)
    assert message.startswith(f"mine.toml: {keys}: ") and cure in message
    assert "stance:" not in message and ("limits" in message) == ("limits" in extra)


def test_a_wiring_s_keys_are_named_as_written_too():
    message = told(WIRING.replace("right-middle = [14", "RM = [6"), read_wiring)
    assert message.startswith("mine.toml: servos.RM: GPIO 6")


def test_check_blames_no_table_that_the_file_lacks(hexapod):
    text = robot_text((26, 49, 55), (64, 77, 100), 50, "[servo.tibia]\nhorn = 90\n", belly=35)
    _, out, error = hexapod("check", saved(text))
    assert "refit the horn" in error and "It cannot walk: leg 0" in out
    assert not re.search("limits|stance:|neutral;|No mistakes", out + error)
    assert "tibia turns" in out and "gamma" not in out  # what stops the body, in words


@pytest.mark.parametrize(
    "text, named, unit",
    [
        (robot_text((6, 13, 15), (7, 11.5, 12)), "front side middle coxa femur tibia", "centi"),
        (
            robot_text((2.4, 5.1, 5.9), (2.8, 4.5, 4.7)),
            "front side middle coxa femur tibia",
            "inch",
        ),
        (robot_text(body=(7, 11.5, 12)), "front side middle", "centi"),
        (robot_text(body=(2.75, 4.5, 4.75), belly=20), "front side middle", "inch"),
        (robot_text((6, 13, 15), belly=20), "coxa femur tibia", "centi"),  # it cannot stand
        (robot_text((6, 130, 150)), "coxa", "centi"),
        (robot_text((60, 13, 150)), "femur", "centi"),
        (robot_text((60, 130, 5.9)), "tibia", "inch"),
        (ROBOT + "[legs.rf]\nfemur = 13.2", "femur", "centi"),
        (ROBOT + "[stance]\nreach = 19\nheight = 12", "reach height", "centi"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_lengths_in_another_unit_are_named(text, named, unit):
    warning = told(text).splitlines()[0]
    assert re.findall(r"\.(\w+) = ", warning) == named.split() and f"like {unit}" in warning


def test_millimetres_draw_no_warning():
    tiny, stubby = robot_text((8, 18, 25), (12, 20, 18)), robot_text((12, 90, 150))
    narrow = robot_text((28, 100, 120), (22, 160, 30))
    for text in (tiny, stubby, narrow, *map(random_robot, range(100))):
        assert told(text) == ""


@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize(
    "typed, cure",
    [
        ("60,5", "write 60.5, with a decimal point"),
        ("60 mm", "write 60, with no unit"),
        ("60,5mm", "write 60.5, with no unit"),
        ("6 cm", "write 60, with no unit"),
    ],
)
def test_a_comma_or_a_unit_is_shown_the_right_form(typed, cure, quote):
    assert cure in told(ROBOT.replace("= 60", f"= {quote}{typed}{quote} # coxa"))


@pytest.mark.parametrize("form", ["{}", "GPIO {}", "GPIO{}", "gpio{}", "D{}", "IO{}"])
def test_a_pin_may_be_written_as_a_board_prints_it(form):
    plain = WIRING + BATTERY
    other = PCA + '[power]\npin = 4\nactive = "low"\n'
    for text in (plain, other):
        pins = r"(?m)(?:(?<=^rx = )|(?<=^tx = )|(?<=^sda = )|(?<=^scl = )|(?<=^pin = )|(?<=\[))\d+"
        typed = re.sub(pins, lambda pin: f'"{form.format(pin[0])}"', text)
        typed = typed.replace("rmt:15", "rmt:" + form.format(15))
        robot = read_robot("default")
        both = [files.settings(robot, read_wiring(saved(each))) for each in (text, typed)]
        assert typed != text and both[0] == both[1]


def test_a_pin_without_its_quotes_is_shown_them():
    assert 'write "GPIO14", in quotes' in told(WIRING.replace("[14", "[GPIO14"), read_wiring)


@pytest.mark.parametrize("name", ["right_front", "front-right", '"Front Right"', "fr", "RF", "1"])
def test_a_leg_has_many_names(name):
    assert read_robot(saved(f"{ROBOT}[legs.{name}]\ntibia = 148")).legs[1].lengths[2] == 148
    assert read_wiring(saved(WIRING.replace("right-front", name))).outputs[3] == ("pwm", 26)


@pytest.mark.parametrize(
    "command, largest",
    [
        ("check", LARGEST_TOML),
        ("wiring --board", LARGEST_TOML),
        ("calibrate --restore", LARGEST_TOML),
        ("sim --script", LARGEST_SCRIPT),
    ],
)
def test_what_cannot_be_such_a_file_is_refused(hexapod, command, largest):
    big = saved("#" * (largest + 1))
    for path, why in ((big, "too large"), (".", "is a folder"), ("/dev/zero", "too large|device")):
        status, _, error = hexapod(*command.split(), path)
        assert status == 2 and re.search(why, error)


def test_a_file_of_the_largest_size_opens():
    assert read_robot(saved(ROBOT.ljust(LARGEST_TOML, "#"))).legs[0].lengths == [60, 130, 150]


def test_an_endless_piped_line_is_refused():
    lines = piped_lines(io.BytesIO(b"stand\n" + b"x" * (LARGEST_SCRIPT + 1)))
    assert next(lines) == "stand"
    with pytest.raises(FileError, match="the limit is 10 MB"):
        list(lines)


@pytest.mark.parametrize(
    "value, why",
    [
        ("[" * 5000 + "]" * 5000, "nested too deeply"),
        ("[" * 100 + "]" * 100, "nested too deeply"),
        ("{" + "a." * 5000 + "a = 1}", "nested too deeply"),
        ("9" * 5000, "too many digits"),
        ("0x" + "f" * 5000, "too many digits"),
        ('"' + "9" * 5000 + '"', "valid number"),
    ],
    ids=lambda value: value[:8],
)
def test_an_absurd_value_gets_a_short_message(value, why):
    message = told(ROBOT.replace("130", value))
    assert why in message and len(message) < 250


@pytest.mark.parametrize("board", BOARDS)
def test_a_stock_wiring_draws_no_warning(hexapod, board):
    error = hexapod("sim", "--board", board, "--script", saved("info", "s.txt"))[2]
    assert [line for line in error.splitlines() if "without --physics" not in line] == []
    assert "warning" not in hexapod("wiring", "--board", board)[2]


@pytest.mark.parametrize(
    "text, key",
    [
        (PCA.replace("sda = 21", "sda = 12"), "i2c.sda"),
        (PCA.replace("rx = 16", "rx = 2"), "uart.rx"),
        (PCA + '[power]\npin = 0\nactive = "high"', "power.pin"),
        (PCA + '[power]\npin = 15\nactive = "high"', "power.pin"),
        (WIRING.replace("[14", "[0"), "servos.right-middle"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_strapping_pin_that_its_wiring_pulls_the_wrong_way_warns(text, key):
    assert re.fullmatch(f"mine.toml: {key}: GPIO .* use another pin", told(text, read_wiring))


def test_check_finds_a_mistake_where_the_wiring_warns(hexapod):
    _, out, error = hexapod("check", "--board", saved(PCA.replace("sda = 21", "sda = 12")))
    assert "strapping" in error and out.startswith("It can walk, but see the warnings about mine")


def test_the_version(hexapod):
    assert hexapod("--version") == (0, f"hexapod {__version__}\n", "")


def test_the_user_s_own_script_comes_before_a_shipped_one(hexapod):
    shipped = hexapod("sim", "--script", paths.EXAMPLES / "first-pose.txt")
    assert shipped[0] == 0 and hexapod("sim", "--script", "first-pose") == shipped
    assert "ok version=" in hexapod("sim", "--script", saved("info", "first-pose"))[1]
    assert "the scripts are dance, " in hexapod("sim", "--script", "dance.txt")[2]


def test_robots_export_under_their_own_names(hexapod):
    for stem, name in (("паук", "паук"), ("жуки", "жуки"), ("蜘蛛 2", "蜘蛛_2"), ("a b", "a_b")):
        assert hexapod("export", "--robot", saved(ROBOT, f"{stem}.toml"))[0] == 0
        assert ElementTree.parse(f"{name}.urdf").getroot().get("name") == name
