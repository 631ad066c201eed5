"""The USB port and a hardware UART. Both drop input without a word when their buffer is full."""

import select
import sys
from time import ticks_diff, ticks_ms

from machine import UART

from hexapod.links import Link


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

    def __init__(self) -> None:
        super().__init__()
        self._poll = select.poll()
        self._poll.register(sys.stdin, select.POLLIN)
        self._mute = 0

    def poll(self, ms: int) -> None:
        if self.unsent:
            self._write(ms)
        for _ in self._poll.ipoll(0):
            self._read()
            return
        self._full = False

    def _read(self) -> None:
        data, byte, ready = bytearray(), bytearray(1), self._poll.ipoll
        read = sys.stdin.buffer.readinto
        for _ in range(259):
            for _ in ready(0):
                read(byte)  # a longer read would block until it was filled
                data += byte
                break
            else:
                break
        self._take(bytes(data), 259)

    def _write(self, ms: int) -> None:
        if self._mute > 0:
            self._mute -= ms
            return
        start = ticks_ms()
        sys.stdout.buffer.write(self.unsent[:128])  # more than the FIFO blocks
        self.unsent = self.unsent[128:]
        if ticks_diff(ticks_ms(), start) > 200:  # native USB, with a host that does not read
            self._mute = 10000


class Uart(_Serial):
    name = "uart"

    def __init__(self, wiring: dict) -> None:
        super().__init__()
        baud = wiring["baud"]
        self._uart = UART(2, baudrate=baud, tx=wiring["tx"], rx=wiring["rx"], rxbuf=512)
        self._per_tick = min(128, baud // 550)  # what the wire drains in a tick, so none blocks

    def poll(self, ms: int) -> None:
        if self.unsent:
            self.unsent = self.unsent[self._uart.write(self.unsent[: self._per_tick]) or 0 :]
        # The driver fills its buffer 120 bytes at a time, so it can be full from 392 on.
        if self._full or self._uart.any():
            self._take(self._uart.read(384) or b"", 384)
