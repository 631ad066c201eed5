"""The wiring file's tables, and the forms that each value may take."""

import json
import re
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hexapod.kinematics import LEGS
from hexapod_tools.files.joints import Joint
from hexapod_tools.files.pins import PIN_FORM, Pin, read_pin
from hexapod_tools.files.receiver import ReceiverTable
from hexapod_tools.files.robot import Angle, Pulse, Range, Speed, Travel
from hexapod_tools.files.source import leg_name
from hexapod_tools.files.syntax import short
from hexapod_tools.files.table import (
    BadKey,
    ByLeg,
    Table,
    Word,
)

_IMU_ADDRESSES = (0x68, 0x69)
_MOST_BACKGROUND = 4
_MOST_EXTRAS = 8
# One word of a command, an item of a reply's list that is no number, and the end of a CSV heading.
_EXTRA_NAME = r"[a-z][a-z0-9_-]{0,23}"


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


def _output(value: Any) -> Output:
    text = str(value).strip().lower() if type(value) in (int, str) else ""
    if type(value) is int or re.fullmatch(PIN_FORM, text):
        return Output("pwm", read_pin(value))
    if match := re.fullmatch(rf"rmt\s*:\s*{PIN_FORM}", text):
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


def _legs(value: Any) -> list[int]:
    """Their numbers, from any names that a command takes."""
    form = 'list legs by name, as in ["right-front", "lb"]'
    if not isinstance(value, list):
        raise ValueError(f"should {form}, not {short(repr(value))}")
    legs = []
    for each in value:
        if type(each) not in (int, str) or not (name := leg_name(str(each))):
            raise ValueError(f"{short(repr(each))} is not a leg; {form}")
        if LEGS.index(name) in legs:
            raise ValueError(f"{name} is given twice; {form}")
        legs.append(LEGS.index(name))
    return sorted(legs)


def _imu_address(value: Any) -> int:
    for address in _IMU_ADDRESSES:
        if str(value).strip().lower() in (str(address), hex(address)):
            return address
    shown = short(repr(value)) + (f" ({value:#x})" if type(value) is int else "")
    raise ValueError(f"should be 0x68, or 0x69 with the IMU's AD0 pin high, not {shown}")


def _radio_name(most: int) -> AfterValidator:
    def check(name: str) -> str:
        if not re.fullmatch(f"[ -~]{{1,{most}}}", name):  # beyond ASCII, a code page is a guess
            raise ValueError(f"should be 1 to {most} ASCII characters, not {short(name)!r}")
        return name

    return AfterValidator(check)


def _passkey(value: Any) -> Any:
    if not re.fullmatch("[0-9]{6}", str(value)):
        raise ValueError(
            f"should be six digits, in quotes if the first is 0, not {short(repr(value))}"
        )
    return int(value)


def _program(name: str) -> str:
    """As `play` takes it, although its file's name is as good."""
    return name.strip().lower().removesuffix(".py").removesuffix(".txt")


def _password(value: Any) -> str:
    """The message must not repeat it."""
    if not (isinstance(value, str) and re.fullmatch("[ -~]{8,63}", value)):
        raise ValueError("should be 8 to 63 ASCII characters, in quotes: WPA2 takes no other")
    return value


class _I2c(Table):
    sda: Pin
    scl: Pin
    freq: Annotated[int, Field(ge=100_000, le=1_000_000)] = 400_000


class Pca9685(Table):
    oscillator: Annotated[int, Field(ge=20_000_000, le=30_000_000)] = 25_000_000


class _Uart(Table):
    rx: Pin
    tx: Pin
    baud: Annotated[int, Field(ge=9600, le=115_200)] = 115_200


class _Bluetooth(Table):
    enabled: bool = True
    name: Annotated[str, _radio_name(29)] = "hexapod"
    passkey: Annotated[int, BeforeValidator(_passkey)] | None = None


class _Wifi(Table):
    name: Annotated[str, _radio_name(32)] = "hexapod"
    password: Annotated[str, BeforeValidator(_password)]


class AnalogInput(Table):
    """Any part whose pin is read with the ADC."""

    pin: Pin


class _Battery(AnalogInput):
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
    normally_closed: Annotated[list[int], BeforeValidator(_legs)] | None = None
    on: bool = False


class _Button(Table):
    pin: Pin
    program: Annotated[str, AfterValidator(_program)]
    active: Annotated[Literal["high", "low"], Word] = "low"


def _background(names: list[str]) -> list[str]:
    if len(names) > _MOST_BACKGROUND:
        raise ValueError(f"lists {len(names)} programs, and a robot runs {_MOST_BACKGROUND}")
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"{short(name)} is given twice")
    return names


class _Programs(Table):
    background: Annotated[
        list[Annotated[str, AfterValidator(_program)]], AfterValidator(_background)
    ] = []


class ExtraTable(Table):
    output: Annotated[Output, BeforeValidator(_output)]
    limits: Range[Angle] = [-180, 180]  # which its travel narrows
    pulse: Pulse = list(Joint.pulse)
    travel: Travel = Joint.travel
    speed: Speed = Joint.speed
    direction: Literal[1, -1] = 1
    trim: Annotated[float, Field(ge=-45, le=45)] = 0
    rest: Angle | None = None


def _usable_name(key: str) -> str:
    """The nearest name to this that an extra servo may have."""
    name = re.sub(r"[^a-z0-9_-]+", "-", key.strip().lower()).strip("-_")[:20]
    return name if key.isascii() and re.fullmatch(_EXTRA_NAME, name) else "head"


def _tables_for(key: str, value: Any) -> str:
    """What to write for extra servos that were given as a leg's are."""
    outputs = (value if isinstance(value, list) else [value])[:_MOST_EXTRAS]
    outputs = [each for each in outputs if type(each) in (int, str)] or ["0x40:15"]
    numbers = range(1, len(outputs) + 1) if outputs[1:] else [""]
    return "".join(
        f"\n\n[extras.{_usable_name(key)}{number}]\noutput = {short(json.dumps(output))}"
        for number, output in zip(numbers, outputs, strict=True)
    )


def _only_legs(table: Any) -> Any:
    """While a leg is missing, an unknown key is more likely that leg, misspelt."""
    if isinstance(table, dict) and set(LEGS) <= set(map(leg_name, table)):
        for key, value in table.items():
            if not leg_name(key):
                cure = "Move any other servo to a table of its own, at the end of the file:"
                raise BadKey(short(key), f"is not a leg. {cure}{_tables_for(key, value)}")
    return table


def _named_extras(tables: Any) -> Any:
    """With each name in lower case, as commands are read."""
    if not isinstance(tables, dict):
        raise ValueError("should be a table for each servo, with its name, as in [extras.head]")
    named = {}
    for key, table in tables.items():
        name = key.strip().lower()
        if not isinstance(table, dict):
            example = ("head", tables.get("output")) if "output" in tables else (key, table)
            cure = f"each servo needs a table with its name:{_tables_for(*example)}"
            raise BadKey(short(key), cure)
        if not re.fullmatch(_EXTRA_NAME, name):
            rule = "a name is a letter from a to z, and then up to 23 more, or digits, - or _"
            raise BadKey(short(key), f"{rule}; write [extras.{_usable_name(key)}], for example")
        if name in named:
            raise BadKey(key, f"{name} is given twice, as case does not matter in a name")
        named[name] = table
    if len(named) > _MOST_EXTRAS:
        cure = "drive the others from a program"
        raise ValueError(f"has {len(named)} servos, and a robot takes {_MOST_EXTRAS}; {cure}")
    return named


_Leg = Annotated[list[Annotated[Output, BeforeValidator(_output)]], AfterValidator(_three)]


class WiringFile(Table):
    format: Literal[1] = 1
    chip: Annotated[Literal["esp32", "esp32s3"], Word] = "esp32"
    servos: Annotated[ByLeg[_Leg], BeforeValidator(_only_legs)]
    extras: Annotated[dict[str, ExtraTable], BeforeValidator(_named_extras)] = {}
    pca9685: dict[Annotated[str, AfterValidator(_address)], Pca9685] = {}
    i2c: _I2c | None = None
    uart: _Uart | None = None
    bluetooth: _Bluetooth = _Bluetooth()
    battery: _Battery | None = None
    power: _Power | None = None
    imu: _Imu | None = None
    feet: _Feet | None = None
    button: _Button | None = None
    wifi: _Wifi | None = None
    receiver: ReceiverTable | None = None
    programs: _Programs = _Programs()

    @model_validator(mode="after")
    def _one_radio(self) -> Self:
        if self.wifi and "bluetooth" not in self.model_fields_set:
            self.bluetooth = _Bluetooth(enabled=False)
        if self.wifi and self.bluetooth.enabled:
            why = "the chip has too little RAM for both radios"
            raise BadKey("wifi", f"cannot go with [bluetooth], as {why}; remove one of the tables")
        return self
