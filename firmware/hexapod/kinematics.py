"""Inverse and forward kinematics of a hexapod, in millimetres and degrees.

docs/kinematics.md has the frames, the formulas and the list of what is public.
"""

from math import atan2, cos, isfinite, radians, sin, sqrt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    Numbers = Sequence[float]
    Rows = Sequence[Numbers]

LEGS = ("right-middle", "right-front", "left-front", "left-middle", "left-back", "right-back")
JOINTS = ("alpha", "beta", "gamma")
NEUTRAL = (0, 0, 0, 0, 0, 0)  # x, y, z, roll, pitch, yaw
_LIMITS = ((-90, 90), (-90, 90), (-90, 90))
SLACK = 0.001  # degrees and mm: rounding must not refuse a point that is exactly at a limit
# The same for a straight or folded leg, as a share of its length squared, in 64 or 32-bit floats.
ROUNDING = 1e-14 if 1 + 1e-12 > 1 else 2e-6


class Refusal(Exception):
    """Something that the robot will not do. `code` is the protocol's error code."""

    def __init__(self, code: str, message: str, leg: "int | None" = None, why: str = "") -> None:
        super().__init__(message if leg is None else "leg %d %s: %s" % (leg, LEGS[leg], message))
        self.code = code
        self.leg = leg
        self.why = why


class Leg:
    """One leg. `hip` is (x, y, z), `lengths` (coxa, femur, tibia), `limits` three (low, high).

    The femur and tibia lie `offset` beside the coxa's plane, counter-clockwise from above.
    """

    offset: float = 0  # only a leg that has one spends RAM on its own

    def __init__(
        self,
        number: int,
        hip: "Numbers",
        axis: float,
        lengths: "Numbers",
        limits: "Rows" = _LIMITS,
        offset: float = 0,
    ) -> None:
        coxa, femur, tibia = lengths
        if not (coxa >= 0 and femur > 0 and tibia > 0 and isfinite(offset)):
            raise ValueError("leg lengths must be positive, and offset finite")
        self.number = number
        self.hip = hip
        self.axis = axis
        self.lengths = lengths
        self.limits = limits
        if offset:
            self.offset = offset
        # All that _inverse needs, in the order that it unpacks them.
        terms = [hip[0], hip[1], hip[2], _wrap(axis), offset, coxa]
        terms += ((femur - tibia) ** 2, (femur + tibia) ** 2)
        terms += (femur * femur + tibia * tibia, femur * femur - tibia * tibia)
        for pair in limits:
            terms += pair
        self.terms: tuple = tuple(terms + [self])

    def inverse(self, x: float, y: float, z: float) -> "list[float]":
        """[alpha, beta, gamma] that put the foot at a point of the body frame."""
        angles = [0.0] * 3
        _inverse((self.terms,), NEUTRAL, ((x, y, z),), angles)
        return angles

    def forward(self, alpha: float, beta: float, gamma: float) -> "Rows":
        """(p1, p2, p3): the coxa's end, the knee and the foot, in the body frame."""
        x, y, z = self.hip
        coxa, femur, tibia = self.lengths
        heading, beta, shin = radians(self.axis + alpha), radians(beta), radians(beta + gamma)
        dx, dy = cos(heading), sin(heading)
        x, y = x - self.offset * dy, y + self.offset * dx
        knee, rise = coxa + femur * cos(beta), z + femur * sin(beta)
        foot = knee + tibia * sin(shin)
        return (
            (x + coxa * dx, y + coxa * dy, z),
            (x + knee * dx, y + knee * dy, rise),
            (x + foot * dx, y + foot * dy, rise - tibia * cos(shin)),
        )

    def case(self, alpha: float, beta: float, gamma: float) -> int:
        """3 with the foot above p1; otherwise 1 with the knee above p1, or 2 with it below."""
        if self.forward(alpha, beta, gamma)[2][2] > self.hip[2] + SLACK:
            return 3
        return 1 if beta > -SLACK else 2

    def check(self, joint: int, angle: float) -> None:
        """Refuse an angle that is past the joint's limits."""
        low, high = self.limits[joint]
        if not low - SLACK <= angle <= high + SLACK:
            name, limit = JOINTS[joint], low if angle < low else high
            message = "%s %.2f is past its limit of %.2f" % (name, angle, limit)
            raise Refusal("limit", message, self.number, name)

    def _turn(self, alpha: float, out: float) -> "tuple[float, float]":
        """Aim a coxa that cannot point straight at its foot: (alpha, how far out the foot is)."""
        low, high = self.limits[0]
        offset, aside = self.offset, 0
        if offset:
            if out < abs(offset) - SLACK:
                message = "foot too near the coxa's axis, %.2f mm; its offset is %.2f"
                raise Refusal("reach", message % (out, offset), self.number, "offset")
            out = sqrt(max(out * out - offset * offset, 0.0))
            aside = atan2(offset, out) / radians(1)
        elif out < 1e-7:  # under the hip, any heading will do
            return min(max(0.0, low), high), 0.0
        alpha = _wrap(alpha - aside)
        if not low - SLACK <= alpha <= high + SLACK:
            behind = _wrap(alpha + 180 + 2 * aside)
            if low - SLACK <= behind <= high + SLACK:
                return behind, -out
        return alpha, out

    def _refuse_reach(self, distance: float) -> None:
        _, femur, tibia = self.lengths
        if not isfinite(distance):
            raise Refusal("range", "the position is not a finite number", self.number, "number")
        far = distance > max(femur, tibia)
        why, limit = ("far", femur + tibia) if far else ("near", abs(femur - tibia))
        message = "foot too %s, %.2f mm from the coxa's end; the limit is %.2f"
        raise Refusal("reach", message % (why, distance, limit), self.number, why)


class Body:
    """Six legs, and how far the underside hangs below the hips."""

    def __init__(self, legs: "Sequence[Leg]", belly: float = 0) -> None:
        self.legs = legs
        self.belly = belly
        self._terms = [leg.terms for leg in legs]
        # The body and coxae never leave a disc this wide and deep.
        self.radius, self.depth = 0.0, belly
        for leg in legs:
            x, y, z = leg.hip
            self.radius = max(self.radius, sqrt(x**2 + y**2) + leg.lengths[0] + abs(leg.offset))
            self.depth = max(self.depth, -z)

    def stance(
        self,
        hip: float = 0,
        leg: float = 0,
        reach: "float | None" = None,
        height: "float | None" = None,
    ) -> "list[list[float]]":
        """Where the six feet stand. If legs differ, the shortest sets the floor for all.

        `reach` puts each foot that far out from its hip's axis, along its leg, and `height` the
        floor that far below the body, in place of where `leg` would.
        """
        level, rise = cos(radians(leg)), sin(radians(leg))  # of a femur; the tibia stands upright
        feet = []
        for each in self.legs:
            (x, y, z), (coxa, femur, tibia) = each.hip, each.lengths
            heading = radians(each.axis + hip * (0, -1, 1)[each.number % 3])
            out = coxa + femur * level if reach is None else reach
            dx, dy = cos(heading), sin(heading)
            x, y = x - each.offset * dy, y + each.offset * dx
            feet.append([x + out * dx, y + out * dy, z + femur * rise - tibia])
        floor = max(foot[2] for foot in feet) if height is None else -height
        for foot in feet:
            foot[2] = floor
        return feet

    def inverse(self, pose: "Numbers", feet: "Rows") -> "list[float]":
        """The 18 angles that hold the body in `pose` over `feet`, the lowest of which stand."""
        if not isfinite(sum(pose)):
            raise Refusal("range", "the pose is not a finite number", None, "number")
        angles = [0.0] * 18
        floor = min(foot[2] for foot in feet)
        self.place(pose, feet, floor, angles)
        self.balance(pose, feet, [n for n in range(6) if feet[n][2] <= floor + SLACK])
        return angles

    def forward(self, angles: "Numbers", pose: "Numbers | None" = None) -> "list[Rows]":
        """(p1, p2, p3) of each leg: in the body frame or, given a pose, in the feet's frame."""
        legs = [leg.forward(*angles[3 * n : 3 * n + 3]) for n, leg in enumerate(self.legs)]
        return legs if pose is None else [_posed(pose, points) for points in legs]

    def place(self, pose: "Numbers", feet: "Rows", floor: float, angles: "list[float]") -> None:
        """Fill `angles`, checking reach, limits and the floor."""
        tilt = abs(pose[3]) + abs(pose[4])
        # Two cheap bounds clear nearly every pose: no tibia lies flat, and the body is high.
        upright = _inverse(self._terms, pose, feet, angles, 90.0 - tilt)
        if not (upright and pose[2] - floor - self.depth > self.radius * tilt * 0.01746):
            self._check_floor(pose, floor, angles)

    def balance(self, pose: "Numbers", feet: "Rows", standing: "Sequence[int]") -> None:
        """Refuse a centre outside the standing feet's polygon.

        Seen from inside a polygon, no two neighbouring corners are half a turn apart.
        """
        around = sorted([(atan2(feet[n][1] - pose[1], feet[n][0] - pose[0]), n) for n in standing])
        if len(around) < 3:
            raise Refusal("unstable", "fewer than three feet would be down", None, "unstable")
        last, before = around[-1]
        last -= 6.2831853
        for bearing, n in around:
            if bearing - last > 3.141:
                message = "the centre would be outside the line from its foot to the %s one"
                raise Refusal("unstable", message % LEGS[before], n, "unstable")
            last, before = bearing, n

    def _check_floor(self, pose: "Numbers", floor: float, angles: "Numbers") -> None:
        a, b, c = _rotation(pose)[6:]
        level = floor - pose[2]
        for n, leg in enumerate(self.legs):
            p1, p2, _ = leg.forward(*angles[3 * n : 3 * n + 3])
            under = (leg.hip[0], leg.hip[1], min(leg.hip[2], -self.belly))
            for part, (x, y, z) in (("body", under), ("coxa", p1), ("knee", p2)):
                depth = level - a * x - b * y - c * z
                if depth > SLACK:
                    message = "the %s would be %.2f mm in the floor" % (part, depth)
                    raise Refusal("ground", message, n, part)


def hips(front: float, side: float, middle: float, corner_axis: float = 45) -> "Rows":
    """(x, y, axis) of the six hips of a hexagon."""
    return (
        (middle, 0, 0),
        (front, side, corner_axis),
        (-front, side, 180 - corner_axis),
        (-middle, 0, 180),
        (-front, -side, 180 + corner_axis),
        (front, -side, 360 - corner_axis),
    )


def _wrap(angle: float) -> float:
    return (angle + 180.0) % 360.0 - 180.0


def _rotation(pose: "Numbers") -> "tuple[float, ...]":
    """Rx(pitch)·Ry(roll)·Rz(yaw), row by row."""
    roll, pitch, yaw = radians(pose[3]), radians(pose[4]), radians(pose[5])
    sp, cp, sr, cr, sy, cy = sin(pitch), cos(pitch), sin(roll), cos(roll), sin(yaw), cos(yaw)
    u, v = sr * cy, sr * sy
    return (
        cr * cy, -cr * sy, sr,
        cp * sy + sp * u, cp * cy - sp * v, -sp * cr,
        sp * sy - cp * u, sp * cy + cp * v, cp * cr,
    )  # fmt: skip


def _posed(pose: "Numbers", points: "Rows") -> "Rows":
    """Points of the body frame, in the feet's frame."""
    m = _rotation(pose)
    return [
        [pose[i] + m[3 * i] * x + m[3 * i + 1] * y + m[3 * i + 2] * z for i in (0, 1, 2)]
        for x, y, z in points
    ]


def _inverse(
    legs: "Sequence[tuple]", pose: "Numbers", feet: "Rows", angles: "list[float]", flat: float = 0
) -> bool:
    """Solve each leg into `angles`. True if every tibia is within `flat` degrees of upright.

    One flat loop, because on the board a call costs as much as several lines of arithmetic.
    """
    m0, m1, m2, m3, m4, m5, m6, m7, m8 = _rotation(pose)
    x, y, z = pose[0], pose[1], pose[2]
    angle, root, degrees = atan2, sqrt, 57.29577951308232
    upright, tucked, i = True, -flat, 0
    for (
        hx, hy, hz, axis, offset, coxa, near, far, squares, excess, a0, a1, b0, b1, g0, g1, leg
    ) in legs:  # fmt: skip
        fx, fy, fz = feet[i // 3]
        fx -= x
        fy -= y
        fz -= z
        px = m0 * fx + m3 * fy + m6 * fz - hx
        py = m1 * fx + m4 * fy + m7 * fz - hy
        pz = m2 * fx + m5 * fy + m8 * fz - hz
        out = root(px * px + py * py)
        alpha = angle(py, px) * degrees - axis
        if alpha < -180.0:
            alpha += 360.0
        elif alpha > 180.0:
            alpha -= 360.0
        if offset or not a0 <= alpha <= a1:
            alpha, out = leg._turn(alpha, out)
        out -= coxa
        span = out * out + pz * pz
        # Heron's formula gives the triangle p1-p2-p3 its angles with no acos to leave its domain.
        area = (far - span) * (span - near)
        if not area >= 0.0:
            if not near - ROUNDING * far <= span <= far + ROUNDING * far:
                leg._refuse_reach(root(span))
            area = 0.0
        area = root(area)
        beta = (angle(pz, out) + angle(area, span + excess)) * degrees
        gamma = angle(span - squares, area) * degrees
        if not (a0 <= alpha <= a1 and b0 <= beta <= b1 and g0 <= gamma <= g1):
            beta = _wrap(beta)
            leg.check(0, alpha)
            leg.check(1, beta)
            leg.check(2, gamma)
        if not tucked < beta + gamma < flat:
            upright = False
        angles[i] = alpha
        angles[i + 1] = beta
        angles[i + 2] = gamma
        i += 3
    return upright
