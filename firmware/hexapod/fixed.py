"""Whole-number trigonometry, for the few functions that run many times in every tick.

On the board each float is a block of heap, and a whole number is free. In viper code (native.py)
it is also quick. No value here, or in the code that uses this, may reach 2**30: a larger one would
take heap in ordinary code, and soon overflow in viper.
"""

from array import array
from math import atan, pi, sin, tan

from hexapod.native import const, ptr32

MM = const(64)  # units of length in a millimetre
TURN = const(1 << 20)  # units of angle in a whole turn
DEGREE = TURN / 360
ONE = const(1 << 19)  # a sine of 1
_QUARTER = const(TURN >> 2)
_HALF = const(TURN >> 1)

# Each table has a spare last row, so that its last real one can be interpolated too.
_SINES = array("i", [round(ONE * sin(row * pi / 512)) for row in range(258)])
_ARCTANGENTS = array("i", [round(TURN * atan(row / 128) / (2 * pi)) for row in range(130)])
_HALF_TANGENTS = array("i", [round(ONE * tan(atan(row / 128) / 2)) for row in range(130)])
LENGTH = array("i", [0])  # where `polar` leaves its second result


def zeros(count: int) -> array:
    return array("i", bytes(4 * count))


# viper
def copy(source: object, to: object) -> int:
    """Copy 18 angles. A slice would take heap, and five times as long."""
    old = ptr32(source)
    new = ptr32(to)
    for i in range(18):
        new[i] = old[i]
    return 0


# viper
def sine(angle: int) -> int:
    sines = ptr32(_SINES)
    within = angle & (_HALF - 1)
    if within > _QUARTER:
        within = _HALF - within
    row = within >> 10
    value = sines[row] + ((sines[row + 1] - sines[row]) * (within & 1023) + 512 >> 10)
    return 0 - value if angle & _HALF else value


# viper
def times(value: int, share: int) -> int:
    """value × share / ONE. In two halves, as the whole product would overflow."""
    return value * (share >> 9) + (value * (share & 511) >> 9) + 512 >> 10


# viper
def polar(x: int, y: int) -> int:
    """atan2(y, x), with the distance left in LENGTH[0]. Both are under 2**17 in size."""
    wide = x if x > 0 else 0 - x
    tall = y if y > 0 else 0 - y
    large = wide if wide > tall else tall
    small = wide + tall - large
    angle = 0
    if small:
        # small / large by long division: a row of the tables, then 12 bits between rows.
        row = (small << 7) // large
        part = ((small << 7) - row * large << 12) // large
        table = ptr32(_ARCTANGENTS)
        angle = table[row] + ((table[row + 1] - table[row]) * part + 2048 >> 12)
        table = ptr32(_HALF_TANGENTS)
        tangent = table[row] + ((table[row + 1] - table[row]) * part >> 12)
        large += small * (tangent + 16 >> 5) + 8192 >> 14  # large + small·tan(angle / 2)
    ptr32(LENGTH)[0] = large
    if tall > wide:
        angle = _QUARTER - angle
    if x < 0:
        angle = _HALF - angle
    return 0 - angle if y < 0 else angle


# viper
def other_side(longest: int, side: int) -> int:
    """√(longest² − side²), for a `side` from 0 to `longest`, and under 2**15.

    The first square would overflow, so Newton's method finds how much shorter the answer is.
    """
    shorter = 0
    while shorter < side:
        better = (side * side - shorter * shorter) // (2 * (longest - shorter))
        if better <= shorter:
            break
        shorter = better
    return longest - shorter
