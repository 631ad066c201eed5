"""An extra servo, such as a head or a claw, as its table in the wiring file describes it."""

from dataclasses import dataclass

from hexapod_tools.files.joints import FROM_THE_CENTRE, Joint
from hexapod_tools.files.table import BadKey
from hexapod_tools.files.wiring_tables import ExtraTable, Output

_LEAST_SPAN_US = 10  # between its limits: two of a PCA9685's counts


@dataclass(frozen=True)
class Extra:
    name: str
    output: Output
    joint: Joint
    rest: float  # the angle at which it wakes

    def setting(self) -> list[str | float]:
        """As settings.json has it. The last two are ns of pulse: at 0, and for each degree."""
        joint = self.joint
        per_degree = 1000 * joint.direction * _us_per_degree(joint)
        zero = round(500 * sum(joint.pulse) - joint.horn * per_degree)
        return [self.name, *joint.reach, self.rest, joint.speed, zero, per_degree]

    def warning(self) -> str | None:
        """About limits that look like the 0 to 180 of other firmware."""
        (low, high), half = self.joint.limits, self.joint.travel / 2
        if low < 0 or high <= max(half, self.joint.reach[1]):
            return None
        return (
            f"the servo turns no further than {self.joint.reach[1]:g}. {FROM_THE_CENTRE}."
            f" If these are servo angles, write [{low - half:g}, {high - half:g}]"
        )


def _us_per_degree(joint: Joint) -> float:
    return (joint.pulse[1] - joint.pulse[0]) / joint.travel


def read_extra(name: str, table: ExtraTable) -> Extra:
    # A trim turns the servo further at every angle, as a horn that is fitted short would need.
    joint = Joint(
        limits=(table.limits[0], table.limits[1]),
        pulse=(table.pulse[0], table.pulse[1]),
        travel=table.travel,
        speed=table.speed,
        direction=table.direction,
        horn=-table.trim,
    )
    low, high = joint.reach
    if (high - low) * _us_per_degree(joint) < _LEAST_SPAN_US:
        ends = f"{joint.horn - joint.travel / 2:g} to {joint.horn + joint.travel / 2:g}"
        message = f"leave it no room to move, as the servo turns from {ends}. {FROM_THE_CENTRE}"
        if "limits" not in table.model_fields_set:
            raise BadKey(f"extras.{name}.pulse", "leaves it no room to move; usual is [500, 2500]")
        raise BadKey(f"extras.{name}.limits", message)
    rest = min(max(0, low), high) if table.rest is None else table.rest
    if not low <= rest <= high:
        message = f"should be from {low:g} to {high:g}, where it can turn, not {rest:g}"
        raise BadKey(f"extras.{name}.rest", message)
    return Extra(name, table.output, joint, rest)
