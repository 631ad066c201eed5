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
from hexapod_tools.pack import pack


def _for_the_board(source: str, arch: str | None) -> str:
    """Given an architecture, turn each `# native` or `# viper` comment into that decorator.

    The source cannot hold the decorators themselves, as CPython has no `micropython`.
    """
    # Imports for the type checker are never run, but their names would still take RAM.
    source = source.replace("TYPE_CHECKING = False\nif TYPE_CHECKING:", "if False:")
    if not arch:
        return source
    viper = "native" if arch == "x64" else "viper"  # 64-bit viper misreads negative array items
    source = re.sub(r"(?m)^( *)# native$", r"\1@micropython.native", source)
    return re.sub(r"(?m)^( *)# viper$", rf"\1@micropython.{viper}", source)


def compile_module(source: str, name: str, out: Path, arch: str | None = None) -> None:
    """Compile to .mpy, without line numbers, which cost RAM."""
    source = _for_the_board(source, arch)
    out.parent.mkdir(parents=True, exist_ok=True)
    command = [mpy_cross.mpy_cross, "-O3", "-s", name, "-o", str(out)]
    command += [f"-march={arch}", "-"] if arch else ["-"]
    done = subprocess.run(command, input=source.encode(), capture_output=True)
    if done.returncode:
        raise ToolError(f"mpy-cross failed on {name}: {done.stderr.decode()}")


def _module_name(path: Path) -> str:
    parts = ("hexapod", *path.relative_to(paths.PACKAGE).with_suffix("").parts)
    return ".".join(parts).removesuffix(".__init__")


def build(
    robot: Robot, wiring: Wiring, out: Path, arch: str | None = None, packed: bool = True
) -> list[Path]:
    """Write the tree, and return its files relative to `out`, with main.py last."""
    package = out / "hexapod"
    if any(package.rglob("*.py")) or (out.is_file()):
        raise ToolError(f"{out} holds source files or is a file; choose another folder")
    shutil.rmtree(package, ignore_errors=True)
    modules = {_module_name(path): path for path in sorted(paths.PACKAGE.rglob("*.py"))}
    sources = {
        name: _for_the_board(path.read_text("utf-8"), arch) for name, path in modules.items()
    }
    for name, source in (pack(sources) if packed else sources).items():
        target = package / modules[name].relative_to(paths.PACKAGE).with_suffix(".mpy")
        compile_module(source, modules[name].name, target, arch)
    shutil.copy(paths.PACKAGE / "commands" / "help.txt", package / "commands")
    (out / "settings.json").write_bytes(storage.encode(files.settings(robot, wiring)))
    shutil.copy(paths.MAIN, out)
    written = sorted(path.relative_to(out) for path in package.rglob("*") if path.is_file())
    return [*written, Path("settings.json"), Path("main.py")]
