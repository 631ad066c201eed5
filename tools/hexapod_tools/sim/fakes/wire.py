"""One serial port: bytes cross it at the baud rate, and what does not fit is dropped."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .chip import Chip

_FRAMES_A_SECOND = 50


class Wire:
    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.rx: int | None = None  # its pin, while a UART is open on it
        self.baud, self.bits, self.stop, self.invert = 115200, 8, 1, 0
        self.parity: int | None = None
        self.coming = self.received = self.sent = b""
        self.free_at = 0  # when the last byte will have left

    def close(self) -> None:
        self.rx, self.capacity, self.received = None, 0, b""

    def _bits_a_byte(self) -> int:
        return 1 + self.bits + (self.parity is not None) + self.stop

    def deliver(self) -> bytes:
        """A frame's worth of input, before it meets the buffer."""
        count = max(1, self.baud // (self._bits_a_byte() * _FRAMES_A_SECOND))
        data, self.coming = self.coming[:count], self.coming[count:]
        return data

    def buffer(self, data: bytes) -> None:
        self.received = (self.received + data)[: self.capacity]

    def take(self, count: int) -> bytes:
        data, self.received = self.received[:count], self.received[count:]
        return data

    def transmit(self, chip: "Chip", data: bytes, fifo: int, is_connected: bool = True) -> None:
        """Block, as the chip does, while the transmit buffer is full."""
        byte_us = self._bits_a_byte() * 1000000 // self.baud
        self.free_at = max(self.free_at, chip.now) + len(data) * byte_us
        if is_connected:
            self.sent += data
        while self.free_at - chip.now > fifo * byte_us:
            chip.spend(10000)
