"""The wiring file's [receiver] table: its protocol and pins, and what each channel does."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hexapod_tools.files.pins import Pin
from hexapod_tools.files.syntax import short
from hexapod_tools.files.table import BadKey, Table, Word, suggest

_CHANNELS = {"ibus": 14, "sbus": 16, "crsf": 16}
_HALF_TRAVEL_US = 500
# What each control does as its channel rises.
_CONTROLS = {
    "sideways": "steps to the right",
    "forward": "walks forward",
    "height": "raises the body",
    "turn": "turns to the right",
    "arm": "stands when high, sits when low",
    "gait": "tripod, tetrapod, ripple, wave",
    "x": "shifts the body to the right",
    "y": "shifts the body forward",
    "roll": "rolls the body, as pose does",
    "pitch": "pitches the body, as pose does",
    "yaw": "yaws the body, as pose does",
}


def _protocol(name: Any) -> Any:
    """Also as makers print it: "i-BUS", "S.Bus"."""
    if not isinstance(name, str):
        return name
    name = name.replace(".", "")
    if name in ("elrs", "expresslrs", "crossfire"):
        return "crsf"
    if name in ("ppm", "cppm", "pwm"):
        raise ValueError(f"{name.upper()} cannot be read; set the receiver to ibus, sbus or crsf")
    return "sbus" if name == "sbus2" else name


def _channel_list(value: Any) -> Any:
    if not (isinstance(value, list) and all(type(each) is int for each in value)):
        raise ValueError(f"should list channels by number, as in [2, 4], not {short(repr(value))}")
    return value


class ReceiverTable(Table):
    aliases: ClassVar[dict[str, str]] = {"z": "height", "pin": "rx", "reversed": "reverse"}

    protocol: Annotated[Literal["ibus", "sbus", "crsf"], BeforeValidator(_protocol), Word]
    rx: Pin
    tx: Pin | None = None
    deadband: Annotated[float, Field(ge=0, le=50)] = 8  # %; Futaba's centre is 4 % off
    reverse: Annotated[list[int], BeforeValidator(_channel_list)] = []
    # Each is a channel, or 0 for none.
    sideways: int = 1
    forward: int = 2
    height: int = 3
    turn: int = 4
    arm: int = 5
    gait: int = 6
    x: int = 0
    y: int = 0
    roll: int = 0
    pitch: int = 0
    yaw: int = 0
    servos: dict[str, int] = {}

    @property
    def controls(self) -> dict[str, int]:
        """The channel of each that has one."""
        return {name: channel for name in _CONTROLS if (channel := getattr(self, name))}

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if 0 < self.deadband < 1:
            cure = f"write {100 * self.deadband:g} if you mean that share of a stick's travel"
            raise BadKey("deadband", f"is in percent; {cure}")
        if not self.arm:
            raise BadKey("arm", "needs a channel, as nothing moves until that switch is raised")
        servos = {f"servos.{short(name)}": channel for name, channel in self.servos.items()}
        most = _CHANNELS[self.protocol]
        for key, channel in (self.controls | servos).items():
            if not 1 <= channel <= most:
                raise BadKey(key, f"{self.protocol} has channels 1 to {most}, not {channel}")
        self._refuse_shared_channels()
        for channel in self.reverse:
            if channel not in {*self.controls.values(), *servos.values()}:
                raise BadKey("reverse", f"nothing is on channel {channel}")
        return self

    def _refuse_shared_channels(self) -> None:
        """An extra servo may share one, so that a head can look where the robot turns."""
        owners: dict[int, str] = {}
        for name in sorted(self.controls, key=lambda name: name in self.model_fields_set):
            channel = self.controls[name]
            if (first := owners.setdefault(channel, name)) != name:
                how = "" if first in self.model_fields_set else " by default"
                cure = f"give {first} another" + ("" if first == "arm" else ", or 0 for none")
                raise BadKey(name, f"channel {channel} is for {first}{how}; {cure}")

    def check_servos(self, extras: list[str]) -> None:
        names = [name.strip().lower() for name in self.servos]
        for key, name in zip(self.servos, names, strict=True):
            if name not in extras:
                cure = suggest(name, extras) if extras else f"add an [extras.{short(name)}] table"
                raise BadKey(f"receiver.servos.{short(key)}", f"is no extra servo; {cure}")
            if names.count(name) > 1:
                raise BadKey(f"receiver.servos.{key}", f"{name} is given twice")

    def _servos(self) -> dict[str, int]:
        return {name.strip().lower(): channel for name, channel in self.servos.items()}

    def uses(self) -> list[tuple[int, str, str]]:
        """Each channel that does something, its key, and what it does as it rises."""
        rows = [(channel, name, _CONTROLS[name]) for name, channel in self.controls.items()]
        rows += [(n, f"servos.{name}", "turns that servo") for name, n in self._servos().items()]
        return sorted(rows)

    def setting(self, tx: int) -> dict[str, Any]:
        """As settings.json has it. `tx` is the pin that its UART borrows at boot."""
        return {
            "protocol": self.protocol,
            "rx": self.rx,
            "tx": tx,
            "deadband_us": round(self.deadband / 100 * _HALF_TRAVEL_US),
            "reverse": self.reverse,
            "arm": self.arm,
            "controls": {name: n for name, n in self.controls.items() if name != "arm"},
            "servos": self._servos(),
        }
