"""Working out the tables of solver.py and reach.py. This is loaded for that, and then freed."""

from array import array
from math import atan2, cos, pi, radians, sin, sqrt

from hexapod.fixed import DEGREE, MM
from hexapod.motion.reach import COARSE, NOWHERE, ROWS, ROWS_BELOW
from hexapod.motion.solver import AXIS_SPARE, KNEE_ROWS, KNEE_STEPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.kinematics import Leg

# Near a folded or a straight knee the joints would race, so steps keep gamma within these.
_MOST_FOLDED, _MOST_OPEN = -70, 60


class _Edges:
    """The circles that bound a leg's reach: gamma's around p1, and beta's around the knee.

    Points are (out, up) from p1.
    """

    def __init__(self, leg: "Leg") -> None:
        self._coxa, femur, self._tibia = leg.lengths
        self._offset, self._nearest = leg.offset, _nearest(leg) / MM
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
        inner, outer = inner + self._coxa, outer + self._coxa
        if self._offset and inner < outer:
            square = self._offset**2
            return max(sqrt(inner * inner + square), self._nearest), sqrt(outer * outer + square)
        return inner, outer


def _side(leg: "Leg") -> int:
    """The size of its offset, in the units of fixed.py."""
    return abs(round(MM * leg.offset))


def _nearest(leg: "Leg") -> int:
    """The same, of how near to the hip's axis its foot may come."""
    return _side(leg) and _side(leg) + AXIS_SPARE


def reach_tables(legs: "Sequence[Leg]") -> "tuple[array, array]":
    """The maps of Reach, and its row for each leg."""
    maps, rows = array("H"), array("i")
    starts: dict = {}  # legs that are alike share a map
    for leg in legs:
        _, femur, tibia = leg.lengths
        pitch = int((femur + tibia) * MM / ROWS_BELOW) + 1
        alpha, beta, gamma = leg.limits
        shape = tuple(leg.lengths) + tuple(beta) + tuple(gamma) + (_side(leg),)
        if shape not in starts:
            starts[shape] = len(maps)
            maps.extend(_map_of(leg, pitch))
        row = [starts[shape], pitch] + [round(DEGREE * limit) for limit in alpha] + [_side(leg)]
        rows.extend(array("i", row))
    return maps, rows


def _map_of(leg: "Leg", pitch: int) -> array:
    """The inner and the outer end of each row. A row keeps the worse of its two edges."""
    rows, edges, scale = array("H"), _Edges(leg), MM >> COARSE
    inner, outer = 1.0, 0.0
    for row in range(ROWS):
        next_inner, next_outer = edges.at((row + 1 - ROWS_BELOW) * pitch / MM)
        usable = inner < outer and next_inner < next_outer and row < ROWS - 1
        rows.append(int(max(inner, next_inner) * scale) + 1 if usable else NOWHERE)
        rows.append(int(min(outer, next_outer) * scale) if usable else 0)
        inner, outer = next_inner, next_outer
    return rows


def solver_tables(legs: "Sequence[Leg]") -> "tuple[array, array]":
    """The knee tables of Solver, and its row for each leg, with the limits left at 0."""
    knees, rows = array("i"), array("i")
    starts: dict = {}  # legs with the same femur and tibia share a table
    for leg in legs:
        _, femur, tibia = leg.lengths
        if (femur, tibia) not in starts:
            starts[femur, tibia] = len(knees)
            knees.extend(array("i", _knee_table(femur, tibia)))
        row = [MM * value for value in leg.hip] + [DEGREE * leg.axis]
        row += [MM * length for length in leg.lengths]
        row += [MM * leg.offset, _nearest(leg), starts[femur, tibia]] + [0] * 6
        rows.extend(array("i", [round(value) for value in row]))
    return knees, rows


def _knee_table(femur: float, tibia: float) -> "list[int]":
    """For each opening of the knee: the foot's distance from p1, then the femur's angle above it.

    The steps are closer near the folded end, where both change fastest.
    """
    spans, rises = [], []
    for step in range(KNEE_ROWS):
        knee = pi * (step / KNEE_STEPS) ** 2
        along = femur - tibia + 2 * tibia * sin(knee / 2) ** 2
        across = tibia * abs(sin(knee))
        spans.append(round(MM * sqrt(along * along + across * across)))
        rises.append(round(DEGREE * 180 / pi * atan2(across, along)))
    return spans + rises
