"""An error in the firmware's own code names its file and line, from source and as it is flashed."""

import shutil
import subprocess
import sys

import pytest

from hexapod_tools import paths
from hexapod_tools.board.build import build
from rig import read_robot, read_wiring

KINDS = ["cpython", "packed", "with lines"]
# A file, and a line of it to put a mistake before.
AT_START_UP = ("motion/workspace.py", "        self.earlier = zeros(18)")
IN_A_COMMAND = ("motion/planner.py", "        middle = Pose(*[new if new == old")
IN_THE_MOTION = ("motion/walker.py", "        rhythm = self._rhythm\n")


@pytest.fixture
def edited(make_rig, monkeypatch, tmp_path):
    """A robot whose owner has mistyped a name in these places, and how each is to be named."""

    def make(kind, *places):
        shutil.copytree(paths.PACKAGE, package := tmp_path / "source/hexapod")
        monkeypatch.setattr(paths, "PACKAGE", package)
        named = []
        for file, line in places:
            before, after = (package / file).read_text().split(line, 1)
            (package / file).write_text(f"{before}        mistyped\n{line}{after}")
            place = f" line {before.count(chr(10)) + 1}"
            if kind == "packed":
                start = before[: before.rindex("    def ")].count("\n") + 1
                place = f", in the function at line {start}"
            named.append(f"hexapod/{file}{place}: NameError: name 'mistyped'")
        if kind == "cpython":
            return make_rig(), *named
        out = tmp_path / "build"
        build(read_robot("default"), read_wiring("esp32-direct"), out, lines=kind != "packed")
        return make_rig(micropython=True, folder=out), *named

    return make


@pytest.mark.parametrize("kind", KINDS)
def test_at_start_up(edited, kind):
    rig, named = edited(kind, AT_START_UP)
    rig.sleep(0.3)
    (fault,) = rig.events()
    assert fault.startswith(f"evt fault internal start-up failed: {named}")
    calls = [line.split()[1].rstrip(",") for line in rig.lines if line.startswith("#   ")]
    assert calls[-3:] == ["hexapod/robot.py", "hexapod/robot.py", "hexapod/motion/workspace.py"]
    assert rig.refused("stand").startswith(f"err state start-up failed: {named}")
    assert rig.send("help") == rig.send("off") == {} and rig.limp()


@pytest.mark.parametrize("kind", KINDS)
def test_in_a_command_and_in_the_motion(edited, kind):
    rig, in_a_command, in_the_motion = edited(kind, IN_A_COMMAND, IN_THE_MOTION)
    rig.do("stand")
    rig.send("pose z=500 fit=1")
    assert f"please report it: {in_a_command}" in rig.refused("pose z=501 fit=1")
    assert "# Traceback (most recent call last):" in rig.lines
    rig.do("stand", "walk vy=50")
    assert rig.events()[0].startswith(f"evt fault internal {in_the_motion}")


def test_each_different_error_is_told_once_though_their_type_is_the_same(standing):
    def one(*_):
        raise ValueError("one")

    def two(*_):
        raise ValueError("two")

    def one_elsewhere(*_):
        raise ValueError("one")

    standing.send("watch hz=25")
    for planted in (one, two, one_elsewhere, one, two):
        standing.module("commands.watch").details = planted
        standing.sleep(0.3)
    told = [event for event in standing.events() if event.startswith("evt error report ")]
    assert [event.split(": ")[-1] for event in told] == ["one", "two", "one"]


def test_a_mistake_at_the_top_of_a_module_is_named_before_it_is_flashed(tmp_path):
    shutil.copytree(paths.PACKAGE, tmp_path / "hexapod")
    (tmp_path / "hexapod/links/usb.py").write_text("import sys\nmistyped\n")
    command = [sys.executable, "-m", "hexapod_tools", "build"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1 and not (tmp_path / "build/main.py").exists()
    assert 'usb.py", line 2' in done.stderr and "NameError: name 'mistyped'" in done.stderr
