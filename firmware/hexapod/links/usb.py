"""The USB port."""

import select
import sys
from time import ticks_diff, ticks_us

from hexapod.core.link import SERIAL_BUFFER, SerialLink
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
        self._byte, self._mute_ms = bytearray(1), 0
        self._in_fifo, self._written_at = 0, ticks_us()

    def receive(self, ms: int) -> None:
        for _ in self._poll.ipoll(0):
            return self._take(self._read(), _STDIN_BUFFER)
        if self._full:
            self._take(0, _STDIN_BUFFER)

    # native
    def _read(self) -> int:
        poll, stdin = self._poll, sys.stdin.buffer  # four at once would be a tuple, on the heap
        byte, buffer = self._byte, SERIAL_BUFFER
        for size in range(_STDIN_BUFFER):
            for _ in poll.ipoll(0):
                stdin.readinto(byte)  # a longer read would block until it was filled
                buffer[size] = byte[0]
                break
            else:
                return size
        return _STDIN_BUFFER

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
