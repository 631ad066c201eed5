"""Numbers, as replies give them. Each new string costs a search on the board, so few are made."""

from math import degrees

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.kinematics import Numbers
    from hexapod.motion.stride import Grant


def fields(pattern: str, values: "Numbers") -> str:
    return (pattern % tuple(values)).replace("-0.00", "0.00")


def listed(values: "Numbers") -> str:
    return fields(("%.2f," * len(values))[:-1], values)


def speeds(grant: "Grant | None") -> "list[float]":
    """vx, vy and turn."""
    if not grant:
        return [0, 0, 0]
    shift = grant.stride.shift * grant.rate
    return [shift.real, shift.imag, degrees(grant.stride.turn * grant.rate)]
