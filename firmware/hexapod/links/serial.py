"""The USB port and a hardware UART. Both drop input without a word when their buffer is full."""

import select
import sys
from time import ticks_diff, ticks_us

from machine import UART

from hexapod.core.link import Link
from hexapod.native import const

_STDIN_BUFFER = const(259)
_STDOUT_FIFO = const(128)  # a write of more than is free in it blocks for 10 ms
_BYTE_US = const(87)  # at 115200 baud
_STALLED_US = const(200000)  # a write this slow met native USB with a host that does not read
_MUTE_MS = const(10000)  # so leave it alone for this long

_UART_BUFFER = const(512)
_UART_NEARLY_FULL = const(384)  # the driver adds 120 bytes at a time, so it can be full from 392 on
_UART_MOST = const(128)  # bytes written in a tick; two such fit its transmit buffer


class _Serial(Link):
    _full = False

    def _take(self, data: bytes, capacity: int) -> None:
        """A read as big as the buffer may have a hole after it, so distrust all until it drains."""
        self._feed(data, self._full)
        self._full = len(data) >= capacity
        if self._full:
            self._damaged = True


class Usb(_Serial):
    """The REPL's port. Ctrl-C never gets here: it raises KeyboardInterrupt, as mpremote needs."""

    name = "usb"

    # once
    def __init__(self) -> None:
        super().__init__()
        self._poll = select.poll()
        self._poll.register(sys.stdin, select.POLLIN)
        self._mute_ms = 0
        self._in_fifo, self._written_at = 0, ticks_us()

    def receive(self, ms: int) -> None:
        for _ in self._poll.ipoll(0):
            self._read()
            return
        self._full = False

    # native
    def _read(self) -> None:
        data, byte, ready = bytearray(), bytearray(1), self._poll.ipoll
        read = sys.stdin.buffer.readinto
        for _ in range(_STDIN_BUFFER):
            for _ in ready(0):
                read(byte)  # a longer read would block until it was filled
                data += byte
                break
            else:
                break
        self._take(bytes(data), _STDIN_BUFFER)

    def transmit(self, ms: int) -> None:
        if self._mute_ms > 0:
            self._mute_ms -= ms
        else:
            now = ticks_us()
            waiting = max(0, self._in_fifo - abs(ticks_diff(now, self._written_at)) // _BYTE_US)
            data = self.unsent[: _STDOUT_FIFO - waiting]
            sys.stdout.buffer.write(data)
            self.unsent = self.unsent[len(data) :]
            self._in_fifo, self._written_at = waiting + len(data), ticks_us()
            if ticks_diff(self._written_at, now) > _STALLED_US:
                self._mute_ms = _MUTE_MS


class Uart(_Serial):
    name = "uart"

    # once
    def __init__(self, wiring: dict) -> None:
        super().__init__()
        baud = wiring["baud"]
        self._uart = UART(2, baudrate=baud, tx=wiring["tx"], rx=wiring["rx"], rxbuf=_UART_BUFFER)
        drained = baud // 550  # 10 bits a byte, 50 ticks a second, and a tenth to spare
        self._per_tick = min(_UART_MOST, drained)

    def receive(self, ms: int) -> None:
        if self._full or self._uart.any():
            self._take(self._uart.read(_UART_NEARLY_FULL) or b"", _UART_NEARLY_FULL)

    def transmit(self, ms: int) -> None:
        self.unsent = self.unsent[self._uart.write(self.unsent[: self._per_tick]) or 0 :]
