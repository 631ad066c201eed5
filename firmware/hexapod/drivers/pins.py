"""Servos wired straight to the ESP32: 16 on LEDC, its PWM unit, and the rest on RMT."""

from esp32 import RMT
from machine import PWM, Pin


class Ledc:
    def __init__(self, outputs: "list[tuple[int, int]]", chip: str) -> None:
        self.resolution = 306 if chip == "esp32" else 2442
        # With no duty a channel starts at 50 %, and duty_ns is refused in the constructor.
        self._channels = [
            [joint, PWM(Pin(n), freq=50, duty_u16=0).duty_ns, 0, False] for joint, n in outputs
        ]

    def start(self) -> None:
        pass

    # native
    def write(self, pulses: "list[int]") -> None:
        for channel in self._channels:
            joint, duty_ns, last, repeat = channel
            pulse = pulses[joint]
            # A write can be lost, so each value goes out twice; one can block, so no more.
            if pulse != last or repeat:
                duty_ns(pulse)
                channel[2] = pulse
                channel[3] = pulse != last


class Rmt:
    """One pulse a tick. RMT's own loop cannot be rewritten without hanging MicroPython 1.27+."""

    resolution = 1000

    def __init__(self, outputs: "list[tuple[int, int]]") -> None:
        self._channels = [
            (joint, RMT(i, pin=Pin(n), clock_div=80), [0, 100])
            for i, (joint, n) in enumerate(outputs)
        ]

    def start(self) -> None:
        pass

    def write(self, pulses: "list[int]") -> None:
        for joint, rmt, train in self._channels:
            if pulses[joint] and rmt.wait_done():
                train[0] = (pulses[joint] + 500) // 1000
                rmt.write_pulses(train, 1)
