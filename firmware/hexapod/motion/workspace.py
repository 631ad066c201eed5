"""What the robot can do in a posture: whether it can hold it, and its step envelope."""

from array import array
from collections import namedtuple
from math import floor

from hexapod.fixed import DEGREE, MM, ONE, zeros
from hexapod.kinematics import JOINTS, Refusal
from hexapod.motion.postures import AT_HOME, LEVEL
from hexapod.motion.reach import Reach
from hexapod.motion.solver import CAUSES, PER_LEG, Solver
from hexapod.motion.spacing import Spacing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.kinematics import Body
    from hexapod.motion.postures import Posture

# The step envelope: a foot may go anywhere within `radius` of its home, at heights up to `lift`.
Envelope = namedtuple("Envelope", ["radius", "lift"])
# What a posture runs into. `why` is a Refusal's, and `code` is its code.
Obstacle = namedtuple("Obstacle", ["code", "leg", "why"])

ALL_FEET = (0, 1, 2, 3, 4, 5)
_ROUNDING = 3  # the solver's slack in a plan, 0.05 mm: a posture exactly at a limit is allowed

# Shares of a leg's length.
_USUAL_LIFT = 0.12  # real robots that publish theirs use 9 to 20 %
_HIGHEST_LIFT = 0.29  # clears a step of a quarter; a higher one only slows the walk
_LEAST_LIFT = 0.012  # with less than this and the next, it is no step at all
_LEAST_RADIUS = 0.015
_THICKNESS = 0.06  # of a leg, seen from above
_BELLY_CLEARANCE = 0.03  # servos sag under load, and the belly must not scrape even then

# The share of the radius at floor level that lifting the feet has to leave for the stride.
_KEPT_BY_USUAL_LIFT = 0.5
_KEPT_BY_ASKED_LIFT = 0.25
_LIFT_PER_RADIUS = 0.15  # a flatter step would set off before it had left the floor
_STEERING_ERROR = 0.92  # the walker predicts its feet along straight lines, and turns bend them
_OFF_AXIS = 0.5  # of the stance's reach: a foot that passes nearer its hip whips the coxa round
_BALANCE_USED = 0.7  # of the way from the centre to a tripod's edge
_GAP_USED = 0.5  # of the gap between two legs, by each


def obstacle_of(failure: int) -> Obstacle:
    """What a result of Solver.solve means."""
    why = CAUSES[failure % PER_LEG]
    code = "reach" if why in ("far", "near", "offset") else "limit" if why in JOINTS else "ground"
    return Obstacle(code, failure // PER_LEG, why)


def narrowest(a: Envelope, b: Envelope) -> Envelope:
    return Envelope(min(a.radius, b.radius), min(a.lift, b.lift))


class Workspace:
    """It has a solver of its own, which holds one posture at a time.

    `obstacle` or `load` puts one there. `envelope`, `refusal` and so on are about that one.
    """

    def __init__(self, shape: "Body", speeds: "list[float]", other: "Solver | None" = None) -> None:
        self.shape = shape
        self.solver = Solver(shape, other)
        self.speeds = array("i", [int(speed) for speed in speeds])  # of the joints, in °/s
        self.earlier = zeros(18)  # for keeping the angles of one posture while another is tried
        self.length = min([sum(leg.lengths) for leg in shape.legs])
        self._least_lift = _LEAST_LIFT * self.length
        self._least_radius = _LEAST_RADIUS * self.length
        self._clearance = round(_BELLY_CLEARANCE * self.length * MM)
        self._reach: "Reach | None" = None
        self._homes: "tuple | None" = None  # those that the solver and `_spacing` have
        self._checked: "Posture | None" = None  # the one that the solver has, if it holds

    def reach(self) -> Reach:
        """The map is made at first need, as each step of a calibration changes it."""
        self._reach = self._reach or Reach(self.shape.legs)
        return self._reach

    def obstacle(
        self, posture: "Posture", standing: "Sequence[int] | None" = ALL_FEET
    ) -> "Obstacle | None":
        """What is wrong with a posture, in which the feet in `standing` bear the weight.

        With None the balance is taken on trust, as working it out for a raised foot takes 2 ms.
        """
        if posture is self._checked and standing is ALL_FEET:
            return None
        pose, stance, offsets = self._posture = posture
        solver, self._checked, self._widest = self.solver, None, 0.0
        if stance.homes is not self._homes:
            self._homes, self._spacing = stance.homes, Spacing(self.shape, stance)
            solver.set_homes(stance.homes)
        solver.place(pose, stance.height)
        solver.put_near_homes(0, 0, 0, 0)
        at_home = offsets == AT_HOME
        if not at_home:
            solver.move_feet(offsets)
        failure = solver.solve(_ROUNDING)
        if failure:
            return obstacle_of(failure)
        self._balance = self._spacing.balance(*solver.centre())
        within_both_tripods = at_home and standing is ALL_FEET and self._balance > MM
        if standing is not None and not within_both_tripods:
            try:
                self.shape.balance(pose, self._feet(posture), standing)
            except Refusal as refusal:
                return Obstacle(refusal.code, refusal.leg, refusal.why)
        self._checked = posture
        return None

    def load(self, posture: "Posture") -> None:
        """Solve a posture that is known to be possible, to ask about it."""
        if posture is not self._checked:
            self.obstacle(posture, None)

    def try_stride(self, shift: complex, turn: float, height: float) -> None:
        """Solve the same pose, with the feet where the floor would carry them back from."""
        self._checked = None
        shift *= MM
        x, y, z = floor(shift.real), floor(shift.imag), floor(height * MM)
        self.solver.put_near_homes(x, y, z, floor(turn * ONE))
        self.solver.solve(_ROUNDING)

    def angles(self, posture: "Posture") -> "list[float]":
        self.check(posture)
        return [angle / DEGREE for angle in self.solver.angles]

    def points(self, angles: array, posture: "Posture | None") -> array:
        """Solver.points. With no posture, the robot lies level on whatever is lowest."""
        solver, self._checked = self.solver, None
        if posture:
            solver.place(posture.pose, posture.stance.height)
        else:
            solver.place(LEVEL, 0)
            points = solver.points(angles)
            lowest = min([points[z] for z in range(2, len(points), 3)]) / MM
            solver.place(LEVEL, max(self.shape.belly, -lowest))
        return solver.points(angles)

    def _feet(self, posture: "Posture") -> "list[tuple]":
        """The feet as `kinematics` takes them."""
        floor = -posture.stance.height
        return [
            (home.real + offset.x, home.imag + offset.y, floor + offset.z)
            for home, offset in zip(posture.stance.homes, posture.offsets)
        ]

    def refusal(self, obstacle: Obstacle, standing: "Sequence[int]" = ALL_FEET) -> Refusal:
        """Put into words what the last posture ran into."""
        posture = self._posture
        if obstacle.why == "step":
            cure = "hexapod check suggests a stance that has some"
            if posture.pose != LEVEL:
                cure = "use a pose and stance nearer neutral"
            message = "no room to step; " + cure
            if obstacle.code == "ground":
                message = "no room to step, as the belly would scrape; raise the body"
            return Refusal(obstacle.code, message, obstacle.leg, "step")
        if obstacle.why == "offset":
            message = "the foot would come too near the coxa's axis for its offset"
            return Refusal(obstacle.code, message, obstacle.leg, "offset")
        try:  # the exact solver has the figures
            feet = self._feet(posture)
            self.shape.place(posture.pose, feet, -posture.stance.height, [0.0] * 18)
            self.shape.balance(posture.pose, feet, standing)
        except Refusal as refusal:
            return refusal
        message = "it would be at the very edge (%s)" % obstacle.why
        if obstacle.why == "alpha" and self.shape.legs[obstacle.leg].offset:
            message = "alpha would pass its limit, as a leg with an offset cannot reach backwards"
        return Refusal(obstacle.code, message, obstacle.leg, obstacle.why)

    def singularity(self) -> "Obstacle | None":
        """A leg in which a joint would race, were its foot to move at all quickly."""
        failure = self.solver.nearly_singular(floor(_OFF_AXIS * MM * self._posture.stance.reach))
        return obstacle_of(failure) if failure else None

    def step_obstacle(self) -> "Obstacle | None":
        """Why the posture has no room to step, if so. Only `envelope_in` asks if legs meet."""
        if self._widest:
            return None
        failure = self.solver.too_low(self._clearance)
        if failure:
            return Obstacle("ground", failure // PER_LEG, "step")
        radius, balance = self._radius(self._least_lift), _BALANCE_USED * self._balance / MM
        if radius < self._least_radius:
            return Obstacle("reach", self.reach().tightest, "step")
        if balance < self._least_radius:
            return Obstacle("unstable", self._spacing.nearest_edge, "step")
        self._widest = radius if radius < balance else balance  # with the feet barely lifted
        return None

    def check(self, posture: "Posture") -> None:
        """Refuse a posture that the robot cannot hold."""
        obstacle = self.obstacle(posture)
        if obstacle:
            raise self.refusal(obstacle)

    def envelope_in(self, posture: "Posture", asked_lift: float, needed: float = 0.0) -> Envelope:
        """`envelope`, with the legs kept off each other; or a Refusal if the posture has none."""
        obstacle = self.obstacle(posture) or self.step_obstacle()
        if not obstacle:
            gap, leg = self._spacing.gap(posture.pose)
            apart = _GAP_USED * (gap - _THICKNESS * self.length)
            if apart >= self._least_radius:
                self._widest = min(self._widest, apart)
                return self.envelope(asked_lift, needed)
            obstacle = Obstacle("reach", leg, "step")
        raise self.refusal(obstacle)

    def envelope(self, asked_lift: float, needed: float = 0.0) -> Envelope:
        """Once `step_obstacle` has found none: the envelope, with a lift near to the asked.

        A lift of 0 asks for the usual. The radius is at least `needed`, if a lower lift allows.
        """
        widest = self._widest
        lift = min(asked_lift, _HIGHEST_LIFT * self.length) or _USUAL_LIFT * self.length
        lift = max(lift, self._least_lift, _LIFT_PER_RADIUS * _STEERING_ERROR * widest)
        kept = widest * (_KEPT_BY_ASKED_LIFT if asked_lift else _KEPT_BY_USUAL_LIFT)
        needed = min(needed / _STEERING_ERROR or max(kept, self._least_radius), widest)
        radius = self._radius(lift)
        if radius < needed:
            high, lift, radius = lift, self._least_lift, widest
            for _ in range(5):  # to within 1 % of the leg, which is a row of its map
                middle = (lift + high) / 2
                found = self._radius(middle)
                if found < needed:
                    high = middle
                else:
                    lift, radius = middle, found
        return Envelope(min(_STEERING_ERROR * min(radius, widest), lift / _LIFT_PER_RADIUS), lift)

    def radius_between(self, lowest: float, highest: float) -> float:
        """The radius that the legs' reach leaves, for feet that also go below the floor."""
        ends = floor(lowest * MM), floor(highest * MM)
        return _STEERING_ERROR * self.reach().radius(self.solver, *ends, self.solver.lean()) / MM

    def _radius(self, lift: float) -> float:
        return self.reach().radius(self.solver, 0, floor(lift * MM), self.solver.lean()) / MM
