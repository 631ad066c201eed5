"""A program in Python: loading it, forgetting it again, and saying where it went wrong.

It shares the interpreter with the firmware. So whatever it may have changed that the firmware
relies on is put back after each of its turns.
"""

import builtins
import gc
import os
import sys

from micropython import alloc_emergency_exception_buf

from hexapod import __frozen__
from hexapod.features.programs.output import FOR_A_PRINT, say
from hexapod.native import const, forget_module, import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from hexapod.core.link import Link
    from hexapod.program import Robot

_MISTAKES = "features.programs.mistakes"
# To end a program that has taken all the rest, and say so. The frozen image can spare more, which
# keeps `off` quick even if what the program took outlives it.
_RESERVE_BYTES = 1408 if __frozen__ else 896
_ERROR_BYTES = const(128)  # for MicroPython to note the line at which the heap ran out


def _other_modules() -> "list[str]":
    return [name for name in sys.modules if not name.startswith("hexapod.")]


# As they are before any program has run.
_home, _path, _modules = os.getcwd(), sys.path[:], _other_modules()
_real_print, _real_interrupt = print, KeyboardInterrupt
# Nothing tells a KeyboardInterrupt that a program raises from Ctrl-C's. So in a program that name
# means this class, with which it can neither end the firmware nor catch a real Ctrl-C.
_own_interrupt = type("KeyboardInterrupt", (BaseException,), {})
# For each program that runs, the modules that it may use: all that were there at its last import.
_in_use: "dict[Python, list[str]]" = {}
_reserve: "list[bytearray]" = []  # one for all, as they end one at a time


class Python:
    def __init__(self, folder: str, file: str, links: "list[Link]") -> None:
        self._folder, self._file, self._links = folder, file, links
        self._working_folder, self._module_count = _home, 0
        self._path: "list[str] | None" = None  # as its last turn found it: comparing is quicker
        self._is_ending = False
        alloc_emergency_exception_buf(_ERROR_BYTES)

    async def run(self, robot: "Robot") -> None:
        self._module_count = 0  # so that `leave` notes its modules, even if none is new
        await builtins.__import__(self._file[: -len(".py")]).main(robot)

    def enter(self) -> None:
        builtins.KeyboardInterrupt = _own_interrupt
        self._module_count = len(sys.modules)
        if not (_reserve or self._is_ending):
            _reserve.append(bytearray(_RESERVE_BYTES))
        if sys.path != self._path:
            if self._folder not in sys.path:
                sys.path.insert(0, self._folder)
                # The real one would block the loop, and could land in the middle of a reply.
                builtins.print = self._print
            self._path = sys.path[:]
        if self._working_folder != _home:
            os.chdir(self._working_folder)

    def leave(self) -> None:
        builtins.KeyboardInterrupt = _real_interrupt
        gc.enable()
        self._working_folder = os.getcwd()
        if self._working_folder != _home:
            os.chdir(_home)
        if sys.path != self._path:
            sys.path.extend([folder for folder in _path if folder not in sys.path])
        if len(sys.modules) != self._module_count and not self._is_ending:
            _in_use[self] = _other_modules()

    def _print(self, *values: object, sep: str = " ", end: str = "", file: "Any" = None) -> None:
        if file:
            _real_print(*values, sep=sep, end=end or "\n", file=file)
        else:
            for line in sep.join([str(value) for value in values]).split("\n"):
                say(self._links, "print ", line, FOR_A_PRINT)

    def free_reserve(self) -> None:
        self._is_ending = True
        _reserve.clear()

    def unload(self) -> None:
        _in_use.pop(self, None)
        self._working_folder = _home
        sys.modules.pop(self._file[: -len(".py")], None)
        kept = sum(_in_use.values(), _modules)
        for name in _other_modules():
            if name not in kept:
                del sys.modules[name]
        if not _in_use:
            builtins.print = _real_print
            sys.path[:] = _path

    def describe(self, error: BaseException) -> str:
        try:
            return import_module(_MISTAKES).describe(error, self._folder, self._file)
        finally:
            forget_module(_MISTAKES)
