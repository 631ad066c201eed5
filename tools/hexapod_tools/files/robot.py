"""The robot file: geometry and servos."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from hexapod import kinematics
from hexapod.kinematics import JOINTS, LEGS
from hexapod_tools import paths
from hexapod_tools.errors import FileError
from hexapod_tools.files.table import BadKey, ByLeg, Table, find, load, plain_name

SEGMENTS = ("coxa", "femur", "tibia")
CRAMPED = 5  # degrees from the end of a joint's range: a calibration's trim can take that much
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
    # The same ranges as the `stance` command's.
    reach: Annotated[float, Field(ge=1, le=2000)] | None = None
    height: Annotated[float, Field(ge=0, le=2000)] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        others = [key for key in ("reach", "height") if key in self.model_fields_set]
        if others and "leg" in self.model_fields_set:
            message = "cannot go with {0}, as both place the feet; delete leg to use {0}"
            raise BadKey("leg", message.format(" and ".join(others)))
        return self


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

    def spare(self, angle: float) -> float:
        """The degrees from an angle to the nearer end of the reach."""
        low, high = self.reach
        return min(angle - low, high - angle)

    def angle(self, pulse_us: float) -> float:
        """Where a servo that is exactly as described goes for a pulse."""
        short, long = self.pulse
        turn = (pulse_us - (short + long) / 2) * self.travel / (long - short)
        return self.horn + self.direction * turn


class Stance(NamedTuple):
    """A file's [stance], in the order that `Body.stance` and `make_stance` take it."""

    hip: float = 0
    leg: float = 0
    reach: float | None = None
    height: float | None = None

    def setting(self) -> list[float | None]:
        """As settings.json has it: only `hip` and `leg`, unless there is more to say."""
        by_leg = self.reach is None and self.height is None
        return [self.hip, self.leg] if by_leg else list(self)


@dataclass(frozen=True)
class Robot:
    name: str
    legs: list[kinematics.Leg]
    joints: list[Joint]
    belly: float
    stance: Stance
    mass: float | None
    warnings: list[str]

    @property
    def body(self) -> kinematics.Body:
        return kinematics.Body(self.legs, self.belly)

    @property
    def feet(self) -> list[list[float]]:
        """Where they are in its stance."""
        return self.body.stance(*self.stance)


class StanceError(FileError):
    """The robot cannot stand in its file's stance. Another stance may suit `robot`."""

    def __init__(self, problem: str, robot: Robot) -> None:
        super().__init__(f"{problem}. Run hexapod check, which looks for a stance that works")
        self.problem, self.robot = problem, robot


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
    stance = Stance(**_given(file.stance))
    robot = Robot(plain_name(path), legs, joints, body["belly"], stance, file.body.mass, warnings)
    try:
        angles = robot.body.inverse(kinematics.NEUTRAL, robot.feet)
    except kinematics.Refusal as error:
        message = f"{path}: stance: the robot cannot stand in it: {error}"
        raise StanceError(message + _blame_horn(robot, error), robot) from error
    warnings += [f"{path}: {warning}" for warning in _cramped(joints, angles)]
    return robot


def _describe_horn(name: str, joint: Joint) -> str:
    low, high = joint.horn - joint.travel / 2, joint.horn + joint.travel / 2
    return (
        f"With horn = {joint.horn:g} and travel = {joint.travel:g},"
        f" that servo turns {name} from {low:g} to {high:g}"
    )


def _blame_horn(robot: Robot, refusal: kinematics.Refusal) -> str:
    """A sentence to add, if it is a servo's travel and not [limits] that forbids the stance."""
    if refusal.leg is None or refusal.why not in JOINTS:
        return ""
    n = refusal.leg
    leg, three = robot.legs[n], robot.joints[3 * n : 3 * n + 3]
    with_any_servo = kinematics.Leg(n, leg.hip, leg.axis, leg.lengths, [j.limits for j in three])
    try:
        with_any_servo.inverse(*robot.feet[n])
    except kinematics.Refusal:
        return ""
    return f". {_describe_horn(refusal.why, three[JOINTS.index(refusal.why)])}"


def _cramped(joints: list[Joint], angles: list[float]) -> list[str]:
    """A warning for each kind of joint that stands at the end of its range, with the cure."""
    warnings = {}
    for i, (joint, angle) in enumerate(zip(joints, angles, strict=True)):
        name, segment = JOINTS[i % 3], SEGMENTS[i % 3]
        if joint.spare(angle) >= CRAMPED or name in warnings:
            continue
        if joint.travel / 2 - abs(angle - joint.horn) < CRAMPED:
            warnings[name] = (
                f"servo.{segment}.horn: the stance is at the end of the servo's travel."
                f" {_describe_horn(name, joint)}. Refit the horn so that the servo's centre is"
                f" nearer {angle:z.0f}, or use the stance that hexapod check suggests"
            )
        else:
            warnings[name] = (
                f"limits.{name}: the stance is at the end of them, which leaves little room to"
                " move. Angles count from 0 at the centre, not from 0 to 180"
            )
    return list(warnings.values())
