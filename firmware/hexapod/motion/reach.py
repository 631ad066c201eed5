"""A map of where each leg can put its foot, for finding the envelope.

A leg's plane is cut into level rows, and each row holds the nearest and the furthest that the
foot can be from the hip's axis. In that plane every limit is a circle: gamma's around p1, and
beta's around the knee.
"""

from array import array
from math import cos, radians, sin, sqrt

from hexapod.fixed import DEGREE, MM, sine
from hexapod.native import const, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.kinematics import Leg

_ROWS = const(144)  # from the leg's whole length below p1, to half of that above
_ROWS_BELOW = const(96)
_COARSE = const(2)  # the rows drop this many bits, to fit in 16
_NOWHERE = const(0xFFFF)
_WIDEST_SWING = const((40 << 20) // 360)  # of a coxa: more would bring the foot near the hip's axis

# A leg's row in `_legs`.
_START = const(0)  # of its map in `_rows`
_PITCH = const(1)  # the height of a row of that map
_LOW_ALPHA = const(2)
_HIGH_ALPHA = const(3)
_ROW = const(4)

# Near a folded or a straight knee the joints would race, so steps keep gamma within these.
_MOST_FOLDED, _MOST_OPEN = -70, 60


class _Edges:
    """The circles that bound a leg's reach. Points are (out, up) from p1."""

    def __init__(self, leg: "Leg") -> None:
        self._coxa, femur, self._tibia = leg.lengths
        _, (lowest, highest), (folded, opened) = leg.limits
        folded, opened = radians(max(folded, _MOST_FOLDED)), radians(min(opened, _MOST_OPEN))
        lowest, highest = radians(max(lowest, -90)), radians(highest)
        squares, product = femur * femur + self._tibia**2, 2 * femur * self._tibia
        self._near2, self._far2 = squares + product * sin(folded), squares + product * sin(opened)
        self._low_knee = femur * cos(lowest), femur * sin(lowest)
        self._high_knee = femur * cos(highest), femur * sin(highest)
        self._top = self._high_knee[1] - self._tibia * cos(min(highest + opened, 3.14))

    def at(self, up: float) -> "tuple[float, float]":
        """The nearest and the furthest from the hip's axis; the wrong way round if none."""
        tibia2 = self._tibia * self._tibia
        if up * up >= self._far2 or up > self._top:
            return 1.0, 0.0
        outer = sqrt(self._far2 - up * up)
        inner = -min(self._coxa, outer)  # under the coxa, the same circle bounds it
        if up * up < self._near2:
            inner = sqrt(self._near2 - up * up)
        # With the femur at its highest, the foot cannot come inside the tibia's circle.
        knee_out, knee_up = self._high_knee
        square = tibia2 - (up - knee_up) ** 2
        if square > 0:
            inner = max(inner, knee_out + sqrt(square))
        # At its lowest, a foot that is under the femur's line cannot leave that circle.
        knee_out, knee_up = self._low_knee
        square = tibia2 - (up - knee_up) ** 2
        if square > 0:
            half = sqrt(square)
            if up * knee_out < (knee_out - half) * knee_up:
                inner = max(inner, knee_out - half)
            if up * knee_out < (knee_out + half) * knee_up:
                outer = min(outer, knee_out + half)
        elif up < knee_up:
            return 1.0, 0.0
        return inner + self._coxa, outer + self._coxa


def _map(leg: "Leg", pitch: int) -> array:
    """The inner and the outer end of each row. A row keeps the worse of its two edges."""
    rows, edges, scale = array("H"), _Edges(leg), MM >> _COARSE
    inner, outer = 1.0, 0.0
    for row in range(_ROWS):
        next_inner, next_outer = edges.at((row + 1 - _ROWS_BELOW) * pitch / MM)
        usable = inner < outer and next_inner < next_outer and row < _ROWS - 1
        rows.append(int(max(inner, next_inner) * scale) + 1 if usable else _NOWHERE)
        rows.append(int(min(outer, next_outer) * scale) if usable else 0)
        inner, outer = next_inner, next_outer
    return rows


class Reach:
    def __init__(self, legs: "Sequence[Leg]") -> None:
        self._rows, self._legs = array("H"), array("i")
        starts: dict = {}  # legs that are alike share a map
        for leg in legs:
            _, femur, tibia = leg.lengths
            pitch = int((femur + tibia) * MM / _ROWS_BELOW) + 1
            alpha, beta, gamma = leg.limits
            shape = tuple(leg.lengths) + tuple(beta) + tuple(gamma)
            if shape not in starts:
                starts[shape] = len(self._rows)
                self._rows.extend(_map(leg, pitch))
            row = [starts[shape], pitch] + [round(DEGREE * limit) for limit in alpha]
            self._legs.extend(array("i", row))
        self.tightest = 0  # the leg that had least room at the last `radius`

    def nearest(self, leg: int, lowest: float, highest: float) -> float:
        """The least mm out at which a foot can go from `lowest` to `highest` above its hip."""
        start, pitch = self._legs[leg * _ROW + _START], self._legs[leg * _ROW + _PITCH]
        first, last = [int(up * MM // pitch) + _ROWS_BELOW for up in (lowest, highest)]
        rows = range(max(first, 0), min(last + 1, _ROWS))
        return (max([self._rows[start + 2 * row] for row in rows] or [_NOWHERE]) << _COARSE) / MM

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
        least = _NOWHERE << _COARSE
        for n in range(6):
            # Sideways, the coxa's limits bound it.
            swing = _WIDEST_SWING
            if angles[3 * n] - legs[n * _ROW + _LOW_ALPHA] < swing:
                swing = angles[3 * n] - legs[n * _ROW + _LOW_ALPHA]
            if legs[n * _ROW + _HIGH_ALPHA] - angles[3 * n] < swing:
                swing = legs[n * _ROW + _HIGH_ALPHA] - angles[3 * n]
            out = spots[2 * n]
            most = out * (int(sine(swing)) >> 7) >> 12

            # In and out, the rows do.
            pitch = legs[n * _ROW + _PITCH]
            bottom = spots[2 * n + 1] + lowest + _ROWS_BELOW * pitch
            top = bottom + highest - lowest
            if most < 0 or bottom < 0 or top >= _ROWS * pitch:
                most = 0
            tipped = most * lean >> 8
            row = (bottom - tipped) // pitch if bottom > tipped else 0
            while row < _ROWS and row * pitch <= top + tipped:
                at = legs[n * _ROW + _START] + 2 * row
                inward = out - (rows[at] << _COARSE)
                outward = (rows[at + 1] << _COARSE) - out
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
