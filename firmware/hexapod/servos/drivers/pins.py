"""Servos wired straight to the ESP32: 16 on LEDC, its PWM unit, and the rest on RMT."""

from array import array
from time import sleep_ms, ticks_diff, ticks_us

from esp32 import RMT
from machine import PWM, Pin

from hexapod.native import const, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.loop import Ticks

# A channel's row in `_channels`.
_JOINT = const(0)
_SENT = const(1)  # its last pulse
_OWED = const(2)  # how many more times that has to be written
_ROW = const(3)

_STEP_NS = const(306)  # 16 bits of duty
_S3_STEP_NS = const(2442)  # 13 bits
_RMT_DIVIDER = const(80)  # gives it a count of 1 µs
_RMT_GAP_US = const(100)  # the low level that ends each pulse
_PERIOD_MS = const(20)
_A_SECOND = const(50)  # writes
_WAITED_US = const(8000)  # 16 writes take under 1 ms, unless one waits for most of a period
_TRIAL_WRITES = const(4)  # the second may wait only briefly; the third and fourth then wait long


class Ledc:
    """`duty_ns` may wait for the channel's last update, which may take two periods.

    That depends on the ESP-IDF inside MicroPython and on the chip, so this times its own writes,
    and skips every other tick if they wait.
    """

    # once
    def __init__(self, outputs: "list[tuple[int, int]]", chip: str) -> None:
        self.resolution = _STEP_NS if chip == "esp32" else _S3_STEP_NS
        self.ticks_a_write = 1
        self._ticks, self._since_wait = 0, _A_SECOND
        # With no duty a channel starts at 50 %, and duty_ns is refused in the constructor.
        self._setters = [PWM(Pin(n), freq=50, duty_u16=0).duty_ns for _, n in outputs]
        self._channels = array("i")
        for joint, _ in outputs:
            self._channels.extend(array("i", (joint, 0, 0)))
        self._written_at = ticks_us()
        for _ in range(_TRIAL_WRITES):  # find out now, while the servos are limp
            self.cut()
        sleep_ms(_PERIOD_MS * self.ticks_a_write)

    def start(self) -> None:
        pass

    def cut(self) -> None:
        since = ticks_diff(ticks_us(), self._written_at) // 1000
        sleep_ms(max(0, _PERIOD_MS * self.ticks_a_write - abs(since)))
        started = ticks_us()
        for duty_ns in self._setters:
            duty_ns(0)
        self._pace(started)

    def write(self, pulses: array) -> None:
        self._ticks += 1
        if self._ticks >= self.ticks_a_write:
            started = ticks_us()
            self._send(pulses)
            self._pace(started)

    # viper
    def _send(self, widths: object) -> int:
        """A write can be lost, so each value goes out twice; one can block, so no more."""
        pulses = ptr32(widths)
        channels = ptr32(self._channels)
        row = 0
        for duty_ns in self._setters:
            pulse = pulses[channels[row + _JOINT]]
            if pulse != channels[row + _SENT]:
                channels[row + _SENT] = pulse
                channels[row + _OWED] = 2
            if channels[row + _OWED]:
                duty_ns(pulse)
                channels[row + _OWED] -= 1
            row += _ROW
        return 0

    def _pace(self, started: "Ticks") -> None:
        """One long write may be another task's doing. Two within a second are the channel's."""
        self._ticks, self._written_at = 0, started
        self._since_wait += 1
        if ticks_diff(ticks_us(), started) > _WAITED_US:
            if self._since_wait < _A_SECOND:
                self.ticks_a_write = 2
            if self.ticks_a_write == 2:
                self._ticks = -1  # this write ended late, so the next would wait in its turn
            self._since_wait = 0


class Rmt:
    """One pulse a tick. RMT's own loop cannot be rewritten without hanging MicroPython 1.27+."""

    resolution, ticks_a_write = 1000, 1

    # once
    def __init__(self, outputs: "list[tuple[int, int]]") -> None:
        self._channels = [
            (joint, RMT(i, pin=Pin(n), clock_div=_RMT_DIVIDER), [0, _RMT_GAP_US])
            for i, (joint, n) in enumerate(outputs)
        ]

    def start(self) -> None:
        pass

    def cut(self) -> None:
        """The pulses end when the writes do."""

    def write(self, pulses: array) -> None:
        for joint, rmt, train in self._channels:
            if pulses[joint] and rmt.wait_done():
                train[0] = (pulses[joint] + 500) // 1000
                rmt.write_pulses(train, 1)
