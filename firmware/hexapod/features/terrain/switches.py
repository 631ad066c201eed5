"""A switch in each foot."""

from machine import Pin


class Switches:
    """A contact counts at once, as a probing foot must stop. Bounce can only delay a release.

    To the rest of the firmware a switch is "closed" while its foot presses it, however it is wired.
    """

    # once
    def __init__(self, wiring: dict) -> None:
        closed = 1 if wiring["active"] == "high" else 0
        pull = Pin.PULL_DOWN if closed else Pin.PULL_UP
        normally_closed = wiring.get("normally_closed", ())
        # Each pin's level while its foot is on the ground.
        self._pressed = bytes([closed ^ (leg in normally_closed) for leg in range(6)])
        self._pins = [Pin(number, Pin.IN, pull) for number in wiring["pins"]]
        self.open_ms = [1000] * 6  # how long each has been open, up to a minute; 0 while closed

    def read(self, ms: int) -> None:
        for leg in range(6):
            if self._pins[leg].value() == self._pressed[leg]:
                self.open_ms[leg] = 0
            elif self.open_ms[leg] < 60000:
                self.open_ms[leg] += ms
