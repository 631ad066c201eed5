"""Runs on real MicroPython: the firmware over the fakes, with the host on stdin and stdout."""

import builtins
import json
import os
import sys

from . import BUILTINS, MODULES
from .chip import Chip

_print = print  # a program replaces it


def _host(report: dict) -> dict:
    _print(json.dumps(report))
    line = sys.stdin.readline()
    return json.loads(line) if line else {"reset": 0}


def run() -> None:
    setup = json.loads(sys.stdin.readline())
    with open(setup["main"]) as file:
        source = file.read()
    os.chdir(setup["built"])
    sys.modules.update(MODULES)
    for name, module in MODULES.items():
        sys.modules["u" + name] = module
    at_power_on = list(sys.modules)

    def main() -> None:
        for name in [name for name in sys.modules if name not in at_power_on]:
            del sys.modules[name]
        sys.path[:] = [setup["library"]]
        for name, value in dict(BUILTINS, print=_print).items():
            setattr(builtins, name, value)
        exec(source, {"__name__": "__main__"})

    Chip.current = Chip(setup, _host)
    Chip.current.run(main)
