"""Running the real tools against the emulated chip, and reading its files."""

import re
import subprocess
import sys

from emulator import chip, flash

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
