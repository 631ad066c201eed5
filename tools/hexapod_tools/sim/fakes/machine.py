"""The chip as a whole: its resets, clock and watchdog. Each peripheral has a file of its own."""
# ruff: noqa: F401

from .analog import ADC, DAC
from .chip import HARD_RESET, POWER_ON, WATCHDOG, chip
from .i2c import I2C, SoftI2C
from .pins import Pin, Signal, time_pulse_us
from .pwm import PWM
from .spi import SPI, SoftSPI
from .timer import Timer
from .uart import UART

PWRON_RESET, WDT_RESET, DEEPSLEEP_RESET, SOFT_RESET = POWER_ON, WATCHDOG, 4, 5
_IDLE_US = 10


def freq(hertz: "int | None" = None) -> "int | None":
    if hertz is None:
        return chip().units.get("CPU", 160000000)
    if hertz not in (80000000, 160000000, 240000000):
        raise ValueError("frequency must be 80MHz, 160MHz or 240MHz")
    chip().units["CPU"] = hertz


def unique_id() -> bytes:
    return b"\x02hexap"


def reset() -> None:
    chip().reset(HARD_RESET)


def reset_cause() -> int:
    return chip().reset_cause


def idle() -> None:
    chip().sleep(_IDLE_US)


def disable_irq() -> int:
    was_disabled, chip().interrupts.disabled = chip().interrupts.disabled, True
    return int(was_disabled)


def enable_irq(state: int) -> None:
    chip().interrupts.disabled = bool(state)
    chip().spend(0)


class RTC:
    def memory(self, data: "bytes | None" = None) -> "bytes | None":
        """It outlasts every reset but a loss of power."""
        if data is None:
            return chip().rtc_memory
        chip().rtc_memory = bytes(data)


class WDT:
    """It cannot be stopped. Making another sets a new timeout."""

    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        if id:
            raise ValueError("WDT(%d) doesn't exist" % id)
        if timeout <= 0:
            raise ValueError("WDT timeout too short")
        self._timeout = timeout
        self.feed()

    def feed(self) -> None:
        chip().watchdog_at = chip().now + 1000 * self._timeout
