"""Turning the firmware and a robot's files into the tree that goes on a board."""

import re
import shutil
import subprocess
from pathlib import Path

import mpy_cross

from hexapod import storage
from hexapod_tools import files, paths
from hexapod_tools.errors import ToolError
from hexapod_tools.files.robot import Robot
from hexapod_tools.files.wiring import Wiring


def compile_module(source: str, name: str, out: Path, arch: str | None = None) -> None:
    """Compile to .mpy, without line numbers, which cost RAM.

    Given an architecture, each function under a `# native` comment becomes machine code. The
    source cannot hold the decorator itself, as CPython has no `micropython` to take it from.
    """
    # Imports for the type checker are never run, but their names would still take RAM.
    source = source.replace("TYPE_CHECKING = False\nif TYPE_CHECKING:", "if False:")
    if arch:
        source = re.sub(r"(?m)^( *)# native$", r"\1@micropython.native", source)
    out.parent.mkdir(parents=True, exist_ok=True)
    command = [mpy_cross.mpy_cross, "-O3", "-s", name, "-o", str(out)]
    command += [f"-march={arch}", "-"] if arch else ["-"]
    done = subprocess.run(command, input=source.encode(), capture_output=True)
    if done.returncode:
        raise ToolError(f"mpy-cross failed on {name}: {done.stderr.decode()}")


def build(robot: Robot, wiring: Wiring, out: Path, arch: str | None = None) -> list[Path]:
    """Write the tree, and return its files relative to `out`, with main.py last."""
    package = out / "hexapod"
    if any(package.rglob("*.py")) or (out.is_file()):
        raise ToolError(f"{out} holds source files or is a file; choose another folder")
    shutil.rmtree(package, ignore_errors=True)
    for source in sorted(paths.PACKAGE.rglob("*.py")):
        target = package / source.relative_to(paths.PACKAGE).with_suffix(".mpy")
        compile_module(source.read_text("utf-8"), source.name, target, arch)
    shutil.copy(paths.PACKAGE / "commands" / "help.txt", package / "commands")
    (out / "settings.json").write_bytes(storage.encode(files.settings(robot, wiring)))
    shutil.copy(paths.MAIN, out)
    written = sorted(path.relative_to(out) for path in package.rglob("*") if path.is_file())
    return [*written, Path("settings.json"), Path("main.py")]
