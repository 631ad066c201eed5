from .chip import FRAME_US, Trap, chip
from .pins import Pin

HEAP_EXEC, HEAP_DATA = 1, 4


def idf_heap_info(kind: int) -> "list[tuple[int, int, int, int]]":
    """(size, free, largest free, least ever free) of a classic ESP32's biggest region, at boot."""
    return [(113840, 112968, 110592, 112968)]


def raw_temperature() -> int:
    """In °F. The sensor is inside the chip, which runs warm."""
    return 128


class RMT:
    def __init__(self, channel: int, *, pin: Pin, clock_div: int = 8) -> None:
        self._chip = chip()
        if channel == (7 if self._chip.model == "esp32" else 3):
            raise ValueError("channel used by bitstream")
        if not 1 <= clock_div <= 255:
            raise ValueError("clock_div must be between 1 and 255")
        if pin.input_only or any(each.channel == channel for each in self._chip.rmt.values()):
            raise OSError(-259, "ESP_ERR_INVALID_STATE")
        self.channel, self._divider = channel, clock_div
        self._looping = False
        self._width = self._sent_at = self._done_at = 0
        self._chip.rmt[pin.number] = self
        self._chip.connect(pin.number, "RMT")

    def loop(self, on: bool) -> None:
        self._looping = on

    def wait_done(self) -> bool:
        return chip().now >= self._done_at and not (self._looping and self._width)

    def write_pulses(self, durations: "list[int] | tuple", level: int = 1) -> None:
        if not isinstance(durations, (list, tuple)) or not all(
            isinstance(each, int) for each in durations
        ):
            raise TypeError("durations must be a list or tuple of ints")
        if not durations:
            raise ValueError("No pulses")
        if self._looping and self._width:
            raise Trap("rewriting an RMT loop never returns")
        chip().spend(max(0, self._done_at - chip().now))
        ns = [(each & 32767) * self._divider * 25 // 2 for each in durations]
        self._width = ns[0] if level else 0
        self._sent_at, self._done_at = chip().now, chip().now + sum(ns) // 1000

    def width(self) -> int:
        """One pulse is all that a write sends, so the pin goes quiet when the writes stop."""
        return self._width if self._looping or self._chip.now - self._sent_at <= FRAME_US else 0
