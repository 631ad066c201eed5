"""machine's ADC and DAC."""

from .chip import chip
from .pins import Pin, take, whole

_CLASSIC_PINS = (0, 2, 4, 12, 13, 14, 15, 25, 26, 27, 32, 33, 34, 35, 36, 37, 38, 39)
_MOST_VOLTS = (0.95, 1.25, 1.75, 2.45)  # at each attenuation
_LEAST_VOLTS = 0.142  # that the calibrated reading gives
_DAC_PINS = (25, 26)


class ADC:
    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = 0, 1, 2, 3
    WIDTH_9BIT, WIDTH_10BIT, WIDTH_11BIT, WIDTH_12BIT = 9, 10, 11, 12

    def __init__(self, id: "Pin | int", *, atten: int = 0) -> None:
        self._pin, self._bits = Pin(id).number, 12
        if self._pin not in (_CLASSIC_PINS if chip().model == "esp32" else range(1, 21)):
            raise ValueError("invalid pin")
        self.atten(atten)

    def init(self, *, atten: "int | None" = None) -> None:
        if atten is not None:
            self.atten(atten)

    def atten(self, atten: int) -> None:
        if not ADC.ATTN_0DB <= atten <= ADC.ATTN_11DB:
            raise ValueError("invalid attenuation")
        self._most = _MOST_VOLTS[atten]

    def width(self, bits: int) -> None:
        if not (9 if chip().model == "esp32" else 12) <= bits <= 12:
            raise ValueError("invalid bit-width")
        self._bits = bits

    def _volts(self) -> float:
        is_battery = self._pin == chip().battery_pin
        return min(chip().volts.get(self._pin, chip().adc_volts if is_battery else 0), self._most)

    def read_uv(self) -> int:
        return int(max(self._volts(), _LEAST_VOLTS) * 1000000)

    def read_u16(self) -> int:
        return int(self._volts() / self._most * 65535)

    def read(self) -> int:
        return self.read_u16() >> 16 - self._bits


class DAC:
    def __init__(self, id: "Pin | int") -> None:
        if chip().model != "esp32" or Pin(id).number not in _DAC_PINS:
            raise ValueError("invalid Pin for DAC")
        take(id, "DAC")

    def write(self, value: int) -> None:
        if not 0 <= whole(value) <= 255:
            raise ValueError("value out of range")
