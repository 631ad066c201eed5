"""Running the real tools against the emulated chip, and reading its files."""

import re
import subprocess
import sys

from emulator import chip, flash
from emulator.script import expect, send, sleep
from library import EXAMPLE, WIRING, assert_poses_safely

# A module's command, with a clock that runs slow. On a busy computer the emulator falls behind
# real time, and the command's time-outs would take that for a board that does not answer.
PATIENT = """
import runpy, sys, time
real = time.monotonic
time.monotonic = lambda *_: real() / 5
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""


def run_module(*words, status=0, cwd=None):
    command = [sys.executable, "-c", PATIENT, *words]
    done = subprocess.run(command, capture_output=True, text=True, input="", cwd=cwd)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def flashed(content, *words, status=0, **options):
    """The chip's flash after `hexapod flash`, and what that printed."""
    with chip.plugged_in(content, bootloader=1, **options) as board:
        printed = run_module("hexapod_tools", "flash", "--port", board.port, *words, status=status)
    return board.flash, printed


def adding(content, files):
    disk = flash.file_system(content)
    for name, data in files.items():
        if folder := name.rpartition("/")[0]:
            disk.makedirs(folder, exist_ok=True)
        with disk.open(name, "wb") as file:
            file.write(data)
    return flash.with_files(content, disk)


def files_on(content):
    disk, found = flash.file_system(content), {}
    for folder, _, names in disk.walk("/"):
        for name in (f"{folder}/{name}".lstrip("/") for name in names):
            with disk.open(name, "rb") as file:
                found[name] = file.read()
    return found


def complaints(run):
    return re.findall(r"^(?:err|evt fault|evt error).*", run.console, re.MULTILINE)


def assert_the_example_works(content, solver):
    """With the library's example as main.py. `solver` is the file that its import must find."""
    use_both = (
        "from hexapod import batch, kinematics as k; leg = k.Leg(0, (0, 0, 0), 0, (60, 130, 150));"
        " print(k.__file__, batch.solve_feet(leg, [(190, 0, -150), (500, 0, 0)])[1])"
    )
    content = adding(content, {"main.py": EXAMPLE.read_bytes()})
    script = expect(">>>") + send(use_both, ">>>") + sleep(100)
    run = chip.run(content, script, WIRING.outputs, bootloader=1, ledc=2)
    assert "Traceback" not in run.console, run.console
    assert f"{solver} [None, ('reach', 0, 'far')]" in run.lines, run.console
    assert_poses_safely([run.pulses_at(ms) for ms in range(0, int(run.typed[-1].ms) + 100, 20)])
