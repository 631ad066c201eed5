"""Runs on real MicroPython: the firmware over the fakes, with the host on stdin and stdout."""

import builtins
import json
import os
import sys

from . import BUILTINS, MODULES
from .chip import Chip

_print, _Interrupt = print, KeyboardInterrupt  # a program replaces them


def _host(report: dict) -> dict:
    _print(json.dumps(report))
    line = sys.stdin.readline()
    return json.loads(line) if line else {"reset": 0}


def _builder_s_modules(built: str) -> "list[str]":
    try:
        return [name.split(".")[0] for name in os.listdir(built + "/hexapod/programs")]
    except OSError:  # there are none
        return []


def run() -> None:
    setup = json.loads(sys.stdin.readline())
    with open(setup["main"]) as file:
        source = file.read()
    # Ctrl-C raises the real one, whatever that name means to a program.
    setattr(sys.modules[Chip.__module__], "KeyboardInterrupt", _Interrupt)  # noqa: B010
    sys.modules.update(MODULES)
    for name, module in MODULES.items():
        sys.modules["u" + name] = module
    if "neopixel" in _builder_s_modules(setup["built"]):  # on the chip, theirs is found first
        del sys.modules["neopixel"]
    at_power_on = list(sys.modules)

    def main() -> None:
        for name in [name for name in sys.modules if name not in at_power_on]:
            del sys.modules[name]
        MODULES["os"].chdir("/")
        sys.path[:] = [setup["library"]]
        for name, value in dict(BUILTINS, print=_print, KeyboardInterrupt=_Interrupt).items():
            setattr(builtins, name, value)
        exec(source, {"__name__": "__main__"})

    Chip.current = Chip(setup, _host)
    Chip.current.run(main)
