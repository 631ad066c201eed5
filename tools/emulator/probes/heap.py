"""In place of main.py: the same loop, measuring the heap. That is slow, so ignore its times.

Each stretch's value is one more than the bytes that its tick allocated. The live heap is printed
at boot; after Ctrl-C, with `cal`; and then with the programs' player too.
"""

import gc

from machine import mem32
from micropython import const

from hexapod.app import App
from hexapod.native import import_module

_PROBE = const(0x3FF7F000)


class Probed(App):
    def tick(self, ms: int) -> None:
        mem32[_PROBE] = 0
        before = gc.mem_alloc()
        App.tick(self, ms)
        mem32[_PROBE] = 1 + max(0, gc.mem_alloc() - before)


def report(when: str) -> None:
    gc.collect()
    print("\nheap %s=%d" % (when, gc.mem_alloc()))


app = Probed()
report("booted")
try:
    app.loop()
except KeyboardInterrupt:
    import_module("features.calibration.commands")
    report("loaded")
    import_module("features.programs.player")
    report("with_player")
