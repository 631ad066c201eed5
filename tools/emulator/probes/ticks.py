"""In place of main.py: the same loop, with the emulator's probe around each tick."""

from machine import mem32
from micropython import const

from hexapod.app import App

_PROBE = const(0x3FF7F000)  # 0 starts a stretch, and any other value ends it


class Probed(App):
    def tick(self, ms: int) -> None:
        mem32[_PROBE] = 0
        App.tick(self, ms)
        mem32[_PROBE] = 1


Probed().loop()
