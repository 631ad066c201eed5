"""Numbers, as replies give them. Each new string costs a search on the board, so few are made."""

from math import degrees

from hexapod.native import const, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from hexapod.kinematics import Numbers, Rows
    from hexapod.motion.stride import WalkPlan

# In ASCII.
_COMMA = const(44)
_MINUS = const(45)
_POINT = const(46)
_ZERO = const(48)


def fields(pattern: str, values: "Numbers") -> str:
    return (pattern % tuple(values)).replace("-0.00", "0.00")


def listed(values: "Numbers", pattern: str = "%.2f,") -> str:
    return fields((pattern * len(values))[:-1], values)


def listed_angles(angles: "array") -> str:
    """The 18 joints', from the units of fixed.py to degrees with two decimals."""
    text = bytearray(18 * 8)  # the longest is "-179.99,"
    return text[: _write_angles(angles, text) - 1].decode()


# viper optional
def _write_angles(angles: object, text: object) -> int:
    """Digit by digit, as "%.2f" takes a tenth of a tick over them. Returns the text's length."""
    out = ptr8(text)
    size = 0
    for joint in range(18):
        angle = ptr32(angles)[joint]
        # 36000 hundredths of a degree in a TURN is 1125 / 2**15.
        hundredths = (0 - angle if angle < 0 else angle) * 1125 + (1 << 14) >> 15
        if angle < 0 and hundredths > 0:
            out[size] = _MINUS
            size += 1
        place = 10000 if hundredths >= 10000 else 1000 if hundredths >= 1000 else 100
        while place > 0:
            if place == 10:
                out[size] = _POINT
                size += 1
            out[size] = _ZERO + hundredths // place % 10
            size += 1
            place //= 10
        out[size] = _COMMA
        size += 1
    return size


def speeds(walk_plan: "WalkPlan | None") -> "list[float]":
    """vx, vy and turn."""
    if not walk_plan:
        return [0, 0, 0]
    shift = walk_plan.stride.shift * walk_plan.rate
    return [shift.real, shift.imag, degrees(walk_plan.stride.turn * walk_plan.rate)]


def rows(values: "Rows") -> str:
    return listed([value for row in values for value in row])
