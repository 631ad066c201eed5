"""What each chip's pins can do, and what they must not meet at a reset."""

from dataclasses import dataclass
from typing import NamedTuple

# What a pin's wiring does to it during a reset, when the chip reads its strapping pins.
HIGH = "pulls it high"  # I2C's resistors, a serial line at rest, an active-low switch's resistor
LOW = "pulls it low"  # an active-high switch's resistor
SERVO = "may pull it"  # weakly, and usually low
FREE = "leaves it alone"  # a serial adapter's input, or a button to ground that is not pressed
EITHER = "pulls it both ways"  # a receiver, which goes on sending through a reset
FOOT_LOW = "pulls it low while the foot is down"  # as it is when the robot rests
FOOT_HIGH = "pulls it high while the foot is down"


class _Strap(NamedTuple):
    note: str
    risky: tuple[str, ...]  # the pulls that draw a warning


_BOOTLOADER = _Strap("held low at reset, it starts the bootloader", (LOW, SERVO, FOOT_LOW, EITHER))
_BLOCKS_ESPTOOL = _Strap("held high at reset, it blocks esptool", (HIGH, FOOT_HIGH, EITHER))
_STOPS_BOOT = _Strap(
    "held high at reset, it stops the board booting", (HIGH, SERVO, FOOT_HIGH, EITHER)
)
# Harmless to a servo, but it could turn an active-high supply on.
_HIGH_AT_BOOT = _Strap("it goes high at boot, so a servo may twitch or a switch close", (LOW,))


class _Psram(NamedTuple):
    pins: range  # that it takes, on the modules that have it
    image: str  # a word in the name of the MicroPython image that turns it on
    warning: str = ""


@dataclass(frozen=True)
class _Chip:
    pins: set[int]
    reserved: dict[str, range | tuple[int, ...]]
    input_only: range
    adc: range
    strapping: dict[int, _Strap]
    channels: dict[str, int]
    psram: _Psram


CHIPS = {
    "esp32": _Chip(
        pins={*range(20), 21, 22, 23, 25, 26, 27, *range(32, 40)},
        reserved={"the flash": range(6, 12), "the USB serial port": (1, 3)},
        input_only=range(34, 40),
        adc=range(32, 40),
        strapping={
            0: _BOOTLOADER,
            2: _BLOCKS_ESPTOOL,
            5: _HIGH_AT_BOOT,
            12: _STOPS_BOOT,
            15: _HIGH_AT_BOOT,
        },
        channels={"pwm": 16, "rmt": 7},  # MicroPython 1.26 keeps the eighth RMT for itself
        # No warning: a WROVER has no such pins to wire, and direct wiring needs them.
        psram=_Psram(range(16, 18), "SPIRAM"),
    ),
    "esp32s3": _Chip(
        pins={*range(22), *range(26, 49)},
        reserved={"the flash": range(26, 33), "USB": (19, 20), "the serial port": (43, 44)},
        input_only=range(0),
        adc=range(1, 11),
        strapping={
            0: _BOOTLOADER,
            3: _Strap("its level at reset can choose the JTAG port", ()),
            45: _STOPS_BOOT,
            46: _BLOCKS_ESPTOOL,
        },
        channels={"pwm": 8, "rmt": 3},
        psram=_Psram(
            range(33, 38),
            "Octal-SPIRAM",
            "a module with octal flash or PSRAM, such as the N8R8 or N16R8, needs GPIO 33 to 37",
        ),
    ),
}
