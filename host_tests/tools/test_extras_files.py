"""The wiring file's [extras], and what the tools make of them."""

import csv
import re
from pathlib import Path

import pytest

from hexapod.kinematics import Refusal
from hexapod_tools.board import commands
from hexapod_tools.errors import FileError
from hexapod_tools.files import outputs
from rig import BOARDS, ROOT, _read, read_wiring, wiring_text

SAMPLE = ROOT / "host_tests/formats/1/wiring-extras.toml"
PCA = wiring_text("esp32-pca9685")
HEAD = PCA + '[extras.head]\noutput = "0x40:9"\n'
NO_UART = re.sub(r"(?s)\[uart\].*?\n\n", "", wiring_text())


def tables(*outputs):
    return "".join(f"[extras.s{n}]\noutput = {each!r}\n" for n, each in enumerate(outputs))


def test_the_released_format_opens():
    wiring = read_wiring(SAMPLE)
    assert [
        (extra.name, extra.output, extra.joint.reach, extra.rest) for extra in wiring.extras
    ] == [
        ("head", ("0x40", 11), (-45, 45), 0),
        ("left-claw", ("pwm", 13), (-20, 42.5), 10),
        ("tail", ("rmt", 14), (-135, 135), 0),
        ("mast_2", ("0x42", 15), (15, 80), 15),
    ]
    assert wiring.oscillators["0x42"] == 26_500_000 and not wiring.warnings


@pytest.mark.parametrize(
    "text, words",
    [
        (PCA + tables("0x40:8"), "s0.output: .* twice: for right-back tibia and s0 .*: 9, 10, 11,"),
        (PCA + tables(13, "rmt:13"), "s1.output: GPIO 13 is used twice.*GPIOs: 2, 4, 5, 14,"),
        (PCA + tables(21), "s0.output: GPIO 21 is used twice: for i2c sda"),
        (PCA + tables(34), "input-only, so it cannot drive the s0 servo. Use one of"),
        (PCA + tables(6), "belongs to the flash"),
        (wiring_text() + tables(14), "No GPIO is free for it, so move servos to a PCA9685"),
        (wiring_text("esp32-pca9685-single") + tables("0x40:1"), "That PCA9685 is full"),
        (NO_UART + tables(12), 's0.output: too many outputs: 17 on PWM.*write "rmt:12"'),
        (PCA + tables(*(f"rmt:{n}" for n in (4, 5, 13, 14, 18, 19, 23, 25))), "s7.*write 25,"),
        (PCA + tables(*(f"0x42:{n}" for n in range(9))), "has 9 servos, and a robot takes 8"),
        (NO_UART + tables("0x40:0"), "i2c: is missing"),
        (PCA + "[extras.head]\n", "extras.head.output: is missing"),
        (PCA + "[extras]\nneck = 13\n", r"\[extras.neck\]\noutput = 13"),
        (PCA + "[extras]\noutput = 13\n", r"\[extras.head\]\noutput = 13"),
        (PCA + "[[extras]]\noutput = 13\n", r"as in \[extras.head\]"),
        (PCA + '[extras."Left claw"]\noutput = 13\n', r"write \[extras.left-claw\]"),
        (PCA + '[extras."a,b=c"]\noutput = 13\n', r"write \[extras.a-b-c\]"),
        (PCA + '[extras."tête"]\noutput = 13\n', "a name is a letter from a to z"),
        (PCA + "[extras.1]\noutput = 13\n", "a name is a letter from a to z"),
        (HEAD + "[extras.HEAD]\noutput = 13\n", "extras.HEAD: head is given twice"),
        (HEAD + "limit = [0, 9]\n", "extras.head.limit: unknown key; did you mean limits"),
        (HEAD + "limits = [95, 120]\n", "head.limits: leave it no room .* from -90 to 90"),
        (HEAD + "limits = [-9, 9]\nrest = 10\n", "head.rest: should be from -9 to 9"),
        (HEAD + "pulse = [1500, 1501]\n", "head.pulse: leaves it no room"),
        (HEAD + "pulse = [150, 600]\n", "not PCA9685 counts"),
    ],
    ids=lambda each: "wiring" if len(each) > 200 else None,
)
def test_a_mistake_is_named_with_its_cure(text, words):
    with pytest.raises(FileError, match=words):
        _read(read_wiring, text)


def test_servos_that_are_listed_among_the_legs_get_the_tables_to_write():
    with pytest.raises(FileError, match="servos.claw: is not a leg") as error:
        _read(read_wiring, PCA.replace("\nleft-back", '\nclaw = ["0x40:9", 13]\nleft-back'))
    extras = _read(read_wiring, PCA + str(error.value).split("\n", 1)[1]).extras
    assert {extra.name: extra.output.channel for extra in extras} == {"claw1": 9, "claw2": 13}


@pytest.mark.parametrize(
    "text, words",
    [(HEAD + "limits = [0, 180]", "write [-90, 90]"), (PCA + tables(12), "strapping pin")],
    ids=["limits", "pin"],
)
def test_what_is_likely_a_mistake_draws_a_warning(text, words):
    (warning,) = _read(read_wiring, text).warnings
    assert words in warning


@pytest.mark.parametrize("board", [name for name in BOARDS if name != "esp32-direct"])
def test_the_head_in_a_shipped_wiring_can_be_uncommented(board):
    wiring = _read(read_wiring, re.sub(r"# (\[extras|output|limits)", r"\1", wiring_text(board)))
    assert len(wiring.extras) == 1 and not wiring.warnings


def test_check_and_wiring_show_them(hexapod):
    assert re.search(r"left-claw servo\W+GPIO 13\W+PWM", hexapod("wiring", "--board", SAMPLE)[1])
    status, out, _ = hexapod("check", "--board", SAMPLE)
    assert status == 0 and re.search(r"left-claw\W+-20\W+42.5\W+10\W+120", out)


def test_a_script_s_servo_lines_are_checked_before_it_runs():
    for line in (b"servo", b"servo head", b"servo head angle=5 t=1"):
        commands.check(line)
    with pytest.raises(Refusal, match="unknown key 'angel'"):
        commands.check(b"servo head angel=5")


@pytest.mark.parametrize("physics", [False, pytest.param(True, marks=pytest.mark.long)])
def test_the_trace_ends_with_their_pulses(hexapod, physics):
    Path("script.txt").write_text("servo tail angle=27\nsleep 1\n")
    words = ["sim", "--board", SAMPLE, "--script", "script.txt", "--trace", "trace.csv"]
    assert hexapod(*words, *["--physics"] * physics)[0] == 0
    first, *_, last = csv.reader(Path("trace.csv").read_text().splitlines())
    assert first[-5] == ("heading" if physics else "deg17") and len(first) == len(last)
    assert first[-4:] == ["us_head", "us_left-claw", "us_tail", "us_mast_2"]
    assert last[-4:] == ["0", "0", "1700.00", "0"]
    trace = Path("trace.csv").read_bytes()
    assert outputs.is_trace(trace) and not outputs.is_trace(trace.replace(b"\n", b",notes\n", 1))
