import codecs
import json
import re

import numpy as np
import pytest

from hexapod_tools import files
from hexapod_tools.calibrate import read_backup
from hexapod_tools.files.robot import Joint, read_robot
from hexapod_tools.files.wiring import read_wiring
from rig import BOARDS, ROOT, SHIPPED, robot_text, wiring_text

FORMAT_1 = ROOT / "host_tests" / "formats" / "1"
ROBOT, WIRING, PCA = robot_text(), wiring_text(), wiring_text("esp32-pca9685")
SAVED_AS = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be, unmarked": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
}


def test_a_format_1_robot_opens_whole():
    robot = read_robot(FORMAT_1 / "robot.toml")
    assert (robot.belly, robot.stance.setting(), robot.mass) == (12.5, [3, 10], 1.5)
    shapes = [(leg.hip, leg.axis, leg.lengths) for leg in robot.legs]
    assert shapes[2] == ([-60, 100, 0], 120, [40, 90, 120])
    assert shapes[4] == ([-61, -101, 2], 235, [41, 91, 121])
    pulse = (600, 2400)
    assert robot.joints[:2] + robot.joints[12:15] == [
        Joint((-50, 60), pulse, 170, 250, 11, 1, -8),
        Joint((-70, 80), pulse, 170, 250, 11, -1, 20),
        Joint((-30, 35), pulse, 170, 200, 11, 1, 8),
        Joint((-70, 80), pulse, 170, 200, 11, 1, 20),
        Joint((-60, 75), pulse, 100, 200, 11, 1, 0),
    ]


def test_a_format_1_wiring_and_backup_open_whole(make_rig):
    found = files.settings(read_robot("default"), read_wiring(FORMAT_1 / "wiring.toml"))
    assert [found["outputs"][i] for i in (0, 1, 9)] == [("pwm", 25), ("0x41", 3), ("rmt", 26)]
    assert {key: found[key] for key in list(found)[7:]} == {
        "pca9685": {"0x41": 26_500_000},
        "chip": "esp32",
        "i2c": {"sda": 21, "scl": 22, "freq": 100_000},
        "uart": {"rx": 16, "tx": 17, "baud": 9600},
        "bluetooth": {"enabled": True, "name": "Spider", "passkey": 4321},
        "battery": {"pin": 34, "ratio": 4.3, "warn": 7.0, "cutoff": 6.6},
        "power": {"pin": 4, "active": "low"},
    }
    make_rig(str(FORMAT_1 / "robot.toml"), str(FORMAT_1 / "wiring.toml")).do("stand", "walk vy=9")
    backup = read_backup(FORMAT_1 / "backup.toml")
    assert (backup.trim[17], backup.direction[17], backup.scale[17]) == (2.25, -1, 1.17)


@pytest.mark.parametrize("save", [*SAVED_AS.values()], ids=[*SAVED_AS])
@pytest.mark.parametrize("case", [str, str.upper])
def test_files_read_the_same_however_they_were_saved(tmp_path, hexapod, save, case):
    texts = {
        "robot.toml": (FORMAT_1 / "robot.toml").read_text(),
        "wiring.toml": wiring_text("esp32-pca9685-single").replace('name = "hexapod"', ""),
        "script.txt": "stand\nWait\npose z=5 pitch=3°\nsleep 0,5\nstatus\n",
    }
    results = []
    for write in (str.encode, lambda text: save(case(text))):
        for name, text in texts.items():
            (tmp_path / name).write_bytes(write("# größe in °\n" + text))
        robot, wiring, script = (tmp_path / name for name in texts)
        settings = files.settings(read_robot(robot), read_wiring(wiring))
        results.append(
            (settings, hexapod("sim", "--robot", robot, "--board", wiring, "--script", script))
        )
    assert results[0] == results[1] and "pitch=3.00" in results[0][1][1]


@pytest.mark.parametrize(
    "option, text, message",
    [
        ("robot", ROBOT.replace("femur", "femor"), "leg.femor: unknown key; did you mean femur?"),
        ("robot", ROBOT + "[servos]", "servos: unknown key; did you mean servo?"),
        ("robot", ROBOT + "[legs.right-frnt]", "did you mean right-front?"),
        ("robot", ROBOT + "coxia = 3", "leg.coxia: coxa is given twice"),
        ("robot", ROBOT.replace("tibia = 150", ""), "leg.tibia: is missing"),
        ("robot", ROBOT.replace("130", "-130"), "leg.femur: should be greater than or equal to 1"),
        ("robot", ROBOT.replace("130", "nan"), "leg.femur: should be a finite number"),
        ("robot", ROBOT.replace("130", '"130"'), "leg.femur: should be a valid number"),
        ("robot", ROBOT.replace("130", "130,5"), "not valid TOML"),
        ("robot", ROBOT + "[limits]\nbeta = [9, -9]", "limits.beta: should be [low, high]"),
        ("robot", ROBOT + "[servo]\npulse = [500, 25000]", "servo.pulse: should be less than"),
        ("robot", ROBOT + "[servo]\ndirection = 0", "servo.direction: should be 1 or -1"),
        ("robot", ROBOT + "[servo]\nhorn = 180", "servo.horn: the servo cannot reach"),
        ("robot", robot_text(belly=200), "body.belly: the robot cannot stand"),
        ("robot", ROBOT + "[stance]\nleg = 0\nreach = 190", "stance.leg: cannot go with reach,"),
        ("robot", ROBOT + "[stance]\nHeight = 90\nLEG = 5", "delete leg to use height"),
        ("robot", ROBOT + "[stance]\nreach = 0", "stance.reach: should be greater than"),
        ("robot", ROBOT + "[stance]\nheight = -90", "stance.height: should be greater than"),
        ("robot", ROBOT + "[stance]\nreach = 400", "stance: the robot cannot stand in it"),
        ("robot", ROBOT + "[servo.tibia]\nhorn = 68\ntravel = 90", "horn = 68 and travel = 90"),
        ("robot", "format = 2\nnew = 1\n" + ROBOT, "format: 2 is newer than 1"),
        ("robot", "", "body: is missing"),
        ("board", WIRING.replace("14, 13", "14, 14"), "servos.right-middle: GPIO 14 is used twice"),
        ("board", WIRING.replace("tx = 12", "tx = 13"), "uart.tx: GPIO 13 is used twice"),
        ("board", WIRING.replace("[14", "[6"), "servos.right-middle: GPIO 6 belongs to the flash"),
        ("board", WIRING.replace("[14", "[1"), "GPIO 1 belongs to the USB serial port"),
        ("board", WIRING.replace("[14", "[36"), "servos.right-middle: GPIO 36 is input-only"),
        ("board", WIRING.replace("[14", "[24"), "the esp32 has no GPIO 24"),
        ("board", WIRING.replace('"rmt:5"', "5"), "servos: too many outputs: 17 on PWM"),
        ("board", WIRING.replace("14, 13, 27", "14, 13"), "should list three outputs"),
        ("board", WIRING.replace("right-back", "#"), "servos.right-back: is missing"),
        (
            "board",
            WIRING.replace("# passkey = ", "passkey = 9"),
            "bluetooth.passkey: should be six",
        ),
        ("board", WIRING.replace('"hexapod"', '"Паук"'), "bluetooth.name: should be 1 to 29 ASCII"),
        ("board", WIRING.replace("# passkey = 12", "passkey = "), "should be six digits"),
        ("board", WIRING.replace("# passkey = 1", "passkey = 0"), "put a passkey in quotes"),
        ("board", PCA.replace("0x41:8", "0x41:16"), "a PCA9685 has channels 0 to 15"),
        ("board", PCA.replace("0x41:8", "0x41:7"), "PCA9685 0x41 channel 7 is used twice"),
        ("board", PCA.replace("pca9685.0x41", "pca9685.0x42"), "pca9685.0x42: no servo is on"),
        ("board", PCA.replace("[i2c]\nsda = 21\nscl = 22", ""), "i2c: is missing"),
        ("board", PCA + "[battery]\npin = 4\nratio = 4\nwarn = 7\ncutoff = 6", "should be on ADC1"),
        ("board", PCA + "[battery]\npin = 34\nratio = 2\nwarn = 7\ncutoff = 6", "battery.ratio"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_a_mistake_is_reported_by_file_and_key(hexapod, tmp_path, option, text, message):
    (path := tmp_path / "mine.toml").write_text(text)
    status, _, error = hexapod("build", f"--{option}", path, "--out", tmp_path / "out")
    assert status == 2 and error.startswith(f"error: {path}: ") and message in error
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "keys, setting, reach, height",
    [
        ("", "[0, 0]", 190, 150),
        ("hip = 5\nleg = 30.0", "[5, 30]", 172.58, 85),
        ("reach = 210\nheight = 90.5\nhip = 5", "[5, 0, 210, 90.5]", 210, 90.5),
        ("reach = 210", "[0, 0, 210, null]", 210, 150),
        ("height = 90", "[0, 0, null, 90]", 190, 90),
    ],
)
def test_the_file_s_stance_is_the_one_stood_in(make_rig, keys, setting, reach, height):
    rig = make_rig(f"{ROBOT}[stance]\n{keys}")
    assert json.dumps(files.settings(rig.robot, rig.sim.wiring)["stance"]) == setting
    rig.do("stand")
    assert rig.feet()[0] == pytest.approx([120 + reach, 0, -height], abs=0.3)
    assert rig.feet() == pytest.approx(np.array(rig.robot.feet), abs=0.3)


def test_the_default_file_s_commented_stance_is_its_own(tmp_path):
    text = (ROOT / "boards/robots/default.toml").read_text().replace("\nleg = 0", "\n#")
    (path := tmp_path / "mine.toml").write_text(re.sub(r"# (reach|height) =", r"\1 =", text))
    robot = read_robot(path)
    assert robot.stance.reach and robot.stance.height and robot.feet == read_robot("default").feet


def test_a_strapping_pin_is_a_note_in_the_pin_table(hexapod):
    status, out, error = hexapod("wiring")
    assert status == 0 and "uart.tx: GPIO 12 is a strapping pin" in error
    assert any("left-middle coxa" in row and "GPIO 15" in row for row in out.splitlines())


def test_the_shipped_files_are_clean():
    assert not any(read_robot(name).warnings for name in SHIPPED)
    assert not any(read_wiring(name).warnings for name in BOARDS)
