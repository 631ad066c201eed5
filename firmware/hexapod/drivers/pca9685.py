"""Servos on a PCA9685, the 16-channel PWM chip on I2C."""

from errno import ENODEV
from time import sleep_us

from machine import I2C, Pin
from micropython import const

from hexapod.kinematics import Refusal

_MODE1 = const(0x00)
_MODE2 = const(0x01)
_CHANNELS = const(0x06)
_ALL_OFF = const(0xFD)
_PRESCALE = const(0xFE)
_INCREMENT = const(0x20)
_SLEEP = const(0x10)
_FULL_OFF = const(0x10)
_STAGGER = const(210)  # counts between channels' rising edges, so servos draw current in turn


def open_bus(wiring: dict) -> I2C:
    return I2C(0, sda=Pin(wiring["sda"]), scl=Pin(wiring["scl"]), freq=wiring["freq"])


class Pca9685:
    def __init__(
        self, outputs: "list[tuple[int, int]]", bus: I2C, address: int, oscillator: int
    ) -> None:
        self._bus, self._address = bus, address
        self._prescale = (oscillator + 102400) // 204800 - 1  # 4096 counts, 50 times a second
        self.resolution = round((self._prescale + 1) * 1e9 / oscillator)
        first, last = min(n for _, n in outputs), max(n for _, n in outputs)
        # One burst covers all the channels in use: a register, then ON and OFF for each.
        self._burst = bytearray([_CHANNELS + 4 * first])
        for n in range(first, last + 1):
            self._burst.extend(bytes((n * _STAGGER & 255, n * _STAGGER >> 8, 0, _FULL_OFF)))
        self._outputs = [(joint, 3 + 4 * (n - first), n * _STAGGER) for joint, n in outputs]
        self._mode = bytearray(1)
        self._stale = False
        self._ticks = 0

    def start(self) -> None:
        """Cut the pulses, which outlive a reset of the ESP32, and set the chip up."""
        try:
            for register, value in (
                (_ALL_OFF, _FULL_OFF),
                (_MODE1, _SLEEP | _INCREMENT),  # the prescaler can only be set in sleep
                (_PRESCALE, self._prescale),
                (_MODE2, 0x04),  # push-pull outputs
                (_MODE1, _INCREMENT),
            ):
                self._bus.writeto(self._address, bytes((register, value)))
        except OSError as error:
            raise self._silent(error)
        sleep_us(500)
        self._stale = True

    def _silent(self, error: OSError) -> Refusal:
        if error.errno == ENODEV:  # a scan of a stuck bus would wait 50 ms at every address
            found = ", ".join(["0x%02x" % address for address in self._bus.scan()])
            cause = "found %s. Check its power, wires and address" % (found or "nothing")
        else:
            cause = "the I2C bus is stuck (%s). Check SDA and SCL" % error
        return Refusal("hardware", "PCA9685 0x%02x does not answer; %s" % (self._address, cause))

    def write(self, pulses: "list[int]") -> None:
        burst, count, live = self._burst, self.resolution, False
        for joint, at, rise in self._outputs:
            fall = _FULL_OFF << 8
            if pulses[joint]:
                fall, live = rise + (pulses[joint] + count // 2) // count, True
            if burst[at] != fall & 255 or burst[at + 1] != fall >> 8:
                burst[at] = fall & 255
                burst[at + 1] = fall >> 8
                self._stale = True
        self._ticks = (self._ticks + 1) % 5
        try:
            if live and not self._ticks:
                self._bus.readfrom_mem_into(self._address, _MODE1, self._mode)
                if self._mode[0] & (_SLEEP | _INCREMENT) != _INCREMENT:
                    message = "PCA9685 0x%02x lost power and fell asleep. Check its supply"
                    raise Refusal("hardware", message % self._address)
            if self._stale:
                self._bus.writeto(self._address, burst)
                self._stale = False
        except OSError as error:
            raise OSError("PCA9685 0x%02x: I2C error %s" % (self._address, error))
