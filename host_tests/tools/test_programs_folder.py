"""The folder of programs: where it is looked for, its mistakes, and what is built from it."""

import re
from pathlib import Path

import pytest

from hexapod_tools.errors import FileError
from hexapod_tools.files import settings
from hexapod_tools.programs import read_programs
from rig import ROOT, programs_from, read_robot, read_wiring, wiring_text

MAIN = "async def main(robot):\n    "


def listed(hexapod, *options):
    Path("list.script").write_text("play")
    status, out, error = hexapod("sim", "--script", "list.script", *options)
    assert status == 0, error
    return out.split("programs=")[1].split("\n")[0]


def test_it_is_found_beside_the_two_files_or_named_or_else_the_shipped_one(hexapod):
    assert listed(hexapod) == "dance,first-pose,patrol,square,stretch,wave"
    Path("mine").mkdir()
    assert "Wrote mine/programs" in hexapod("init", "mine/robot.toml")[1]
    for option in (("--robot", "mine/robot.toml"), ("--board", "mine/wiring.toml")):
        assert listed(hexapod, *option) == "dance,wave"
    Path("programs").mkdir()
    assert listed(hexapod) == "" and listed(hexapod, "--programs", "mine/programs") == "dance,wave"
    assert hexapod("init")[0] == 0 and not any(Path("programs").iterdir())
    status, _, error = hexapod("build", "--programs", "nowhere")
    assert status == 2 and "nowhere: no such folder" in error


@pytest.mark.parametrize(
    "name, text, message",
    [
        ("a.txt", "stand\n\nstnad", "line 3: no command 'stnad'; did you mean stand?"),
        ("a.txt", "sleep soon", "line 1: sleep takes a number"),
        ("a.txt", "stand\nrepeat 2\nsit", "line 2: this repeat has no end"),
        ("a.txt", "stand\nend", "line 2: this end has no repeat"),
        ("a.txt", "repeat\n# nothing\nend", "line 3: there is nothing to repeat"),
        ("a.txt", "repeat 0\nsit\nend", "line 1: repeat takes a count from 1"),
        ("a.txt", "repeat 2.5\nsit\nend", "line 1: repeat takes a count from 1"),
        ("a.txt", "repeat\n" * 9 + "sit\n" + "end\n" * 9, "line 9: repeats go at most 8 deep"),
        ("a.txt", "play b", "line 1: no program 'b'"),
        ("a.py", MAIN + "print(", "line 2: '(' was never closed"),
        ("a.py", MAIN + "match robot:\n        case 1: pass", "line 2: MicroPython cannot compile"),
        ("a.py", MAIN + "robot.send('stand')", "line 2: this does nothing without `await`"),
        ("a.py", "async def f(): pass\n" + MAIN + "f()", "line 3: this does nothing without"),
        ("a.py", MAIN + "import asyncio", "line 2: programs do not run under asyncio"),
        ("a.py", "def main(robot): pass", "line 1: write `async def main(robot):`"),
        ("a.py", "async def main(): pass", "line 1: write `async def main(robot):`"),
        ("a.py", "x = 1\0", "line 1: "),
        ("a.py", "x = " + "(" * 5000, "line 1: "),
        ("random.py", MAIN + "pass", "rename it: the robot has a module `random`"),
        ("utime.py", MAIN + "pass", "rename it: the robot has a module `utime`"),
        ("dht.py", MAIN + "import dht", "rename it: the robot has a module `dht`"),
        ("a.py", MAIN + "input('Go?')", "line 2: input() blocks the robot's loop"),
        ("a.py", MAIN + "if input() == 'y': pass", "line 2: input() blocks"),
        ("a.py", "from builtins import input as ask\nask()\n" + MAIN + "0", "line 2: input() "),
        ("my dance.txt", "stand", "rename it: a program's name is"),
        ("tänze.txt", "stand", "rename it: a program's name is"),
        ("12.txt", "stand", "rename it: a program's name is"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_is_named_by_file_and_line_and_nothing_is_built(hexapod, name, text, message):
    Path("programs").mkdir()
    Path("programs", name).write_text(text)
    status, _, error = hexapod("build")
    assert status == 2 and f"programs/{name}: {message}" in error and not Path("build").exists()


def test_mistakes_of_the_folder_as_a_whole():
    for files, message in (
        ({"a.txt": "sit", "A.py": MAIN + "pass"}, "`play a` is a.txt"),
        ({f"p{n}.txt": "sit" for n in range(41)}, "41 programs, and a robot takes 40"),
        ({"long.txt": ("pose " + "x=1." + "0" * 180 + "\n") * 6000}, "a robot takes 1024 KB"),
    ):
        with pytest.raises(FileError, match=message):
            programs_from(files)
    (warning,) = programs_from({"a.py": "async def mian(robot): pass"}).warnings
    assert "it has no `async def main(robot)`" in warning


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_any_encoding_gives_the_same_build_and_litter_is_passed_over(tmp_path, encoding):
    files = {"a.txt": "# Tänze\nPose roll = 5°\nsleep 0,5\n", "b.py": MAIN + "print('Tänze')\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding, newline="\r\n")
    for litter in ("._a.txt", "~$a.txt", "notes.md", "b.py~", "old/broken.py", "__pycache__/b.pyc"):
        (tmp_path / litter).parent.mkdir(exist_ok=True)
        (tmp_path / litter).write_bytes(b"\0\xff(")
    built = read_programs(tmp_path).board_files()
    assert built == programs_from(files).board_files() and len(built) == 2
    assert built["hexapod/programs/a.steps"] == b"2 pose roll=5deg\n3 sleep 0.5\n"


def test_a_build_carries_them_and_drops_those_that_have_gone(hexapod):
    hexapod("init")
    assert hexapod("build", "--out", ".")[0] == 0
    Path("programs/dance.txt").unlink()
    assert hexapod("build", "--out", ".")[0] == 0
    assert [path.name for path in Path("hexapod/programs").iterdir()] == ["wave.mpy"]
    Path("play.script").write_text("play wave\nwait")
    options = ("--storage", ".", "--runtime", "micropython", "--script", "play.script")
    assert "evt play name=wave ended=done" in hexapod("sim", *options)[1]


def test_a_script_repeats_in_the_same_way_from_the_computer(hexapod):
    Path("s.txt").write_text("repeat 2\nfk 0\nrepeat 3\nplay\nend\nend\nrepeat 1\ninfo\nend")
    out = hexapod("sim", "--script", "s.txt")[1]
    replies = [line[3:5] for line in out.splitlines() if line.startswith("ok")]
    assert replies == ["p1", "pr", "pr", "pr"] * 2 + ["ve"]


@pytest.mark.parametrize(
    "table, status, message",
    [
        ('pin = 0\nprogram = "dance"', 0, "No mistakes found"),
        ('pin = 0\nprogram = "dnace"', 2, "button.program: no 'dnace' in "),
        ('pin = 14\nprogram = "dance"', 2, "button.pin: GPIO 14 is used twice"),
        ('pin = 36\nprogram = "dance"', 0, "GPIO 36 has no pull resistor for the button"),
        ('pin = 0\nprogram = "dance"\nactive = "high"', 0, "the button would never read open"),
    ],
)
def test_check_knows_the_button(hexapod, table, status, message):
    Path("wiring.toml").write_text(wiring_text(extra="[button]\n" + table))
    result, out, error = hexapod("check")
    assert result == status and message in out + error


def test_a_format_1_wiring_with_a_button_opens_whole():
    wiring = read_wiring(ROOT / "host_tests/formats/1/wiring-button.toml")
    button = settings(read_robot("default"), wiring)["button"]
    assert button == {"pin": 18, "program": "dance", "active": "high"} and not wiring.warnings


@pytest.mark.parametrize(
    "files, message",
    [
        ({"neopixel.py": MAIN + "pass"}, "neopixel.py: .* will import yours in its place"),
        ({"a.py": MAIN + "import dht", "dht.py": ""}, "dht.py: .* will import yours"),
        ({"a.py": MAIN + "import umqtt.simple", "umqtt/simple.py": ""}, "umqtt: .* import yours"),
        ({"a.py": MAIN + "import utime", "utime.py": ""}, "utime.py: .* loads that in place of"),
        ({"a.py": MAIN + "import math", "math/x.py": ""}, "math: .* loads that in place of"),
        ({"a.py": MAIN + "if robot is None: input()"}, r"a.py: line 2: input\(\) blocks"),
        ({"a.py": MAIN + "import b", "b.py": "def f(): input()"}, r"b.py: line 1: input\(\)"),
        ({"a.py": "import sys\n" + MAIN + "sys.stdin.read(1)"}, "line 3: sys.stdin.read"),
        ({"a.py": "from usys import stdin as s\n" + MAIN + "s.buffer.readline()"}, "readline"),
    ],
)
def test_what_may_work_draws_a_warning_and_is_built(files, message):
    programs = programs_from(files)
    (warning,) = programs.warnings
    assert re.search(message, warning) and len(programs.board_files()) == len(files)


@pytest.mark.parametrize(
    "code",
    [
        "def input(): pass\ninput()",
        "from b import input\ninput()",
        "from b import *\ninput()",
        "b.input()",
        "def f(input): input()",
        "class A:\n def input(self): self.input()\nA().input()",
        "open('x').readline()",
    ],
)
def test_a_builder_s_own_input_is_left_alone(code):
    files = {"a.py": f"import b\n{code}\n{MAIN}pass", "b.py": "def input(): pass"}
    assert not programs_from(files).warnings


@pytest.mark.parametrize("command", ["check", "build", "sim", "flash"])
def test_a_background_program_must_be_in_the_folder(hexapod, command):
    hexapod("init")
    Path("wiring.toml").write_text(wiring_text(extra='[programs]\nbackground = ["wave", "lihgts"]'))
    status, _, error = hexapod(command)
    assert status == 2
    assert "programs.background: no 'lihgts' in programs; it has dance, wave" in error
