"""The USB port."""

import select
import sys
from time import ticks_diff, ticks_us

from hexapod.core.link import SerialLink
from hexapod.native import const

_STDIN_BUFFER = const(259)
_STDOUT_FIFO = const(128)  # a write of more than is free in it blocks for 10 ms
_BYTE_US = const(87)  # at 115200 baud
_STALLED_US = const(200000)  # a write this slow met native USB with a host that does not read
_MUTE_MS = const(10000)  # so leave it alone for this long


class Usb(SerialLink):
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
