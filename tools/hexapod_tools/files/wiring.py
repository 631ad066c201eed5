"""The wiring file: which pin drives what."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hexapod.kinematics import LEGS
from hexapod_tools import paths
from hexapod_tools.errors import FileError
from hexapod_tools.files.source import SEGMENTS
from hexapod_tools.files.syntax import short
from hexapod_tools.files.table import (
    BadKey,
    ByLeg,
    Table,
    Word,
    find,
    plain_name,
    read_source,
    validate,
)

# A pin as boards and their makers print it: 13, GPIO 13, GPIO13, IO13 or D13.
_PIN = r"(?:gpio|io|d)?[\s_-]?0*([0-9]{1,9})"

# What a pin's wiring does to it during a reset, when the chip reads its strapping pins.
_HIGH = "pulls it high"  # I2C's resistors, a serial line at rest, an active-low switch's resistor
_LOW = "pulls it low"  # an active-high switch's resistor
_SERVO = "may pull it"  # weakly, and usually low
_FREE = (
    "leaves it alone"  # the input of a serial adapter, or a button to ground that is not pressed
)
_FOOT_LOW = "pulls it low while the foot is down"  # as it is when the robot rests
_FOOT_HIGH = "pulls it high while the foot is down"

_IMU_ADDRESSES = (0x68, 0x69)
_IMU_FASTEST_BUS = 400_000  # Hz
_FEET = "feet.pins"
_BUTTON = "button.pin"
_SENSE_KEYS = ("i2c", "i2c.sda", "i2c.scl", _FEET)  # where a lack of pins for the senses shows
_NO_PINS = (
    "Direct wiring leaves no pins for an IMU or foot switches:"
    " move the servos to PCA9685s, as in the wiring esp32-pca9685-senses"
)


class _Strap(NamedTuple):
    note: str
    risky: tuple[str, ...]  # the pulls that draw a warning


_BOOTLOADER = _Strap("held low at reset, it starts the bootloader", (_LOW, _SERVO, _FOOT_LOW))
_BLOCKS_ESPTOOL = _Strap("held high at reset, it blocks esptool", (_HIGH, _FOOT_HIGH))
_STOPS_BOOT = _Strap("held high at reset, it stops the board booting", (_HIGH, _SERVO, _FOOT_HIGH))
# Harmless to a servo, but it could turn an active-high supply on.
_HIGH_AT_BOOT = _Strap("it goes high at boot, so a servo may twitch or a switch close", (_LOW,))


@dataclass(frozen=True)
class _Chip:
    pins: set[int]
    reserved: dict[str, range | tuple[int, ...]]
    input_only: range
    adc: range
    strapping: dict[int, _Strap]
    channels: dict[str, int]


_CHIPS = {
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
    ),
}


class Output(NamedTuple):
    device: str  # "pwm", "rmt", or a PCA9685's address such as "0x40"
    channel: int  # the GPIO number, or the PCA9685's channel

    @property
    def on_chip(self) -> bool:
        return self.device in ("pwm", "rmt")


def _address(text: str) -> str:
    text = text.strip().lower()
    if not re.fullmatch("0x[4-7][0-9a-f]", text) or text == "0x70":
        raise ValueError(f"{short(text)} is no PCA9685 address: 0x40 to 0x7f, except 0x70")
    return text


def _pin(value: Any) -> int:
    if type(value) is int:
        return value
    if isinstance(value, str) and (match := re.fullmatch(_PIN, value.strip().lower())):
        return int(match[1])
    raise ValueError(f'{short(repr(value))} is not a pin; write 13 or "GPIO13"')


Pin = Annotated[int, BeforeValidator(_pin)]


def _output(value: Any) -> Output:
    text = str(value).strip().lower() if type(value) in (int, str) else ""
    if type(value) is int or re.fullmatch(_PIN, text):
        return Output("pwm", _pin(value))
    if match := re.fullmatch(rf"rmt\s*:\s*{_PIN}", text):
        return Output("rmt", int(match[1]))
    if not (match := re.fullmatch(r"(0\w+)\s*:\s*0*([0-9]{1,9})", text)):
        forms = 'a GPIO (13 or "GPIO13"), "rmt:13" or a PCA9685 channel ("0x40:3")'
        raise ValueError(f"{short(repr(value))} is not {forms}")
    device, channel = _address(match[1]), int(match[2])
    if channel > 15:
        raise ValueError(f"{value}: a PCA9685 has channels 0 to 15")
    return Output(device, channel)


def _three(outputs: list[Output]) -> list[Output]:
    if len(outputs) != 3:
        raise ValueError("should list three outputs: coxa, femur, tibia")
    return outputs


def _six(pins: list[int]) -> list[int]:
    if len(pins) != len(LEGS):
        raise ValueError(f"should list six pins, not {len(pins)}: {', '.join(LEGS)}")
    return pins


def _imu_address(value: Any) -> int:
    for address in _IMU_ADDRESSES:
        if str(value).strip().lower() in (str(address), hex(address)):
            return address
    shown = short(repr(value)) + (f" ({value:#x})" if type(value) is int else "")
    raise ValueError(f"should be 0x68, or 0x69 with the IMU's AD0 pin high, not {shown}")


def _name(name: str) -> str:
    if not re.fullmatch("[ -~]{1,29}", name):  # beyond ASCII, a file's code page is a guess
        raise ValueError(f"should be 1 to 29 ASCII characters, not {short(name)!r}")
    return name


def _passkey(value: Any) -> Any:
    if not re.fullmatch("[0-9]{6}", str(value)):
        raise ValueError(
            f"should be six digits, in quotes if the first is 0, not {short(repr(value))}"
        )
    return int(value)


def _program(name: str) -> str:
    """As `play` takes it, although its file's name is as good."""
    return name.strip().lower().removesuffix(".py").removesuffix(".txt")


def _network_name(name: str) -> str:
    if not re.fullmatch("[ -~]{1,32}", name):
        raise ValueError(f"should be 1 to 32 ASCII characters, not {short(name)!r}")
    return name


def _password(value: Any) -> str:
    """The message must not repeat it."""
    if not (isinstance(value, str) and re.fullmatch("[ -~]{8,63}", value)):
        raise ValueError("should be 8 to 63 ASCII characters, in quotes: WPA2 takes no other")
    return value


class _I2c(Table):
    sda: Pin
    scl: Pin
    freq: Annotated[int, Field(ge=100_000, le=1_000_000)] = 400_000


class _Pca9685(Table):
    oscillator: Annotated[int, Field(ge=20_000_000, le=30_000_000)] = 25_000_000


class _Uart(Table):
    rx: Pin
    tx: Pin
    baud: Annotated[int, Field(ge=9600, le=115_200)] = 115_200


class _Bluetooth(Table):
    enabled: bool = True
    name: Annotated[str, AfterValidator(_name)] = "hexapod"
    passkey: Annotated[int, BeforeValidator(_passkey)] | None = None


class _Wifi(Table):
    name: Annotated[str, AfterValidator(_network_name)] = "hexapod"
    password: Annotated[str, BeforeValidator(_password)]


class _Battery(Table):
    pin: Pin
    ratio: Annotated[float, Field(ge=1, le=50)]
    warn: Annotated[float, Field(gt=0, le=50)]
    cutoff: Annotated[float, Field(gt=0, le=50)]

    @model_validator(mode="after")
    def _measurable(self) -> Self:
        if self.cutoff >= self.warn:
            raise BadKey("cutoff", f"should be below warn, which is {self.warn}")
        if self.warn / self.ratio > 2.4:
            raise BadKey("ratio", "the pin reads up to 2.45 V, less than warn; divide by more")
        return self


class _Power(Table):
    pin: Pin
    active: Annotated[Literal["high", "low"], Word]


class _Imu(Table):
    address: Annotated[int, BeforeValidator(_imu_address)] = 0x68
    on: bool = False


class _Feet(Table):
    pins: Annotated[list[Pin], AfterValidator(_six)]
    active: Annotated[Literal["high", "low"], Word] = "low"
    on: bool = False


class _Button(Table):
    pin: Pin
    program: Annotated[str, AfterValidator(_program)]
    active: Annotated[Literal["high", "low"], Word] = "low"


class _File(Table):
    format: Literal[1] = 1
    chip: Annotated[Literal["esp32", "esp32s3"], Word] = "esp32"
    servos: ByLeg[
        Annotated[list[Annotated[Output, BeforeValidator(_output)]], AfterValidator(_three)]
    ]
    pca9685: dict[Annotated[str, AfterValidator(_address)], _Pca9685] = {}
    i2c: _I2c | None = None
    uart: _Uart | None = None
    bluetooth: _Bluetooth = _Bluetooth()
    battery: _Battery | None = None
    power: _Power | None = None
    imu: _Imu | None = None
    feet: _Feet | None = None
    button: _Button | None = None
    wifi: _Wifi | None = None

    @model_validator(mode="after")
    def _one_radio(self) -> Self:
        if self.wifi and "bluetooth" not in self.model_fields_set:
            self.bluetooth = _Bluetooth(enabled=False)
        if self.wifi and self.bluetooth.enabled:
            why = "the chip has too little RAM for both radios"
            raise BadKey("wifi", f"cannot go with [bluetooth], as {why}; remove one of the tables")
        return self


class Use(NamedTuple):
    key: str  # where the file says it
    what: str
    output: Output

    @property
    def place(self) -> str:
        device, channel = self.output
        return f"GPIO {channel}" if self.output.on_chip else f"PCA9685 {device} channel {channel}"


@dataclass(frozen=True)
class Wiring:
    name: str
    file: _File
    outputs: list[Output]  # of the 18 joints
    oscillators: dict[str, int]
    uses: list[Use]  # of every pin and channel
    warnings: list[str]
    notes: tuple[str, ...] = ()  # on strapping pins that are safe as they are used

    @property
    def has_senses(self) -> bool:
        return bool(self.file.imu or self.file.feet)

    def only_walking(self) -> Self:
        """Without the parts that need a world around them: the senses, and Wi-Fi."""
        without = {"imu": None, "feet": None, "wifi": None}
        return replace(self, file=self.file.model_copy(update=without))


def _uses(file: _File) -> list[Use]:
    uses = []
    for leg in LEGS:
        if leg not in file.servos:
            raise BadKey(f"servos.{leg}", "is missing")
        for segment, output in zip(SEGMENTS, file.servos[leg], strict=True):
            uses.append(Use(f"servos.{leg}", f"{leg} {segment}", output))
    for key in ("i2c.sda", "i2c.scl", "uart.rx", "uart.tx", "battery.pin", "power.pin", _BUTTON):
        table, field = key.split(".")
        if part := getattr(file, table):
            what = key.removesuffix(".pin").replace(".", " ")
            uses.append(Use(key, what, Output("pwm", getattr(part, field))))
    if file.feet:
        for leg, pin in zip(LEGS, file.feet.pins, strict=True):
            uses.append(Use(_FEET, f"{leg} foot switch", Output("pwm", pin)))
    return uses


def _check_pin(use: Use, name: str) -> None:
    chip, pin = _CHIPS[name], use.output.channel
    if pin not in chip.pins:
        raise BadKey(use.key, f"the {name} has no {use.place}")
    for owner, pins in chip.reserved.items():
        if pin in pins:
            raise BadKey(use.key, f"{use.place} belongs to {owner}")
    if use.key == "battery.pin":
        if pin not in chip.adc:
            raise BadKey(use.key, f"should be on ADC1: GPIO {chip.adc[0]} to {chip.adc[-1]}")
    elif pin in chip.input_only and use.key not in ("uart.rx", _FEET, _BUTTON):
        raise BadKey(use.key, f"{use.place} is input-only, so it cannot drive the {use.what}")


def _check(file: _File, uses: list[Use], addresses: list[str]) -> None:
    taken: dict[str, Use] = {}
    for use in uses:
        if (first := taken.setdefault(use.place, use)) is not use:
            raise BadKey(use.key, f"{use.place} is used twice: for {first.what} and {use.what}")
        if use.output.on_chip:
            _check_pin(use, file.chip)
    for device, most in _CHIPS[file.chip].channels.items():
        if (count := sum(use.output.device == device for use in uses[:18])) > most:
            raise BadKey(
                "servos",
                f"too many outputs: {count} on {device.upper()}, and the {file.chip} has {most};"
                ' move some to a PCA9685 or, on an esp32, to "rmt:GPIO"',
            )
    if addresses and not file.i2c:
        raise BadKey("i2c", "is missing, and the PCA9685 needs it")
    if file.imu and not file.i2c:
        raise BadKey("i2c", "is missing, and the IMU needs it")
    if file.imu and (address := hex(file.imu.address)) in addresses:
        raise BadKey("imu.address", f"{address} is a PCA9685's too; give one of them another")
    for address in file.pca9685:
        if address not in addresses:
            raise BadKey(f"pca9685.{address}", "no servo is on this address")


def _pull(use: Use, file: _File) -> str:
    if use.key.startswith("servos."):
        return _SERVO
    if use.key == _FEET and file.feet:
        return _FOOT_HIGH if file.feet.active == "high" else _FOOT_LOW
    if use.key == _BUTTON and file.button:
        return _LOW if file.button.active == "high" else _FREE
    if use.key == "power.pin" and file.power and file.power.active == "high":
        return _LOW
    return _FREE if use.key == "uart.tx" else _HIGH


def _sense_risks(file: _File) -> Iterator[tuple[str, str]]:
    """A key and a warning, for each thing that may keep a sensor or a switch from working."""
    if file.imu and file.i2c and file.i2c.freq > _IMU_FASTEST_BUS:
        yield "i2c.freq", f"the IMU is rated for {_IMU_FASTEST_BUS} at most"
    if file.wifi and file.chip == "esp32" and (file.imu or file.feet):
        cure = "use Bluetooth, or a board with more RAM, such as an ESP32-S3"
        yield "wifi", f"a classic ESP32 has too little RAM for this beside the senses; {cure}"
    switches = []
    if file.feet:
        feet = zip(LEGS, file.feet.pins, strict=True)
        switches = [(_FEET, f"{leg} foot switch", pin, file.feet.active) for leg, pin in feet]
    if file.button:
        switches.append((_BUTTON, "button", file.button.pin, file.button.active))
    for key, what, pin, active in switches:
        if pin in _CHIPS[file.chip].input_only:
            cure = f"fit 10k from it to {'3.3 V' if active == 'low' else 'ground'}"
            yield key, f"GPIO {pin} has no pull resistor for the {what}; {cure}, or use another pin"
        elif pin == 0 and active == "high":
            yield key, f"boards pull GPIO 0 high, so the {what} would never read open"


def _lacks_pins(file: _File, key: str) -> bool:
    """Is a mistake at this key down to senses on a robot whose servos have taken the pins?"""
    direct = all(output.on_chip for leg in file.servos.values() for output in leg)
    return direct and key in _SENSE_KEYS and bool(file.feet if key == _FEET else file.imu)


def read_wiring(name: str | Path) -> Wiring:
    path = find(name, paths.WIRINGS, "board")
    source = read_source(path)
    file = validate(source, _File)
    try:
        uses = _uses(file)
        outputs = [use.output for use in uses[:18]]
        addresses = sorted({output.device for output in outputs if not output.on_chip})
        _check(file, uses, addresses)
    except BadKey as error:
        why = f". {_NO_PINS}" if _lacks_pins(file, error.key) else ""
        raise FileError(f"{path}: {source.spell(error.key)}: {error}{why}") from error
    warnings = [f"{path.name}: {source.spell(key)}: {risk}" for key, risk in _sense_risks(file)]
    notes = []
    for use in uses:
        if use.output.on_chip and (strap := _CHIPS[file.chip].strapping.get(use.output.channel)):
            note = f"{path.name}: {source.spell(use.key)}: {use.place} is a strapping pin"
            if (pull := _pull(use, file)) in strap.risky:
                cure = f"The {use.what} wiring {pull}, so use another pin"
                warnings.append(f"{note}: {strap.note}. {cure}")
            else:
                notes.append(f"{note}: {strap.note}")
    oscillators = {each: file.pca9685.get(each, _Pca9685()).oscillator for each in addresses}
    return Wiring(plain_name(path), file, outputs, oscillators, uses, warnings, tuple(notes))
