"""machine's Pin, Signal and time_pulse_us."""

from .chip import Trap, chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_PUSH_PULL, _OPEN_DRAIN = "an output Pin", "an open-drain Pin"  # as units, for Chip.connect


def whole(value: "Any") -> int:
    if not isinstance(value, int):
        raise TypeError("can't convert %s to int" % type(value).__name__)
    return value


def take(pin: "Pin | int", unit: str) -> int:
    """Connect a pin's output to a unit, and return its number."""
    pin = Pin(pin)
    if pin.input_only:
        raise ValueError("pin can only be input")
    chip().connect(pin.number, unit)
    return pin.number


def _level(number: int) -> int:
    board = chip()
    driver, bus, told = board.drivers.get(number), board.bus, board.levels.get(number, 0)
    if driver == _PUSH_PULL or (driver == _OPEN_DRAIN and not told):
        return told
    if number in (bus.sda, bus.scl):
        return int(not bus.holds_low(number))
    if board.sonar and number == board.sonar.echo:
        return board.sonar.level
    pull = board.pulls.get(number)
    if number not in board.switches:
        return board.driven.get(number, int(pull == Pin.PULL_UP))
    if board.forced.get(number, number in board.pressed) != (number in board.normally_closed):
        return board.switches[number]
    if pull is None:
        raise Trap("GPIO %d floats while its switch is open" % number)
    return int(pull == Pin.PULL_UP)


class _Irq:
    def __init__(self, pin: "Pin", handler: "Callable", trigger: int) -> None:
        self._pin, self._handler, self._trigger = pin, handler, trigger
        self._level = _level(pin.number)

    def look(self) -> None:
        before, self._level = self._level, _level(self._pin.number)
        edge = Pin.IRQ_RISING if self._level else Pin.IRQ_FALLING
        if self._level != before and self._trigger & edge:
            chip().interrupts.schedule(self._handler, self._pin)


class Pin:
    """All its state is the chip's, so two objects for one pin agree."""

    IN, OUT, OPEN_DRAIN, PULL_DOWN, PULL_UP = 1, 3, 7, 1, 2
    IRQ_RISING, IRQ_FALLING = 1, 2
    DRIVE_0, DRIVE_1, DRIVE_2, DRIVE_3 = 0, 1, 2, 3

    def __init__(
        self,
        id: "Pin | int",
        mode: "int | None" = -1,
        pull: "int | None" = -1,
        *,
        value: object = None,
        drive: "int | None" = None,
    ) -> None:
        number, classic = id.number if isinstance(id, Pin) else id, chip().model == "esp32"
        missing = (20, 24, 28, 29, 30, 31) if classic else (22, 23, 24, 25)
        highest = 39 if classic else 48
        if not isinstance(number, int) or number in missing or not 0 <= number <= highest:
            raise ValueError("invalid pin")
        if number in (range(6, 12) if classic else range(26, 33)):
            raise Trap("GPIO %d is the flash" % number)
        self.number: int = number
        self.input_only = classic and number >= 34
        if (mode, pull, value) != (-1, -1, None):
            self.init(mode, pull, value=value)

    def __repr__(self) -> str:
        return "Pin(%d)" % self.number

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pin) and other.number == self.number

    def __hash__(self) -> int:
        return self.number

    def init(
        self,
        mode: "int | None" = -1,
        pull: "int | None" = -1,
        *,
        value: object = None,
        drive: "int | None" = None,
    ) -> None:
        if pull != -1 and not self.input_only:  # those pins have no resistors to pull with
            chip().pulls[self.number] = pull
        if mode == Pin.IN:
            chip().connect(self.number, None)
        elif mode not in (-1, None):
            if self.number in (chip().bus.sda, chip().bus.scl) and mode != Pin.OPEN_DRAIN:
                raise Trap("a push-pull pin fights any chip that holds the I2C bus low")
            take(self, _OPEN_DRAIN if mode == Pin.OPEN_DRAIN else _PUSH_PULL)
        self.value(chip().levels.get(self.number, 0) if value is None else value)

    def value(self, level: object = None) -> "int | None":
        if level is None:
            return _level(self.number)
        board, number, level = chip(), self.number, int(bool(level))
        driver = board.drivers.get(number)
        if number == board.bus.scl and driver == _OPEN_DRAIN:
            if level > board.levels.get(number, 1):
                board.bus.clock()
        board.levels[number] = level
        if board.sonar and number == board.sonar.trigger:
            board.sonar.feel_trigger(driver == _PUSH_PULL and level)
        if board.pin_irqs:
            board.look_for_edges()
            board.spend(0)

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        self.value(not chip().levels.get(self.number))

    def irq(self, handler: "Callable | None" = None, trigger: int = 3, wake: object = None) -> None:
        chip().pin_irqs.pop(self.number, None)
        if handler:
            chip().pin_irqs[self.number] = _Irq(self, handler, trigger)


class Signal:
    def __init__(self, pin: "Pin | int", *how: int, invert: bool = False, **more: "Any") -> None:
        self._pin, self._invert = Pin(pin, *how, **more), bool(invert)

    def value(self, level: object = None) -> "int | None":
        if level is None:
            return int(self._pin.value() != self._invert)
        self._pin.value(bool(level) != self._invert)

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)


def _wait_for(number: int, level: int, timeout_us: int) -> bool:
    board = chip()
    end = board.now + timeout_us
    while _level(number) != level and board.now < end:
        board.run_until(min(end, board.next_change()))
    return _level(number) == level


def time_pulse_us(pin: "Pin | int", pulse_level: int, timeout_us: int = 1000000) -> int:
    """It blocks: -2 if no pulse begins in time, and -1 if one does not end."""
    number, level = Pin(pin).number, int(bool(pulse_level))
    whole(timeout_us)
    if width := chip().echoes.get(number):  # a test's pulse, which needs no trigger
        chip().spend(min(width, timeout_us))
        return -1 if width > timeout_us else width
    result = -2
    if _wait_for(number, level, timeout_us):
        began = chip().now
        result = chip().now - began if _wait_for(number, 1 - level, timeout_us) else -1
    chip().spend(0)
    return result
