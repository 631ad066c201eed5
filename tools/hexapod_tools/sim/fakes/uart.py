"""machine.UART. Where versions of MicroPython differ, it refuses what any of them does."""

from .chip import Trap, chip
from .pins import Pin, take, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DEFAULT_PINS = {1: (10, 9), 2: (17, 16)}  # tx and rx. On a classic ESP32, 9 and 10 are the flash
_FIFO = 128  # bytes, in the hardware
_BUFFER = 256
_KEEP = -1
_HALF_MADE = "a UART whose constructor failed"


class UART:
    INV_RX, INV_CTS, INV_TX, INV_RTS = 4, 8, 32, 64
    RTS, CTS = 1, 2

    def __init__(self, id: int, *line: "Any", **options: "Any") -> None:
        if id == 0:
            raise Trap("UART(0) is the robot's USB link; use UART(1)")
        if id not in _DEFAULT_PINS:
            raise ValueError("UART(%d) does not exist" % id)
        self._name, self._wire = "UART(%d)" % id, chip().uarts[id]
        if chip().units.get(self._name) == _HALF_MADE:
            raise Trap("after tx=-1 has been refused, the next UART drives GPIO 0 as its RTS")
        if options.get("tx") == -1:  # that means "none" only from MicroPython 1.29
            chip().units[self._name] = _HALF_MADE
            raise ValueError("invalid pin")
        for key, number in zip(("tx", "rx"), _DEFAULT_PINS[id]):
            if options.get(key) is None:
                if id == 1 and chip().model == "esp32":
                    raise Trap("with no %s=, UART(1) takes GPIO %d, the flash's" % (key, number))
                options[key] = number
        wire = self._wire
        if wire.rx not in (None, Pin(options["rx"]).number):
            chip().notes.append("%s has been taken away from GPIO %d" % (self._name, wire.rx))
        wire.close()
        wire.baud, wire.bits, wire.parity, wire.stop, wire.invert = 115200, 8, None, 1, 0
        self._rxbuf = self._txbuf = _BUFFER
        self._timeout = self._timeout_char = 0
        self.init(*line, **options)

    def init(
        self,
        baudrate: int = 0,
        bits: int = 0,
        parity: "int | None" = _KEEP,
        stop: int = 0,
        *,
        tx: "Pin | int | None" = None,
        rx: "Pin | int | None" = None,
        rts: "Pin | int | None" = None,
        cts: "Pin | int | None" = None,
        txbuf: int = _KEEP,
        rxbuf: int = _KEEP,
        timeout: int = _KEEP,
        timeout_char: int = _KEEP,
        invert: int = _KEEP,
        flow: int = 0,
    ) -> None:
        """What is not given stays as it was."""
        if bits not in (0, 5, 6, 7, 8):
            raise ValueError("invalid data bits")
        if stop not in (0, 1, 2):
            raise ValueError("invalid stop bits")
        if invert != _KEEP and invert & ~(UART.INV_RX | UART.INV_CTS | UART.INV_TX | UART.INV_RTS):
            raise ValueError("invalid inversion mask")
        if flow & ~(UART.RTS | UART.CTS):
            raise ValueError("invalid flow control mask")
        if 0 <= whole(rxbuf) <= _FIFO or 0 < whole(txbuf) <= _FIFO:
            raise OSError(-1, "ESP_FAIL")
        wire = self._wire
        if tx is not None:
            self._tx = take(tx, self._name)
        if rx is not None:
            self._rx = Pin(rx).number
            if self._rx != self._tx:
                chip().connect(self._rx, None)
        if rts is not None:
            take(rts, self._name)
        if cts is not None:
            Pin(cts, Pin.IN)
        wire.baud = baudrate if whole(baudrate) > 0 else wire.baud
        wire.bits, wire.stop = bits or wire.bits, stop or wire.stop
        wire.parity, wire.invert = _or_kept(parity, wire.parity), _or_kept(invert, wire.invert)
        self._rxbuf, self._txbuf = _or_kept(rxbuf, self._rxbuf), _or_kept(txbuf, self._txbuf)
        self._timeout = _or_kept(whole(timeout), self._timeout)
        self._timeout_char = _or_kept(whole(timeout_char), self._timeout_char)
        wire.rx, wire.capacity = self._rx, self._rxbuf

    def deinit(self) -> None:
        self._wire.close()

    def any(self) -> int:
        return len(self._wire.received)

    def _arrives(self, within_ms: int) -> bool:
        end = chip().now + 1000 * within_ms
        while not self._wire.received and chip().now < end:
            chip().sleep(min(end, chip().next_change()) - chip().now)
        return bool(self._wire.received)

    def _read(self, count: int, is_line: bool = False) -> bytes:
        """Up to so many bytes, or for -1 all that come."""
        data, wire = b"", self._wire
        while len(data) != count and self._arrives(self._timeout_char if data else self._timeout):
            wanted = len(wire.received) if count < 0 else count - len(data)
            data += wire.take(1 if is_line else wanted)
            if is_line and data.endswith(b"\n"):
                break
        return data

    def read(self, count: int = -1) -> "bytes | None":
        return self._read(count) or (None if count else b"")

    def readline(self) -> "bytes | None":
        """At a time-out it gives a part of a line."""
        return self._read(-1, True) or None

    def readinto(self, buffer: bytearray, count: "int | None" = None) -> "int | None":
        data = self._read(len(buffer) if count is None else min(count, len(buffer)))
        buffer[: len(data)] = data
        return len(data) or None

    def write(self, data: "bytes | str") -> "int | None":
        if self._wire.rx is None:
            return None
        data = data.encode() if isinstance(data, str) else bytes(memoryview(data))
        is_connected = chip().drivers.get(self._tx) == self._name
        self._wire.transmit(chip(), data, self._txbuf or _FIFO, is_connected)
        return len(data)

    def txdone(self) -> bool:
        return chip().now >= self._wire.free_at

    def flush(self) -> None:
        chip().spend(max(0, self._wire.free_at - chip().now))


def _or_kept(given: "Any", before: "Any") -> "Any":
    return before if given == _KEEP else given
