"""A push button that starts a program and stops it. It is a link that can say only those two."""

from machine import Pin

from hexapod.core.link import Link
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core

_PRESS_TICKS = const(3)  # anything shorter is a bounce
# A terminal's DTR line can hold a DevKit's BOOT pin low for as long as its port is open. So a
# program starts only when the button is let go, after a press no longer than this.
_LONGEST_TICKS = const(100)


class Button(Link):
    name = "button"

    # once
    def __init__(self, wiring: dict, core: "Core") -> None:
        super().__init__()
        self._pressed_level = int(wiring["active"] == "high")
        pull = Pin.PULL_DOWN if self._pressed_level else Pin.PULL_UP
        self._pin = Pin(wiring["pin"], Pin.IN, pull)
        self._play, self._core = ("play " + wiring["program"]).encode(), core
        self._held = 0  # ticks
        self._may_start = False  # not by a press that began before boot, or that has stopped one

    def receive(self, ms: int) -> None:
        if self._pin.value() == self._pressed_level:
            self._held += 1
            player = self._core.features["programs"].player
            if self._held == _PRESS_TICKS and player and player.playing:
                self._put(b"stop")
                self._may_start = False
            return
        if self._may_start and _PRESS_TICKS <= self._held <= _LONGEST_TICKS:
            self._put(self._play)
        self._held, self._may_start = 0, True

    def send(self, line: str) -> None:
        """A button has nowhere to show a reply."""


# once
def load(settings: dict, core: "Core") -> Button:
    return Button(settings["button"], core)
