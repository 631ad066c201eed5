"""A joint, and which keys of the robot file are to blame when it cannot go where it must."""

from dataclasses import dataclass

from hexapod.kinematics import JOINTS, LEGS
from hexapod_tools.files.source import SEGMENTS, Source

CRAMPED = 5  # degrees from the end of a joint's range: a calibration's trim can take that much
FROM_THE_CENTRE = "Angles count from 0 at the centre, not from 0 to 180"
_SERVO_CENTRE = 90  # as other firmware counts angles
_HORN_OF_ZERO = (
    "the leg points straight out from its mount",
    "the femur is level",
    "the tibia is square to the femur (for another knee, take 90 from its inside angle)",
)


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


@dataclass(frozen=True)
class JointKeys:
    """One joint, in the words of the file that describes it."""

    source: Source
    index: int  # 3 * leg + joint
    joint: Joint

    @property
    def name(self) -> str:
        return f"{LEGS[self.index // 3]} {SEGMENTS[self.index % 3]}"

    def servo_key(self, key: str) -> str | None:
        """Where the file gives this value of the servo; the most specific place wins."""
        own, joint = f"legs.{LEGS[self.index // 3]}.servo", JOINTS[self.index % 3]
        tables = (f"{own}.{joint}", own, f"servo.{joint}", "servo")
        return self.source.written(*(f"{table}.{key}" for table in tables))

    def limits_key(self) -> str | None:
        key = f"limits.{JOINTS[self.index % 3]}"
        return self.source.written(f"legs.{LEGS[self.index // 3]}.{key}", key)

    def travel_keys(self) -> str:
        """Those that place the servo's travel; empty if the file leaves both to their defaults."""
        return " and ".join(filter(None, map(self.servo_key, ("horn", "travel"))))

    def explain_travel(self, angle: float) -> str:
        horn, travel = self.joint.horn, self.joint.travel
        given = [(key, getattr(self.joint, key)) for key in ("horn", "travel")]
        values = " and ".join(f"{key} = {value:g}" for key, value in given if self.servo_key(key))
        return (
            f"With {values}, the {self.name} turns from {horn - travel / 2:g} to"
            f" {horn + travel / 2:g}, and it has to stand at {angle:z.0f}. horn is the joint's"
            f" angle when its servo is centred: at a horn of 0 {_HORN_OF_ZERO[self.index % 3]}."
            f" If the file is right, refit the horn nearer {angle:z.0f} and write that"
        )

    def explain_limits(self, angle: float) -> str:
        low, high = self.joint.limits
        cure = "Widen them, if the leg has room"
        if low >= 0 and high > _SERVO_CENTRE:
            shifted = f"[{low - _SERVO_CENTRE:g}, {high - _SERVO_CENTRE:g}]"
            cure = f"If these are servo angles, write {shifted}"
        return (
            f"The {self.name} may turn from {low:g} to {high:g}, and it has to stand at"
            f" {angle:z.0f}. {FROM_THE_CENTRE}, and are in degrees. {cure}"
        )

    def blame(self, angle: float, problem: str, margin: float = 0) -> str | None:
        """`keys: problem. cure`, if keys in the file keep the joint from within `margin` of it."""
        joint, (low, high) = self.joint, self.joint.limits
        in_travel = joint.travel / 2 - abs(angle - joint.horn)
        in_limits = min(angle - low, high - angle)
        if in_travel < margin and (keys := self.travel_keys()):
            return f"{keys}: {problem}. {self.explain_travel(angle)}"
        if in_limits < margin and (key := self.limits_key()):
            return f"{key}: {problem}. {self.explain_limits(angle)}"
        return None
