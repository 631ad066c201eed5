"""A program in Python: loading it, forgetting it again, and saying where it went wrong."""

import builtins
import sys

from micropython import alloc_emergency_exception_buf

from hexapod.core.events import traceback_of
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from hexapod.program import Robot

_RESERVE_BYTES = const(896)  # room to end a program that has taken all the rest, and to say so
_ERROR_BYTES = const(128)  # and for MicroPython to note the line at which it did


class Python:
    def __init__(self, folder: str, file: str, say: "Callable[[str], None]") -> None:
        self._folder, self._file, self._say = folder, file, say
        self._modules_before = list(sys.modules)
        self._real_print = print
        self._reserve = bytearray(_RESERVE_BYTES)
        alloc_emergency_exception_buf(_ERROR_BYTES)

    async def run(self, robot: "Robot") -> None:
        sys.path.insert(0, self._folder)
        # The real one would block the loop, and could land in the middle of a reply.
        builtins.print = self._print
        await builtins.__import__(self._file[: -len(".py")]).main(robot)

    def _print(self, *values: object, sep: str = " ", end: str = "", file: "Any" = None) -> None:
        if file:
            self._real_print(*values, sep=sep, end=end or "\n", file=file)
        else:
            self._say(sep.join([str(value) for value in values]))

    def free_reserve(self) -> None:
        self._reserve = None

    def unload(self) -> None:
        builtins.print = self._real_print
        if self._folder in sys.path:
            sys.path.remove(self._folder)
        for name in list(sys.modules):
            if name not in self._modules_before and not name.startswith("hexapod."):
                del sys.modules[name]

    def describe(self, error: "Any") -> str:
        """The last place in the builder's own files that the traceback names, and its message."""
        place, message = self._file, []
        for line in traceback_of(error).split("\n"):
            _, ours, rest = line.partition('  File "%s/' % self._folder)
            if ours:  # the rest is: wave.py", line 12, in main
                place = "".join(rest.replace('"', "").split(",")[:2])
            elif line and not (line.startswith("  File ") or line.startswith("Traceback ")):
                message.append(line)
        return "%s: %s" % (place, " ".join(message))
