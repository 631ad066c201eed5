"""Numbers, as replies give them. Each new string costs a search on the board, so few are made."""

from math import degrees

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.kinematics import Numbers, Rows
    from hexapod.motion.stride import WalkPlan


def fields(pattern: str, values: "Numbers") -> str:
    return (pattern % tuple(values)).replace("-0.00", "0.00")


def listed(values: "Numbers", pattern: str = "%.2f,") -> str:
    return fields((pattern * len(values))[:-1], values)


def speeds(walk_plan: "WalkPlan | None") -> "list[float]":
    """vx, vy and turn."""
    if not walk_plan:
        return [0, 0, 0]
    shift = walk_plan.stride.shift * walk_plan.rate
    return [shift.real, shift.imag, degrees(walk_plan.stride.turn * walk_plan.rate)]


def rows(values: "Rows") -> str:
    return listed([value for row in values for value in row])
