"""The robot file: geometry and servos."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, Field

from hexapod import kinematics
from hexapod.kinematics import JOINTS, LEGS
from hexapod_tools import paths
from hexapod_tools.errors import FileError
from hexapod_tools.files.table import ByLeg, Table, find, load, plain_name

SEGMENTS = ("coxa", "femur", "tibia")
T = TypeVar("T")


def _ordered(pair: list[float]) -> list[float]:
    if len(pair) != 2 or pair[0] >= pair[1]:
        raise ValueError(f"should be [low, high], not {pair}")
    return pair


Range = Annotated[list[T], AfterValidator(_ordered)]
Length = Annotated[float, Field(ge=1, le=600)]  # the live view carries points up to 3276 mm
Offset = Annotated[float, Field(ge=-600, le=600)]
Angle = Annotated[float, Field(ge=-180, le=180)]
_BY_SEGMENT = {"coxia": "alpha", **dict(zip(SEGMENTS, JOINTS, strict=True))}


class _Limits(Table):
    aliases = _BY_SEGMENT
    alpha: Range[Angle] | None = None
    beta: Range[Angle] | None = None
    gamma: Range[Angle] | None = None


class _Servo(Table):
    pulse: Range[Annotated[float, Field(ge=300, le=3000)]] | None = None
    travel: Annotated[float, Field(ge=30, le=360)] | None = None
    speed: Annotated[float, Field(ge=10, le=2000)] | None = None
    torque: Annotated[float, Field(gt=0, le=500)] | None = None
    direction: Literal[1, -1] | None = None
    horn: Angle | None = None


class _Servos(_Servo):
    aliases = _BY_SEGMENT
    alpha: _Servo = _Servo()
    beta: _Servo = _Servo()
    gamma: _Servo = _Servo()


class _Body(Table):
    front: Length
    side: Length
    middle: Length
    corner_axis: Annotated[float, Field(ge=0, le=90)] = 45
    belly: Annotated[float, Field(ge=0, le=600)] = 0
    mass: Annotated[float, Field(ge=0.05, le=100)] | None = None


class _Lengths(Table):
    aliases = {"coxia": "coxa"}
    coxa: Length
    femur: Length
    tibia: Length


class _Stance(Table):
    hip: Angle = 0
    leg: Angle = 0


class _Override(Table):
    aliases = {"coxia": "coxa"}
    x: Offset | None = None
    y: Offset | None = None
    z: Offset | None = None
    axis: Annotated[float, Field(ge=-360, le=360)] | None = None
    coxa: Length | None = None
    femur: Length | None = None
    tibia: Length | None = None
    limits: _Limits = _Limits()
    servo: _Servos = _Servos()


class _File(Table):
    format: Literal[1] = 1
    body: _Body
    leg: _Lengths
    stance: _Stance = _Stance()
    limits: _Limits = _Limits()
    servo: _Servos = _Servos()
    legs: ByLeg[_Override] = {}


@dataclass(frozen=True)
class Joint:
    limits: tuple[float, float] = (-90, 90)
    pulse: tuple[float, float] = (500, 2500)
    travel: float = 180
    speed: float = 300
    torque: float | None = None
    direction: int = 1
    horn: float = 0

    @property
    def reach(self) -> tuple[float, float]:
        """The limits, narrowed to the servo's travel."""
        low, high = self.limits
        return max(low, self.horn - self.travel / 2), min(high, self.horn + self.travel / 2)

    def angle(self, pulse_us: float) -> float:
        """Where a servo that is exactly as described goes for a pulse."""
        short, long = self.pulse
        turn = (pulse_us - (short + long) / 2) * self.travel / (long - short)
        return self.horn + self.direction * turn


@dataclass(frozen=True)
class Robot:
    name: str
    legs: list[kinematics.Leg]
    joints: list[Joint]
    belly: float
    stance: list[float]
    mass: float | None
    warnings: list[str]

    @property
    def body(self) -> kinematics.Body:
        return kinematics.Body(self.legs, self.belly)


def _given(table: Table) -> dict[str, Any]:
    """The table's own values. Whole numbers become ints, which take no heap on the board."""

    def lean(value: Any) -> Any:
        if isinstance(value, list):
            return tuple(lean(each) for each in value)
        return int(value) if value == int(value) else value

    return {key: lean(v) for key, v in table if v is not None and not isinstance(v, Table)}


def _joint(file: _File, own: _Override, n: int, name: str) -> Joint:
    values: dict[str, Any] = {"direction": 1, "horn": 0}
    values |= _given(file.servo) | _given(getattr(file.servo, name))
    if LEGS[n].startswith("left"):
        # In a mirror, a femur or tibia servo faces the other way. A coxa servo still faces up.
        values["horn" if name == "alpha" else "direction"] *= -1
    values |= _given(own.servo) | _given(getattr(own.servo, name))
    limits = (_given(file.limits) | _given(own.limits)).get(name, Joint.limits)
    return Joint(limits, **values)


def read_robot(name: str | Path) -> Robot:
    path = find(name, paths.ROBOTS, "robot")
    file = load(path, _File)
    body = _given(file.body)
    hips = kinematics.hips(body["front"], body["side"], body["middle"], body["corner_axis"])
    legs, joints, warnings = [], [], []
    for n, (x, y, axis) in enumerate(hips):
        own = file.legs.get(LEGS[n], _Override())
        three = [_joint(file, own, n, joint) for joint in JOINTS]
        for key, joint in zip(JOINTS, three, strict=True):
            where = f"{path}: limits.{key}: on the {LEGS[n]} leg,"
            if joint.reach[0] >= joint.reach[1]:
                raise FileError(f"{where} the servo cannot reach them; check its horn and travel")
            if not joint.limits[0] <= joint.horn <= joint.limits[1]:
                warnings.append(f"{where} the horn's angle {joint.horn} is outside them")
        shape = {"x": x, "y": y, "z": 0, "axis": axis} | _given(file.leg) | _given(own)
        hip, lengths = [shape[key] for key in "xyz"], [shape[key] for key in SEGMENTS]
        legs.append(kinematics.Leg(n, hip, shape["axis"], lengths, [j.reach for j in three]))
        joints += three
    stance = list(_given(file.stance).values())
    robot = Robot(plain_name(path), legs, joints, body["belly"], stance, file.body.mass, warnings)
    try:
        angles = robot.body.inverse(kinematics.NEUTRAL, robot.body.stance(*stance))
    except kinematics.Refusal as error:
        raise FileError(f"{path}: stance: the robot cannot stand in it: {error}") from error
    cramped = [min(a - j.reach[0], j.reach[1] - a) < 5 for a, j in zip(angles, joints, strict=True)]
    warnings += [
        f"{path}: limits.{key}: the stance is at the end of them or of the servo's travel, which"
        " leaves no room to walk. Angles count from 0 at the centre, not from 0 to 180"
        for i, key in enumerate(JOINTS)
        if any(cramped[i::3])
    ]
    return robot
