"""A stance seen from above: how well it surrounds the body, and how far apart its legs are."""

from math import cos, floor, radians, sin, sqrt

from hexapod.fixed import MM, zeros
from hexapod.native import const, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.kinematics import Body
    from hexapod.motion.postures import Pose, Stance

_UNIT_BITS = const(11)  # of a direction
_UNIT = const(1 << _UNIT_BITS)
_TINY = 1e-6  # keeps two points that coincide from dividing by zero


def _clear_of(leg: tuple, other: tuple, side: int) -> float:
    """How far the tip of a leg is from another leg; 0 if they cross.

    Each is (hip, tip). The first belongs to the left of the other if `side` is 1, or else right.
    """
    (hip, tip), (start, end) = leg, other
    piece = end - start or _TINY
    tip = (tip - start) / piece  # now the other leg runs from 0 to 1
    along, across = tip.real, tip.imag
    if across * side < 0:
        hip = (hip - start) / piece
        if hip.imag * side > 0 and 0 < (tip + (hip - tip) * across / (tip - hip).imag).real < 1:
            return 0.0
    return abs(piece * (tip - 1 if along > 1 else across if along > 0 else tip))


class Spacing:
    def __init__(self, body: "Body", stance: "Stance") -> None:
        self._homes = homes = stance.homes
        self._legs = body.legs
        # Each edge of the two tripods: the x and y of its inward direction, and where it lies.
        self._edges = edges = zeros(18)
        for n in range(6):
            along = homes[n] - homes[n - 2] or _TINY
            inward = along * (1j * _UNIT / abs(along))
            edges[3 * n], edges[3 * n + 1] = floor(inward.real), floor(inward.imag)
            edges[3 * n + 2] = floor((homes[n] / inward).real * (MM * _UNIT))
        self.nearest_edge = 0  # at the last `balance`
        # A knee that stands out beyond its foot swings further than the foot does.
        coxa, femur, _ = body.legs[0].lengths
        knee = coxa + femur * cos(radians(stance.leg))
        self._overhang = max(1.0, knee / (stance.reach + _TINY))
        self._seen_from: "tuple | None" = None  # the x, y and yaw for which `_gap` holds
        self._gap = 0.0, 0

    # viper
    def balance(self, x: int, y: int) -> int:
        """How far a point is inside the nearest edge of the two tripods, in fixed.py's units."""
        edges = ptr32(self._edges)
        least = 0
        for n in range(6):
            inside = (x * edges[3 * n] + y * edges[3 * n + 1] >> _UNIT_BITS) - edges[3 * n + 2]
            if n == 0 or inside < least:
                least = inside
                self.nearest_edge = n
        return least

    def gap(self, pose: "Pose") -> "tuple[float, int]":
        """How far two neighbouring feet may close on each other at least, and one of the two."""
        if (pose.x, pose.y, pose.yaw) != self._seen_from:
            centre, yaw = complex(pose.x, pose.y), radians(pose.yaw)
            turn = complex(cos(yaw), sin(yaw))
            legs = []
            for leg, home in zip(self._legs, self._homes):
                hip, offset = centre + turn * (leg.hip[0] + 1j * leg.hip[1]), leg.offset
                if offset:  # the femur and tibia lie along a line that starts beside the hip
                    out = sqrt(abs(abs(home - hip) ** 2 - offset**2))
                    hip = home - (home - hip) * out / complex(out, offset)
                legs.append((hip, hip + (home - hip) * self._overhang))
            gaps = [
                min(_clear_of(legs[n], legs[n - 1], 1), _clear_of(legs[n - 1], legs[n], -1))
                for n in range(6)
            ]
            self._gap = min(gaps) / self._overhang, gaps.index(min(gaps))
            self._seen_from = pose.x, pose.y, pose.yaw
        return self._gap
