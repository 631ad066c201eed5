"""Finding where a program takes a pin, or a bus, that the robot needs."""

import ast
from collections.abc import Iterator
from enum import Enum, auto

from hexapod_tools.files.chips import CHIPS
from hexapod_tools.files.wiring import Use, Wiring
from hexapod_tools.programs.values import Values


class How(Enum):
    """What a program does with a pin."""

    DRIVE = auto()
    READ = auto()
    PULL_UP = auto()
    PULL_DOWN = auto()
    ANALOG = auto()
    HAND_ON = auto()  # to code that cannot be followed
    SDA = auto()  # of I2C(0), the robot's bus. I2C(1) or SoftI2C would cut the pin off from it
    SCL = auto()


_MODULES = ("machine", "esp32", "neopixel", "apa106", "dht", "onewire")
_PIN_CLASSES = {"Pin", "Signal"}
_PULLS = {"PULL_UP": How.PULL_UP, "PULL_DOWN": How.PULL_DOWN}
# Those whose first argument is a pin. The others take theirs by keyword.
_FIRST_ARGUMENT = {"ADC": How.ANALOG, "time_pulse_us": How.READ} | dict.fromkeys(
    "PWM DAC TouchPad NeoPixel APA106 DHT11 DHT22 OneWire bitstream SoftI2C".split(), How.DRIVE
)
_INPUTS = "rx cts src phase_a phase_b".split()
_OUTPUTS = "pin dest tx rts scl sda sck mosi miso cs ws sd mck".split()
_KEYWORDS: dict[str, How] = {
    word: How.READ if word in _INPUTS else How.DRIVE for word in _INPUTS + _OUTPUTS
}
# What MicroPython takes for a pin that is left out, by class and bus.
_UARTS = {("UART", 1): {"tx": 10, "rx": 9}, ("UART", 2): {"tx": 17, "rx": 16}}
DEFAULT_PINS = {
    "esp32": {
        **_UARTS,
        ("I2C", 0): {"scl": 18, "sda": 19},
        ("I2C", 1): {"scl": 25, "sda": 26},
        ("SPI", 1): {"sck": 14, "mosi": 13, "miso": 12},
        ("SPI", 2): {"sck": 18, "mosi": 23, "miso": 19},
    },
    "esp32s3": {
        **_UARTS,
        ("I2C", 0): {"scl": 9, "sda": 8},
        ("I2C", 1): {"scl": 9, "sda": 8},
        ("SPI", 1): {"sck": 12, "mosi": 11, "miso": 13},
        ("SPI", 2): {"sck": 36, "mosi": 35, "miso": 37},
    },
}
_LINK_UARTS = {1: "receiver", 2: "uart"}  # the table that has each
_USE_ANOTHER = "use a pin that `hexapod wiring` does not list"
_SHARE_THE_BUS = "to share the robot's bus, write I2C(0) with no pins"


def _harmless(use: Use, wiring: Wiring) -> set[How]:
    """What a program can do with this pin while the robot goes on using it."""
    match use.key:
        case "i2c.sda":
            return {How.SDA, How.HAND_ON}
        case "i2c.scl":
            return {How.SCL, How.HAND_ON}
        case "battery.pin":
            return {How.READ, How.HAND_ON, How.ANALOG}
        case "uart.rx" | "receiver.rx":
            return {How.READ, How.HAND_ON, How.PULL_UP}
        case "feet.pins" | "button.pin":
            active = getattr(wiring.file, use.key.partition(".")[0]).active
            return {How.READ, How.HAND_ON, How.PULL_UP if active == "low" else How.PULL_DOWN}
    return set()


def _argument(call: ast.Call, keyword: str, position: int | None = None) -> ast.expr | None:
    if position is not None and position < len(call.args):
        return call.args[position]
    return next((each.value for each in call.keywords if each.arg == keyword), None)


class _Search:
    def __init__(self, values: Values, wiring: Wiring) -> None:
        self._values, self._wiring = values, wiring
        reserved = CHIPS[wiring.file.chip].reserved
        self._owners = {pin: (owner, set[How]()) for owner in reserved for pin in reserved[owner]}
        for use in wiring.uses:
            if use.output.on_chip:
                self._owners[use.output.channel] = f"the {use.what}", _harmless(use, wiring)
        # I2C(0) sets its pins up afresh, so a mode that they were made with does no harm.
        self._on_the_bus = {
            pin
            for _, call in values.calls
            if ("I2C", 0) in self._buses(call)
            for each in call.keywords
            for pin in self._pin_objects(each.value)
        }

    def problems(self, call: ast.Call) -> Iterator[str]:
        for pin, how in self._takes(call):
            if owner := self._owner(pin, how):
                is_bus = pin in self._bus_pins().values()
                cure = f"{_USE_ANOTHER}; or, {_SHARE_THE_BUS}" if is_bus else _USE_ANOTHER
                yield f"this takes GPIO {pin} from {owner}; {cure}"
        for kind, number in self._buses(call):
            yield from self._bus_problems(call, kind, number)

    def _owner(self, pin: int, how: How) -> str | None:
        """What would lose the pin."""
        owner, harmless = self._owners.get(pin, (None, ()))
        return None if how in harmless else owner

    def _bus_pins(self) -> dict[str, int]:
        i2c = self._wiring.file.i2c
        return {"scl": i2c.scl, "sda": i2c.sda} if i2c else {}

    def _hardware(self, node: ast.AST | None) -> set[str]:
        """Such as {"PWM"} for machine.PWM, or {"OUT"} for Pin.OUT."""
        names = (name.split(".") for name in self._values.names(node))
        return {words[-1] for words in names if words[0] in _MODULES}

    def _objects(self, node: ast.AST | None) -> list[ast.Call]:
        calls = (each for each in self._values.of(node) if isinstance(each, ast.Call))
        return [call for call in calls if self._hardware(call.func)]

    def _pin_objects(self, node: ast.AST | None) -> list[ast.Call]:
        return [call for call in self._objects(node) if self._hardware(call.func) & _PIN_CLASSES]

    def _numbers(self, node: ast.AST | None) -> list[int]:
        """Of the pins that it stands for, whether as numbers, as Pins or as Signals."""
        nodes = [node]
        for each in nodes:  # which grows
            inside = (_argument(pin, "id", 0) for pin in self._pin_objects(each))
            nodes += [argument for argument in inside if argument not in nodes]
        return sorted({n for each in nodes for n in self._values.of(each) if isinstance(n, int)})

    def _buses(self, call: ast.Call) -> list[tuple[str, int]]:
        kinds = self._hardware(call.func) & {"I2C", "SPI", "UART"}
        given = _argument(call, "id", 0)
        return [(kind, n) for kind in kinds for n in (self._numbers(given) if given else [0])]

    def _setting(self, call: ast.Call, mode_at: int) -> set[How]:
        """What Pin() or Pin.init() does to a pin. With no mode or pull, that is nothing."""
        mode, pull = _argument(call, "mode", mode_at), _argument(call, "pull", mode_at + 1)
        hows = {_PULLS[name] for name in self._hardware(pull) if name in _PULLS}
        if modes := self._hardware(mode):
            hows.add(How.READ if modes == {"IN"} else How.DRIVE)
        elif mode or _argument(call, "value"):
            hows.add(How.HAND_ON)
        return hows

    def _arguments(self, call: ast.Call) -> Iterator[tuple[ast.expr | None, How]]:
        """The parts of a call that are pins, and what it does with each."""
        kinds = self._hardware(call.func)
        if kinds & _PIN_CLASSES and call not in self._on_the_bus:
            yield from ((_argument(call, "id", 0), how) for how in self._setting(call, 1))
        for kind in kinds & _FIRST_ARGUMENT.keys():
            yield next(iter(call.args), None), _FIRST_ARGUMENT[kind]
        if "SoftI2C" in kinds:
            yield _argument(call, "sda", 1), How.DRIVE
        match call.func:
            case ast.Attribute(owner, "init") if self._pin_objects(owner):
                yield from ((owner, how) for how in self._setting(call, 0))
            case ast.Attribute(owner, "init"):
                kinds = {
                    kind for each in self._objects(owner) for kind in self._hardware(each.func)
                }
            case ast.Attribute(owner, "on" | "off" | "toggle" | "value" as method):
                if method != "value" or call.args:
                    yield from ((pin, How.HAND_ON) for pin in self._bare_pins(owner))
        if kinds:
            shared = {"sda": How.SDA, "scl": How.SCL} if ("I2C", 0) in self._buses(call) else {}
            hows = _KEYWORDS | shared
            yield from ((each.value, hows[each.arg]) for each in call.keywords if each.arg in hows)
        elif not self._values.of(call.func):
            for each in [*call.args, *(keyword.value for keyword in call.keywords)]:
                yield from ((pin, How.HAND_ON) for pin in self._bare_pins(each))

    def _bare_pins(self, node: ast.expr) -> Iterator[ast.Call]:
        """Those made with no mode. The others are judged where they are made."""
        for pin in self._pin_objects(node):
            inside = self._pin_objects(_argument(pin, "id", 0))  # of a Signal
            if not any(self._setting(each, 1) for each in [pin, *inside]):
                yield pin

    def _takes(self, call: ast.Call) -> Iterator[tuple[int, How]]:
        for node, how in self._arguments(call):
            yield from ((pin, how) for pin in self._numbers(node))

    def _bus_problems(self, call: ast.Call, kind: str, number: int) -> Iterator[str]:
        file, bus = self._wiring.file, f"{kind}({number})"
        free_uarts = [n for n, table in _LINK_UARTS.items() if not getattr(file, table)]
        if (kind, number) == ("I2C", 0) and file.i2c:  # it keeps the pins that it has
            for name, pin in self._bus_pins().items():
                for other in set(self._numbers(_argument(call, name))) - {pin}:
                    cure = f"{_SHARE_THE_BUS}; for a bus of your own, use I2C(1)"
                    yield f"this moves the robot's {name} from GPIO {pin} to {other}; {cure}"
        elif kind == "UART" and number in (0, *_LINK_UARTS) and number not in free_uarts:
            link = f"the [{_LINK_UARTS[number]}] link" if number else "the robot's console"
            cure = "no UART is free, unless you remove [uart] and use UART(2)"
            if free_uarts:
                cure = f"use UART({free_uarts[0]}), with a tx= and an rx= of your own"
            yield f"this takes {bus} from {link}; {cure}"
        elif all(each.arg for each in call.keywords):  # a ** may give any pin
            for name, pin in DEFAULT_PINS[file.chip].get((kind, number), {}).items():
                if not _argument(call, name) and (owner := self._owner(pin, _KEYWORDS[name])):
                    cure = f"give {name}= a pin that `hexapod wiring` does not list"
                    yield f"{bus} with no {name}= takes GPIO {pin} from {owner}; {cure}"


def clashes(values: Values, wiring: Wiring) -> list[tuple[str, int, str]]:
    """The file, the line and the problem, for each."""
    search = _Search(values, wiring)
    found = ((f, call.lineno, text) for f, call in values.calls for text in search.problems(call))
    return sorted(set(found))
