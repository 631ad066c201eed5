"""The firmware's own table of commands, for checking a script and for writing the help."""

import functools
import inspect
import traceback
from types import ModuleType

from hexapod.kinematics import Refusal
from hexapod_tools import paths
from hexapod_tools.errors import ToolError
from hexapod_tools.sim.importer import Importer

HELP_FILE = "hexapod/commands/help.txt"  # on the board


@functools.cache
def _firmware() -> tuple[ModuleType, dict]:
    """Its module core.table, and every command that any robot can have."""
    importer = Importer(paths.PACKAGE.parent, paths.PACKAGE.parent)
    features = sorted(path.parent.name for path in paths.PACKAGE.glob("features/*/__init__.py"))
    try:
        for name in ("commands", *(f"features.{feature}" for feature in features)):
            importer.load(f"hexapod.{name}")
        table = importer.load("hexapod.core.table")
        for command in list(table.COMMANDS.values()):
            if isinstance(command.run, str):
                importer.load(command.run)
        importer.load("hexapod.core.help")
    except Exception as error:
        lines = "".join(traceback.format_exception(error, limit=-1)[1:])
        raise ToolError(f"the firmware cannot be loaded:\n{lines.rstrip()}") from error
    return table, dict(table.COMMANDS)


def check(line: bytes) -> None:
    """Raises the Refusal that a robot would give this line in any state."""
    table, _ = _firmware()
    try:
        table.read(line)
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
    """A line for each command, with its details and its actions indented under it."""
    _, commands = _firmware()
    groups: dict[str, list[str]] = {}
    for name, usage in usages().items():
        summary, *details = (inspect.getdoc(commands[name].run) or "").splitlines() or [""]
        first, _, action = name.partition(" ")
        heading = f"{'  ' * bool(action)}{' '.join([name, *usage])} - {summary}"
        lines = [heading, *(f"  {line}" for line in details if line)]
        groups.setdefault(first, []).extend(lines)
    return "".join(f"{line}\n" for lines in groups.values() for line in lines).encode()
