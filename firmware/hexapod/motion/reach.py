"""A map of where each leg can put its foot, for finding the envelope.

A leg's plane is cut into level rows, and each row holds the nearest and the furthest that the
foot can be from the hip's axis.
"""

from hexapod.fixed import MM, other_side, sine
from hexapod.motion.solver import TABLES
from hexapod.native import const, forget_module, import_module, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.kinematics import Leg

ROWS = const(144)  # from the leg's whole length below p1, to half of that above
ROWS_BELOW = const(96)
COARSE = const(2)  # the rows drop this many bits, to fit in 16
NOWHERE = const(0xFFFF)
_WIDEST_SWING = const((40 << 20) // 360)  # of a coxa: more would bring the foot near the hip's axis

# A leg's row in `_legs`, which tables.py fills in.
_START = const(0)  # of its map in `_rows`
_PITCH = const(1)  # the height of a row of that map
_LOW_ALPHA = const(2)
_HIGH_ALPHA = const(3)
_SIDE = const(4)  # the size of its offset
_ROW = const(5)


class Reach:
    def __init__(self, legs: "Sequence[Leg]") -> None:
        self._rows, self._legs = import_module(TABLES).reach_tables(legs)
        forget_module(TABLES)
        self.tightest = 0  # the leg that had least room at the last `radius`

    def nearest(self, leg: int, lowest: float, highest: float) -> float:
        """The least reach at which a foot can go from `lowest` to `highest` above its hip."""
        start, pitch = self._legs[leg * _ROW + _START], self._legs[leg * _ROW + _PITCH]
        first, last = [int(up * MM // pitch) + ROWS_BELOW for up in (lowest, highest)]
        rows = range(max(first, 0), min(last + 1, ROWS))
        away = max([self._rows[start + 2 * row] for row in rows] or [NOWHERE]) << COARSE
        return other_side(away, self._legs[leg * _ROW + _SIDE]) / MM

    # viper
    def radius(self, solver: object, lowest: int, highest: int, lean: int) -> int:
        """How far all the solver's feet may stray over the floor, at every height in a range.

        In the units of fixed.py. `lean` is the sine of the body's tilt. That tips the floor in a
        leg's plane, so rows above and below count too, if they are near enough.
        """
        rows = ptr16(self._rows)
        legs = ptr32(self._legs)
        angles = ptr32(solver.angles)  # type: ignore
        spots = ptr32(solver.spots)  # type: ignore
        lean = lean + 2047 >> 11  # now in 256ths
        least = NOWHERE << COARSE
        for n in range(6):
            # Sideways, the coxa's limits bound it.
            swing = _WIDEST_SWING
            if angles[3 * n] - legs[n * _ROW + _LOW_ALPHA] < swing:
                swing = angles[3 * n] - legs[n * _ROW + _LOW_ALPHA]
            if legs[n * _ROW + _HIGH_ALPHA] - angles[3 * n] < swing:
                swing = legs[n * _ROW + _HIGH_ALPHA] - angles[3 * n]
            out = spots[2 * n]
            lever = out
            side = legs[n * _ROW + _SIDE]
            if side:  # it loses up to side × tan(swing / 2), and that tangent is under 3/8
                lever = int(other_side(out, side)) - (3 * side >> 3) if out > side else 0
            most = lever * (int(sine(swing)) >> 7) >> 12

            # In and out, the rows do.
            pitch = legs[n * _ROW + _PITCH]
            bottom = spots[2 * n + 1] + lowest + ROWS_BELOW * pitch
            top = bottom + highest - lowest
            if most < 0 or bottom < 0 or top >= ROWS * pitch:
                most = 0
            tipped = most * lean >> 8
            row = (bottom - tipped) // pitch if bottom > tipped else 0
            while row < ROWS and row * pitch <= top + tipped:
                at = legs[n * _ROW + _START] + 2 * row
                inward = out - (rows[at] << COARSE)
                outward = (rows[at + 1] << COARSE) - out
                width = inward if inward < outward else outward
                if width < most:
                    gap = row * pitch - top if row * pitch > top else bottom - (row + 1) * pitch
                    met_at = (gap << 8) // lean if gap > 0 else 0  # the radius that tips into it
                    if met_at < most:
                        most = met_at if met_at > width else width
                row += 1
            if most < least:
                least = most
                self.tightest = n
        return least - (highest * lean >> 8)
