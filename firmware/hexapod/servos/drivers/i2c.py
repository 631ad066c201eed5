"""The I2C bus, guarded so that a stuck one cannot hold the loop up.

A transfer on a stuck bus blocks for 50 ms or for a second, and its errno depends on the version
of MicroPython. So this looks at the wires first, and judges a failure by how long it took.
"""

from time import sleep_us, ticks_diff, ticks_ms

from machine import I2C, Pin

from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.loop import Ticks

_SLOW_MS = const(25)  # a missing chip fails within a millisecond, and a stuck bus takes 50 or more
_REST = const(8)  # after two slow failures, leave the bus alone for this many times their length
_CLOCKS = const(9)  # a chip that is cut off in a byte has at most 8 bits and an ACK to go
_HALF_CLOCK_US = const(5)
_ADDRESSES = range(0x08, 0x78)


class Stuck(Exception):
    """No transfer can get through. The message says why, and what to check."""


class Bus:
    """`write` and `read` raise Stuck, or OSError if only that chip does not answer."""

    # once
    def __init__(self, wiring: dict) -> None:
        self._sda, self._scl, self._freq = Pin(wiring["sda"]), Pin(wiring["scl"]), wiring["freq"]
        self._hangs = 0  # slow failures in a row
        self._hung_at, self._rest_ms = ticks_ms(), 0
        self._open()

    def _open(self) -> None:
        self._i2c = I2C(0, sda=self._sda, scl=self._scl, freq=self._freq)

    def write(self, address: int, data: "bytes | bytearray") -> None:
        started = self._begin()
        try:
            self._i2c.writeto(address, data)
        except OSError as error:
            raise self._failure(error, started)
        self._hangs = 0

    def read(self, address: int, register: int, buffer: bytearray) -> None:
        started = self._begin()
        try:
            self._i2c.readfrom_mem_into(address, register, buffer)
        except OSError as error:
            raise self._failure(error, started)
        self._hangs = 0

    def scan(self) -> "list[int]":
        """The addresses that answer. I2C.scan would wait out a stuck bus at every one of them."""
        found = []
        for address in _ADDRESSES:
            try:
                self.write(address, b"")
                found.append(address)
            except OSError:
                pass
        return found

    def _begin(self) -> "Ticks":
        """Make sure that a transfer can start, and return the time."""
        if self._hangs > 1 and 0 <= ticks_diff(ticks_ms(), self._hung_at) < self._rest_ms:
            raise self._stuck()
        if not (self._sda.value() and self._scl.value()):  # both are high between transfers
            self._recover()
            if not (self._sda.value() and self._scl.value()):
                raise self._stuck()
        return ticks_ms()

    def _failure(self, error: OSError, started: "Ticks") -> Exception:
        took = ticks_diff(ticks_ms(), started)
        if took < _SLOW_MS:
            return error
        self._hangs += 1
        self._hung_at, self._rest_ms = ticks_ms(), _REST * took
        self._recover()
        return self._stuck()

    def _recover(self) -> None:
        """Clock a chip that holds SDA to the end of its byte, send STOP, and start afresh."""
        sda, scl = self._sda, self._scl
        for pin in (sda, scl):
            pin.init(Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        for _ in range(_CLOCKS):
            if not sda.value():
                _dip(scl)
        _dip(sda)  # with SCL high, this is START and then STOP
        self._open()

    def _stuck(self) -> Stuck:
        cause = "transfers time out"
        if not (self._sda.value() and self._scl.value()):
            cause = ("SDA" if self._scl.value() else "SCL") + " is held low"
        return Stuck("the I2C bus is stuck: %s. Check SDA, SCL and each chip's power" % cause)


def _dip(pin: Pin) -> None:
    for level in (0, 1):
        pin.value(level)
        sleep_us(_HALF_CLOCK_US)
