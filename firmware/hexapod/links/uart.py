"""A hardware UART."""

from machine import UART

from hexapod.core.link import SERIAL_BUFFER, SerialLink
from hexapod.native import const

# The driver adds 120 bytes at a time, so this can be full from 392 on: just over SERIAL_BUFFER.
_BUFFER = const(512)
_MOST_WRITTEN = const(128)  # bytes in a tick; two such fit its transmit buffer


class Uart(SerialLink):
    name = "uart"

    # once
    def __init__(self, wiring: dict) -> None:
        super().__init__()
        baud = wiring["baud"]
        self._uart = UART(2, baudrate=baud, tx=wiring["tx"], rx=wiring["rx"], rxbuf=_BUFFER)
        drained = baud // 550  # 10 bits a byte, 50 ticks a second, and a tenth to spare
        self._per_tick = min(_MOST_WRITTEN, drained)

    def receive(self, ms: int) -> None:
        if self._full or self._uart.any():
            self._take(self._uart.readinto(SERIAL_BUFFER) or 0, len(SERIAL_BUFFER))

    def transmit(self, ms: int) -> None:
        self.unsent = self.unsent[self._uart.write(self.unsent[: self._per_tick]) or 0 :]


# once
def load(settings: dict, core: object) -> Uart:
    return Uart(settings["uart"])
