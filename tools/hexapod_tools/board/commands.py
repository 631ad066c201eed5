"""The firmware's own table of commands, for checking a script and for writing the help."""

import functools
import inspect
import re
import traceback
from pathlib import Path
from types import ModuleType

from hexapod.kinematics import Refusal
from hexapod_tools import paths
from hexapod_tools.errors import ToolError
from hexapod_tools.sim.importer import Importer

HELP_FILE = "hexapod/commands/help.txt"  # on the board
_FIRST = ("hexapod.commands", "hexapod.features.programs")  # for the order of the help
# The first only stands in for commands that features define, and the second needs ulab.
_LEFT_OUT = ("hexapod/commands/absent_features", "hexapod/batch")


def _refuse_twins(modules: list[ModuleType]) -> None:
    """The table keeps the first command of a name, so a second would never run."""
    files: dict[str, str] = {}
    for module in modules:
        path = Path(module.__file__ or "")
        for name in re.findall(r'(?m)^@command\(\s*"([^"]+)"', path.read_text("utf-8")):
            if name in files:
                raise ToolError(f"two commands are named {name!r}: in {files[name]} and {path}")
            files[name] = str(path)


@functools.cache
def _firmware() -> tuple[Importer, dict]:
    """What has loaded its modules, and every command that any robot can have."""
    importer = Importer(paths.PACKAGE.parent, paths.PACKAGE.parent)
    files = (
        name.removesuffix(".py").removesuffix("/__init__") for name in paths.firmware_sources()
    )
    modules = [file.replace("/", ".") for file in files if file not in _LEFT_OUT]
    try:
        # All of them, so that a mistake at the top of one is named here, before it is flashed.
        for name in (*_FIRST, *modules):
            importer.load(name)
        table = importer.load("hexapod.core.table")
    except Exception as error:
        lines = "".join(traceback.format_exception(error, limit=-1)[1:])
        raise ToolError(f"the firmware cannot be loaded:\n{lines.rstrip()}") from error
    _refuse_twins([importer.load(name) for name in modules])
    return importer, dict(table.COMMANDS)


def check(line: bytes) -> None:
    """Raises the Refusal that a robot would give this line in any state."""
    importer, _ = _firmware()
    table = importer.load("hexapod.core.table")
    try:
        request = table.read(line)
        if request and request.name == "servo":
            importer.load("hexapod.features.extras").read_arguments(request.values["[NAME]"])
    except table.Refusal as refusal:  # of its own copy of the class
        raise Refusal(refusal.code, str(refusal)) from None


def usages() -> dict[str, list[str]]:
    """What each command takes, such as ["LEG", "x=", "y="]."""
    _, commands = _firmware()
    return {
        name: [key + "=" * key.islower() for key in command.keys]
        for name, command in commands.items()
    }


def help_text() -> bytes:
    """As the firmware's core/help.py reads it."""
    _, commands = _firmware()
    groups: dict[str, list[str]] = {}
    for name, usage in usages().items():
        summary, *more = (inspect.getdoc(commands[name].run) or "").splitlines() or [""]
        first, _, action = name.partition(" ")
        heading = f"{'  ' * bool(action)}{' '.join([name, *usage])} - {summary}"
        lines = [heading, *(f"  {line}" for line in more if line)]
        groups.setdefault(first, []).extend(lines)
    listing = "\r\n".join(f"# {lines[0]}" for lines in groups.values()).encode()
    details = "".join(f"{line}\n" for lines in groups.values() for line in lines).encode()
    return b"%4d" % len(listing) + listing + details
