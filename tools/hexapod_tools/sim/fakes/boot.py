"""Runs on real MicroPython: the firmware over the fakes, with the host on stdin and stdout."""

import builtins
import json
import sys

from . import MODULES
from .chip import Chip


def _host(report: dict) -> dict:
    print(json.dumps(report))
    line = sys.stdin.readline()
    return json.loads(line) if line else {"reset": 0}


def run() -> None:
    setup = json.loads(sys.stdin.readline())
    with open(setup["main"]) as file:
        source = file.read()
    sys.path.insert(0, setup["library"])
    sys.modules.update(MODULES)
    builtins.open = MODULES["os"].open

    def main() -> None:
        for name in [name for name in sys.modules if name.split(".")[0] == "hexapod"]:
            del sys.modules[name]
        exec(source, {"__name__": "__main__"})

    Chip.current = Chip(setup, _host)
    Chip.current.run(main)
