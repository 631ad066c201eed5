"""The senses in the wiring file, and uneven ground in `hexapod sim`."""

import csv
from pathlib import Path

import pytest
from prompt_toolkit.document import Document

from hexapod_tools import files
from hexapod_tools.cli import report
from hexapod_tools.cli.console import Commands
from hexapod_tools.errors import FileError
from hexapod_tools.files.robot import read_robot
from hexapod_tools.files.wiring import read_wiring
from hexapod_tools.sim.terrain import NAMED, Block, Terrain, read_terrain
from rig import ROOT, wiring_text

FORMAT_1 = ROOT / "host_tests" / "formats" / "1"
PCA, DIRECT = wiring_text("esp32-pca9685"), wiring_text()
ROBOT = read_robot("default")


def read(text):
    Path("w.toml").write_text(text)
    return read_wiring("w.toml")


def feet(first, active="low"):
    return f'[feet]\npins = [{first}, 33, 25, 26, 27, 14]\nactive = "{active}"\n'


NORMALLY_CLOSED = PCA + feet(32) + "normally_closed = "


def test_a_format_1_wiring_with_senses_opens_whole():
    wiring = read_wiring(FORMAT_1 / "wiring-senses.toml")
    settings = files.settings(ROBOT, wiring)
    assert settings["imu"] == {"address": 0x69, "on": True} and not wiring.warnings
    assert settings["feet"] == {"pins": [32, 33, 25, 26, 27, 14], "active": "high", "on": True}


def test_a_wiring_without_senses_has_no_settings_for_them():
    assert not {"imu", "feet"} & set(files.settings(ROBOT, read(PCA)))


@pytest.mark.parametrize(("line", "address"), [("", 0x68), ('address = " 0X69"', 0x69)])
def test_an_imu_s_address_may_be_text_or_left_out(line, address):
    assert files.settings(ROBOT, read(f"{PCA}[imu]\n{line}"))["imu"]["address"] == address


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PCA + "[imu]\naddress = 68", r"imu.address: should be 0x68.* not 68 \(0x44\)$"),
        (PCA.replace("0x41", "0x68") + "[imu]", "imu.address: 0x68 is a PCA9685's too"),
        (PCA + "[feet]\npins = [32, 33]", "feet.pins: should list six pins, not 2"),
        (PCA + feet('"A0"'), "feet.pins: 'A0' is not a pin"),
        (PCA + feet(33), "used twice: for right-middle foot switch and right-front foot switch$"),
        (PCA + feet(21), "used twice: for i2c sda and right-middle foot switch$"),
        (PCA + feet(6), "feet.pins: GPIO 6 belongs to the flash$"),
        (PCA + feet(24), "feet.pins: the esp32 has no GPIO 24$"),
        (NORMALLY_CLOSED + "true", r"feet.normally_closed: should list legs by name, as in \["),
        (NORMALLY_CLOSED + '["rf", "front"]', "feet.normally_closed: 'front' is not a leg"),
        (NORMALLY_CLOSED + "[33]", "33 is not a leg"),
        (NORMALLY_CLOSED + "[false, true]", "False is not a leg"),
        (NORMALLY_CLOSED + "[0, 1, 0, 0, 0, 0]", "right-middle is given twice"),
        (DIRECT + "[imu]", "i2c: is missing, and the IMU needs it. Direct wiring leaves no pins"),
        (DIRECT + "[imu]\n[i2c]\nsda = 21\nscl = 22", "used twice.*Direct wiring leaves no pins"),
        (DIRECT + feet(32), "used twice.*Direct wiring leaves no pins"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(FileError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("pin", "active", "warning"),
    [
        (36, "low", "fit 10k from it to 3.3 V"),
        (36, "high", "fit 10k from it to ground"),
        (0, "low", "starts the bootloader"),
        (0, "high", "would never read open"),
        (2, "high", "blocks esptool"),
        (12, "high", "stops the board booting"),
        (12, "low", None),
        (15, "low", None),
    ],
)
def test_a_risky_pin_for_a_switch_draws_a_warning(pin, active, warning):
    warnings = read(PCA + feet(pin, active)).warnings
    assert [warning in each for each in warnings] == ([True] if warning else [])


@pytest.mark.parametrize(("active", "closed"), [("low", 0), ("high", 1)])
def test_a_normally_closed_switch_reads_as_any_other(make_rig, active, closed):
    rig = make_rig(board=PCA + feet(32, active) + 'normally_closed = ["LB", "Right Front", 5]')
    touching = [True, True, False, False, False, False]
    rig.sim.observers.append(lambda sim: sim.feel([0, 0, 1, 0, 0, 0], touching))
    rig.sleep(0.1)
    assert rig.send("status")["contacts"] == touching
    pin = rig.module("features.terrain.switches").Pin
    levels = [pin(n, pin.IN, pin.PULL_DOWN if closed else pin.PULL_UP)() for n in (32, 33, 25, 27)]
    assert [level == closed for level in levels] == [True, False, False, True]


def test_the_pin_table_says_which_switches_are_normally_closed(hexapod):
    read(NORMALLY_CLOSED + '["lf"]')
    rows = hexapod("wiring", "--board", "w.toml")[1].splitlines()
    assert ["GPIO 25" in row for row in rows if "normally closed" in row] == [True]


def test_a_bus_may_be_too_fast_for_an_imu():
    fast = PCA.replace("[i2c]", "[i2c]\nfreq = 1000000")
    assert not read(fast).warnings and "i2c.freq" in read(fast + "[imu]").warnings[0]


def test_the_pin_table_has_the_senses(hexapod):
    rows = hexapod("wiring", "--board", FORMAT_1 / "wiring-senses.toml")[1].splitlines()
    assert any("left-front foot switch" in row and "GPIO 25" in row for row in rows)
    assert any("imu" in row and "0x69" in row for row in rows)


def test_check_gives_the_blind_speeds_of_a_robot_whose_senses_are_on():
    sensing = report.speed_table(ROBOT, read_wiring(FORMAT_1 / "wiring-senses.toml"))
    blind = report.speed_table(ROBOT, read(PCA))
    assert [list(c.cells) for c in sensing.columns] == [list(c.cells) for c in blind.columns]
    assert "terrain off" in str(sensing.caption) and not blind.caption


def test_a_format_1_terrain_opens_whole():
    blocks = Block(0, 0, 1500, 1200, 30.5), Block(-100, 900, 2000, 600, 45)
    assert read_terrain(FORMAT_1 / "terrain.toml", ROBOT) == Terrain((-2.5, 6), blocks)


def test_a_folder_does_not_hide_a_terrain_s_name():
    Path("slope").mkdir()
    assert read_terrain("slope", ROBOT).slope == (0, 10)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("moon", "", "the terrains are " + ", ".join(NAMED)),
        (".", "", "is a folder"),
        ("t.toml", "", "t.toml: is empty"),
        ("t.toml", "slope = [0, 80]", "t.toml: slope:"),
        ("t.toml", "blocks = [[0, 0, 10, 10]]", "t.toml: blocks: should be [x, y,"),
        ("t.toml", "#" * 2**21, "too large"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_terrain_is_named(hexapod, name, text, message):
    Path("t.toml").write_text(text)
    status, _, error = hexapod("sim", "--script", "square", "--terrain", name)
    assert status == 2 and message in error


def test_with_physics_the_trace_ends_with_the_body_s_place(hexapod):
    pytest.importorskip("mujoco")
    Path("s.txt").write_text("stand\nwait\nsleep 0.3")

    def last_row(*options):
        status, _, error = hexapod("sim", "--script", "s.txt", "--trace", "t.csv", *options)
        assert (status, error) == (0, "")  # nor was the last trace taken for the user's own file
        *_, row = csv.DictReader(Path("t.csv").read_text().splitlines())
        return {key: float(value) for key, value in row.items()}

    slope = last_row("--terrain", "slope", "--board", "esp32-pca9685-senses")
    assert list(slope)[37:] == ["x", "y", "z", "roll", "pitch", "heading"]
    assert (slope["roll"], slope["pitch"]) == pytest.approx((0, 10), abs=1)
    assert last_row("--sloppy")["z"] < last_row("--physics")["z"] - 1
    assert list(last_row())[-1] == "deg17"


def test_senses_without_physics_draw_a_note(hexapod):
    Path("s.txt").write_text("fk 0")
    _, _, error = hexapod("sim", "--script", "s.txt", "--board", "esp32-pca9685-senses")
    assert "without --physics" in error


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("level ", ["on", "off"]),
        ("terrain of", ["off"]),
        ("level on ", []),
        ("cal l", ["level"]),
        ("cal imu ux=0 u", ["uy=", "uz="]),
    ],
)
def test_the_console_completes_the_senses_commands(typed, expected):
    assert [c.text for c in Commands([]).get_completions(Document(typed), None)] == expected
