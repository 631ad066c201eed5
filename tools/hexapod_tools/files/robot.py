"""The robot file: geometry and servos."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hexapod import kinematics
from hexapod.kinematics import JOINTS, LEGS
from hexapod_tools import paths
from hexapod_tools.errors import FileError
from hexapod_tools.files.joints import CRAMPED, FROM_THE_CENTRE, Joint, JointKeys
from hexapod_tools.files.source import JOINT_OF_SEGMENT, SEGMENTS, Source
from hexapod_tools.files.table import (
    BadKey,
    ByLeg,
    Table,
    export_name,
    find,
    plain_name,
    read_source,
    validate,
)
from hexapod_tools.files.units import unit_warnings

_SHORTEST_PULSE = 300  # microseconds
_MOST_COUNTS = 700  # a PCA9685's count for 3400 microseconds; no servo's longest pulse is so short
_US_PER_COUNT = 20_000 / 4096  # at 50 Hz
_MOST_MS = 3  # a pulse under this is in milliseconds
T = TypeVar("T")


def _ordered(pair: list[float]) -> list[float]:
    given = f"[{', '.join(f'{each:g}' for each in pair[:5])}]"
    if len(pair) != 2:
        hint = "; a decimal takes a point, as in 60.5" if len(pair) > 2 else ""
        raise ValueError(f"should be [low, high], not {given}{hint}")
    if pair[0] >= pair[1]:
        raise ValueError(f"should be [low, high], not {given}; put the lower one first")
    return pair


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _in_microseconds(low: float, high: float) -> str:
    """The cure for a pulse range that is too short to be in microseconds."""
    unit, factor = ("milliseconds", 1000) if high < _MOST_MS else ("PCA9685 counts", _US_PER_COUNT)
    cured = f"[{low * factor:.0f}, {high * factor:.0f}]"
    return f"should be in microseconds, not {unit}; for those, write {cured}"


def _pulse(pair: Any) -> Any:
    """Catch the ways that other firmware writes a pulse range."""
    if isinstance(pair, list) and len(pair) == 2 and all(map(_is_number, pair)):
        low, high = sorted(pair)
        cures = []
        if 0 < low < _SHORTEST_PULSE and high <= _MOST_COUNTS:
            cures.append(_in_microseconds(low, high))
        elif low < _SHORTEST_PULSE:
            cures.append(f"should be in microseconds, {_SHORTEST_PULSE} or more, not {low:g}")
        if pair[0] > pair[1]:
            order = "" if cures else f"should be [low, high]: write [{low:g}, {high:g}]. "
            cures.append(f"{order}To reverse a servo, put direction = -1 beside it")
        if cures:
            raise ValueError(". ".join(cures))
    return pair


def _millimetres(value: Any) -> Any:
    if _is_number(value) and 0 < value < 1:  # so small that it is in inches or metres
        raise ValueError(
            f"should be 1 or more, in millimetres, not {value:g}; from centimetres multiply by 10,"
            " from inches by 25.4, and from metres by 1000"
        )
    return value


def _degrees(value: Any) -> Any:
    if _is_number(value) and abs(value) > 180:
        raise ValueError(f"should be -180 to 180 degrees, not {value:g}. {FROM_THE_CENTRE}")
    return value


Range = Annotated[list[T], AfterValidator(_ordered)]
# The live view carries points up to 3276 mm.
Length = Annotated[float, Field(ge=1, le=600), BeforeValidator(_millimetres)]
Coordinate = Annotated[float, Field(ge=-600, le=600)]
Offset = Annotated[float, Field(ge=-200, le=200)]  # more would overflow the loop's solver
Angle = Annotated[float, BeforeValidator(_degrees)]
Pulse = Annotated[Range[Annotated[float, Field(le=3000)]], BeforeValidator(_pulse)]
Travel = Annotated[float, Field(ge=30, le=360)]
Speed = Annotated[float, Field(ge=10, le=2000)]


class _Limits(Table):
    aliases = JOINT_OF_SEGMENT
    alpha: Range[Angle] | None = None
    beta: Range[Angle] | None = None
    gamma: Range[Angle] | None = None


class _Servo(Table):
    pulse: Pulse | None = None
    travel: Travel | None = None
    speed: Speed | None = None
    torque: Annotated[float, Field(gt=0, le=500)] | None = None
    direction: Literal[1, -1] | None = None
    horn: Angle | None = None


class _Servos(_Servo):
    aliases = JOINT_OF_SEGMENT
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
    offset: Offset = 0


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
    x: Coordinate | None = None
    y: Coordinate | None = None
    z: Coordinate | None = None
    axis: Annotated[float, Field(ge=-360, le=360)] | None = None
    coxa: Length | None = None
    femur: Length | None = None
    tibia: Length | None = None
    offset: Offset | None = None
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
    source: Source = Source(Path(), {})  # for messages that name its keys

    @property
    def export_name(self) -> str:
        """`name` is ASCII, for the board. This one keeps the letters of any language."""
        return export_name(self.source.path) or self.name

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


def _lengths(file: _File) -> dict[str, float]:
    """Every number that may be a length, by its dotted key."""
    tables = {"body": file.body, "leg": file.leg, "stance": file.stance}
    found = {f"{name}.{k}": v for name, table in tables.items() for k, v in _given(table).items()}
    for leg, own in file.legs.items():
        found |= {f"legs.{leg}.{k}": v for k, v in _given(own).items() if k in SEGMENTS}
    return found


def read_robot(name: str | Path) -> Robot:
    path = find(name, paths.ROBOTS, "robot")
    source = read_source(path)
    file = validate(source, _File)
    body = _given(file.body)
    hips = kinematics.hips(body["front"], body["side"], body["middle"], body["corner_axis"])
    legs, joints = [], []
    for n, (x, y, axis) in enumerate(hips):
        own = file.legs.get(LEGS[n], _Override())
        three = [_joint(file, own, n, joint) for joint in JOINTS]
        for i, joint in enumerate(three, 3 * n):
            _check_reach(JointKeys(source, i, joint))
        shape = {"x": x, "y": y, "z": 0, "axis": axis} | _given(file.leg)
        if LEGS[n].startswith("left"):
            shape["offset"] *= -1
        shape |= _given(own)
        hip, lengths = [shape[key] for key in "xyz"], [shape[key] for key in SEGMENTS]
        limits = [joint.reach for joint in three]
        legs.append(kinematics.Leg(n, hip, shape["axis"], lengths, limits, shape["offset"]))
        joints += three
    stance, mass = Stance(**_given(file.stance)), file.body.mass
    warnings = unit_warnings(source, _lengths(file), mass)
    robot = Robot(plain_name(path), legs, joints, body["belly"], stance, mass, warnings, source)
    try:
        angles = robot.body.inverse(kinematics.NEUTRAL, robot.feet)
    except kinematics.Refusal as error:
        # A wrong unit is the likelier cause, so it is told too.
        problem = "\n".join([*warnings, f"{path}: {_cannot_stand(robot, error)}"])
        raise StanceError(problem, robot) from error
    warnings += [f"{path}: {warning}" for warning in _joint_warnings(robot, angles)]
    return robot


def _check_reach(keys: JointKeys) -> None:
    (low, high), middle = keys.joint.reach, sum(keys.joint.limits) / 2
    if low < high:
        return
    limits, travel = keys.limits_key(), keys.travel_keys()
    cures = [keys.explain_travel(middle)] if travel else []
    cures += [FROM_THE_CENTRE] if limits else []
    where = f"{keys.source.path}: {' and '.join(filter(None, (travel, limits)))}"
    raise FileError(f"{where}: the servo cannot reach the joint's range. {'. '.join(cures)}")


def _cannot_stand(robot: Robot, refusal: kinematics.Refusal) -> str:
    """Why not, beginning with the keys in the file that are to blame."""
    source, problem = robot.source, "the robot cannot stand"
    blame = _blame_joint(robot, refusal, problem)
    if stance := source.written("stance"):
        return f"{stance}: {problem} in it: {refusal}" + (
            f"\n{source.path}: {blame}" if blame else ""
        )
    if blame:
        return blame
    if refusal.why == "body" and (belly := source.written("body.belly")):
        return (
            f"{belly}: {problem}: its underside would be below its feet. Measure from the hips'"
            " level down to the underside, not to the floor"
        )
    shape = source.written("legs", "leg")
    return f"{shape}: {problem} with its femurs level: {refusal}. Check these measurements"


def _blame_joint(robot: Robot, refusal: kinematics.Refusal, problem: str) -> str | None:
    if refusal.leg is None or refusal.why not in JOINTS:
        return None
    n, j = refusal.leg, JOINTS.index(refusal.why)
    leg = robot.legs[n]
    unlimited = kinematics.Leg(n, leg.hip, leg.axis, leg.lengths, [(-180, 180)] * 3, leg.offset)
    try:
        angle = unlimited.inverse(*robot.feet[n])[j]
    except kinematics.Refusal:
        return None
    return JointKeys(robot.source, 3 * n + j, robot.joints[3 * n + j]).blame(angle, problem)


def _joint_warnings(robot: Robot, angles: list[float]) -> list[str]:
    """One for each key that is at fault, however many joints it describes."""
    warnings: dict[str, str] = {}
    for i, (joint, angle) in enumerate(zip(robot.joints, angles, strict=True)):
        keys, found = JointKeys(robot.source, i, joint), []
        if joint.spare(angle) < CRAMPED:
            problem = "the stance is at the end of a joint's range"
            stance = robot.source.written("stance", "legs", "leg")
            cure = f"the {keys.name} is at {angle:z.0f}. Use the stance that hexapod check suggests"
            found.append(keys.blame(angle, problem, CRAMPED) or f"{stance}: {problem}: {cure}")
        low, high = joint.limits
        if not low <= joint.horn <= high:
            named = " and ".join(filter(None, (keys.servo_key("horn"), keys.limits_key())))
            found.append(
                f"{named}: centring the servo puts the {keys.name} at {joint.horn:g}, outside its"
                f" range of {low:g} to {high:g}. {FROM_THE_CENTRE}"
            )
        if joint.pulse[1] <= _MOST_COUNTS:
            found.append(f"{keys.servo_key('pulse')}: {_in_microseconds(*joint.pulse)}")
        for warning in found:
            warnings.setdefault(warning.split(": ")[0], warning)
    return list(warnings.values())
