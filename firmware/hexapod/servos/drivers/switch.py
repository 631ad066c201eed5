"""The optional pin that enables the servos' supply, or a PCA9685's outputs."""

from machine import Pin


class Switch:
    # once
    def __init__(self, wiring: dict) -> None:
        self._high = wiring["active"] == "high"
        self._pin = Pin(wiring["pin"], Pin.OUT, value=not self._high)

    def set(self, on: bool) -> None:
        self._pin.value(on == self._high)
