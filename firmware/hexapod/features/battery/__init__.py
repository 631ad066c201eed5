"""The battery: it warns when that is low, and sits the robot down when it is flat."""

from machine import ADC, Pin

from hexapod.core.loop import SENSE
from hexapod.kinematics import Refusal
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core

_OK, _LOW, _FLAT = "ok", "low", "flat"
_SAMPLE_MS = const(100)
_SAMPLES_TO_CHANGE = const(20)  # servos that start together sag the supply, but not for 2 s
_CHARGED_PERCENT = const(102)  # of `warn`: a tired battery recovers a little once the load is off


class Battery:
    """It works in whole millivolts, so it allocates nothing."""

    # once
    def __init__(self, wiring: dict, core: "Core") -> None:
        self._core = core
        self._adc = ADC(Pin(wiring["pin"]), atten=ADC.ATTN_11DB)
        self._ratio = round(wiring["ratio"] * 1000)
        self._warn, self._cutoff = round(wiring["warn"] * 1000), round(wiring["cutoff"] * 1000)
        self._charged = self._warn * _CHARGED_PERCENT // 100
        self._millivolts = self._read()
        self._level = _FLAT if self._millivolts < self._cutoff else _OK
        self._since_sample = self._samples_apart = 0

    def _read(self) -> int:
        return self._adc.read_uv() // 1000 * self._ratio // 1000

    def fields(self) -> str:
        return "battery=%s volts=%.2f" % (self._level, self._millivolts / 1000)

    def check(self) -> None:
        if self._level == _FLAT:
            message = "the battery is at %.2f V; switch it on, or charge it above %.2f V"
            raise Refusal("hardware", message % (self._millivolts / 1000, self._charged / 1000))

    def tick(self, ms: int) -> None:
        self._since_sample += ms
        if self._since_sample < _SAMPLE_MS:
            return
        self._since_sample = 0
        millivolts = self._millivolts = (self._millivolts + self._read()) // 2
        if millivolts >= self._charged:
            level = _OK
        elif self._level == _OK:
            level = _LOW if millivolts < self._warn else _OK
        else:
            level = _FLAT if millivolts < self._cutoff else self._level
        self._samples_apart = 0 if level == self._level else self._samples_apart + 1
        if self._samples_apart < _SAMPLES_TO_CHANGE:
            return
        self._level, self._samples_apart = level, 0
        self._core.events.announce("power " + self.fields())
        if level == _FLAT:
            self._core.robot.power_down()
            if extras := self._core.features.get("extras"):
                extras.power_down()


# once
def load(settings: dict, core: "Core") -> Battery:
    battery = Battery(settings["battery"], core)
    core.add_task(SENSE, "battery", battery.tick)
    core.status_fields.append(battery.fields)
    core.robot.interlocks.append(battery.check)
    return battery
