"""The optional servo-power switch and battery sensor."""

from machine import ADC, Pin


class Switch:
    """A pin that enables the servos' supply, or a PCA9685's outputs."""

    def __init__(self, wiring: dict) -> None:
        self._high = wiring["active"] == "high"
        self._pin = Pin(wiring["pin"], Pin.OUT, value=not self._high)

    def set(self, on: bool) -> None:
        self._pin.value(on == self._high)


class Battery:
    """`level` is "ok", "low" or "flat". It works in whole millivolts, so it allocates nothing."""

    def __init__(self, wiring: dict) -> None:
        self._adc = ADC(Pin(wiring["pin"]), atten=ADC.ATTN_11DB)
        self._ratio = round(wiring["ratio"] * 1000)
        self._warn, self._cutoff = round(wiring["warn"] * 1000), round(wiring["cutoff"] * 1000)
        self.millivolts = self._read()
        self.level = "flat" if self.millivolts < self._cutoff else "ok"
        self._since = self._held = 0

    def _read(self) -> int:
        return self._adc.read_uv() // 1000 * self._ratio // 1000

    def poll(self, ms: int) -> bool:
        """True when `level` has changed."""
        self._since += ms
        if self._since < 100:
            return False
        self._since = 0
        volts = self.millivolts = (self.millivolts + self._read()) // 2
        # A tired battery recovers once the load is off, so only a charged one clears a level.
        if volts >= self._warn + self._warn // 50:
            level = "ok"
        elif volts < self._cutoff or self.level == "flat":
            level = "flat"
        else:
            level = "low" if volts < self._warn else self.level
        # Servos that start together sag the supply for a moment; a level must hold for 2 s.
        self._held = 0 if level == self.level else self._held + 1
        if self._held < 20:
            return False
        self.level = "low" if level == "flat" and self.level == "ok" else level
        self._held = 0
        return True
