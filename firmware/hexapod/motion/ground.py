"""The layer under the feet: how far the ground at each is above the floor that plans assume.

It is a `slope`, which levelling finds, plus each foot's own height, which feeling finds. The feet
only move up and down for it, so they stay plumb under the body, and the weight stays over them.
"""

from hexapod.fixed import MM, ONE, zeros
from hexapod.motion import contact_walker, stride
from hexapod.motion.contact_walker import ContactWalker
from hexapod.motion.gaits import TRIPOD
from hexapod.motion.postures import AT_HOME
from hexapod.motion.stride import EASY_SWING
from hexapod.motion.walker import Walker
from hexapod.motion.workspace import Envelope
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.motion.contacts import Contacts
    from hexapod.motion.postures import Posture
    from hexapod.motion.solver import Solver
    from hexapod.motion.step import Foot
    from hexapod.motion.stride import Walk, WalkPlan
    from hexapod.motion.workspace import Workspace

# Of the tilt that is left, in a second. With the servos' and the filter's 0.15 s of delay, it would
# begin to overshoot at 4 and oscillate at 10.
_GAIN = 3.0
_FASTEST = 0.25  # radians a second
_CLOSE_ENOUGH = 0.003  # radians: a standing robot leaves this much, so that its servos can rest
_STEEPEST = 0.36  # 20°
_FADE = 1.5  # of what is left in a second, when there is nothing to go by

_NEAR_A_LIMIT = const((2 << 20) // 360)  # a joint this near one ends the levelling
_YIELD = 0.3  # of the slope in a second, while one is
_SHRINK = 0.97  # of the whole layer, at each try to bring it within reach
_TRIES = const(8)

_HOMING_LIFT = 0.07  # of a leg's length
_LEAST_LIFT = 0.6  # of the usual: shorter steps are made lower too, so that they can be quicker
_ALLOWANCE_STEP = 0.02  # of a leg's length: walks are granted afresh when the slope changes so much
_LEAST_STRIDE = 0.05  # of a leg's length, as a radius: levelling leaves this much to walk with


class Ground:
    def __init__(self, open_ms: "list[int] | None") -> None:
        """`open_ms` is that of the foot switches, if there are any."""
        self._open_ms = open_ms
        self.space: "Workspace"  # the robot keeps this up to date
        self.feeling = False  # wanted; the walker changes once the feet are at rest
        self.lean: "complex | None" = None  # which side of the body is too high, and by what angle
        self.holding = False  # its feet are not on the ground, so there is nothing to learn
        self.limited = False  # the legs have run out
        self._allowance = 0.0  # mm of slope at a foot, up and down, that the walk leaves room for
        self._steps = zeros(6)
        self._near_a_limit = False  # a joint was near its limit at the last tick
        self.start([])

    def start(self, feet: "list[Foot]") -> None:
        """Forget the ground, as the robot does when it goes limp."""
        self._feet = feet
        self.contact_walker: "ContactWalker | None" = None
        self.contacts: "Contacts | None" = None  # the contact walker's
        self.slope = 0j  # its rise along x, and along y
        self.heights = [0.0] * 6

    def active(self) -> bool:
        """It has something to do, even if the body is still."""
        return bool(
            self.lean is not None
            or self.feeling
            or self.contact_walker
            or self.slope
            or any(self.heights)
        )

    def suits(self, walker: object) -> bool:
        return self.feeling == (walker is self.contact_walker)

    def under_feet(self) -> "list[float]":
        """Its height at each."""
        if not self.slope:
            return self.heights
        x, y, feet = self.slope.real, self.slope.imag, self._feet
        return [self.heights[n] + x * feet[n].at.real + y * feet[n].at.imag for n in range(6)]

    def walker(self) -> "Walker | ContactWalker":
        """A new one, of the kind that is wanted, for feet that are at rest."""
        feet = self._feet
        if self.feeling and self._open_ms:
            self.heights, self.slope = self.under_feet(), 0j
            self.contact_walker = ContactWalker(feet, self.heights, self._open_ms, self.space)
            self.contacts = self.contact_walker.contacts
            return self.contact_walker
        if self.contacts:  # levelling keeps the plane through the feet, and the rest will fade
            self.slope = self.contacts.slope()
            for leg, foot in enumerate(feet):
                self.heights[leg] -= self.slope.real * foot.at.real + self.slope.imag * foot.at.imag
        self.contact_walker = self.contacts = None
        walker, length = Walker(feet), self.space.length
        if any([foot.is_away() for foot in feet]):  # as it can be at a table's edge
            homes = tuple([foot.home for foot in feet])
            walker.rehome(homes, Envelope(length, _HOMING_LIFT * length), 1 / EASY_SWING, TRIPOD)
        return walker

    def plan_walk(self, posture: "Posture", walk: "Walk", present: "WalkPlan | None") -> "WalkPlan":
        """Planner.walk, with room left for the ground."""
        space = self.space
        if present and present.walk.lift == walk.lift and bool(present.window) == self.feeling:
            if self.feeling:
                return contact_walker.pace(space, posture, walk, present.envelope, present.window)
            return stride.plan_walk(space, posture, walk, present.envelope)
        envelope = space.envelope_in(posture, walk.lift)
        if self.feeling:
            return contact_walker.plan_walk(space, posture, walk, envelope)
        depth, least = self._allowance, min(envelope.radius, _LEAST_STRIDE * space.length)
        radius = space.radius_between(-depth, depth + envelope.lift)
        radius = max(min(radius, envelope.radius), least)
        lift = (
            envelope.lift
            if walk.lift
            else envelope.lift * max(radius / envelope.radius, _LEAST_LIFT)
        )
        return stride.plan_walk(space, posture, walk, Envelope(radius, lift))

    def outgrown(self, posture: "Posture") -> bool:
        """True once each time that the slope has changed enough for a walk to be granted afresh."""
        step = _ALLOWANCE_STEP * self.space.length
        needed = abs(self.slope) * abs(posture.stance.homes[0]) if self.slope else 0.0
        if self._allowance - 2 * step < needed <= self._allowance:
            return False
        self._allowance = needed + step
        return True

    def advance(self, seconds: float, posture: "Posture", busy: bool) -> None:
        """`busy` says that the feet are stepping."""
        tip = 0j
        if self.lean is not None and not self.holding:
            size = abs(self.lean)
            if busy or size > _CLOSE_ENOUGH:
                tip = self.lean * (
                    seconds * (_GAIN if size * _GAIN < _FASTEST else _FASTEST / size)
                )
        if self.contact_walker:
            at_home = posture.offsets == AT_HOME  # else a foot may be in the air on purpose
            self.contact_walker.adapt(
                seconds, None if self.lean is None else tip, self.holding, at_home
            )
            self.limited = bool(self.contacts and self.contacts.limited)
            return
        if any(self.heights):
            self._scale_heights(1.0 - _FADE * seconds)
        if self.lean is None:
            self.slope = self.slope * (1.0 - _FADE * seconds) if abs(self.slope) > 1e-4 else 0j
            self.limited = False
            return
        slope = self.slope + tip
        size, shape = abs(slope), self.space.shape
        most = min(_STEEPEST, (posture.stance.height + posture.pose.z - shape.depth) / shape.radius)
        if self._near_a_limit and size > abs(self.slope) * (1.0 - _YIELD * seconds):
            most = min(most, abs(self.slope) * (1.0 - _YIELD * seconds * busy))
        if size > most:
            slope, self.limited = slope * (max(most, 0.0) / size), True
        elif abs(self.lean) < 3 * _CLOSE_ENOUGH:
            self.limited = False
        self.slope = slope

    def _scale_heights(self, share: float) -> None:
        for leg in range(6):
            height = self.heights[leg] * share
            self.heights[leg] = height if abs(height) > 0.02 else 0.0

    def solve(self, solver: "Solver", slack: int) -> int:
        """Add this layer to the solver's feet, and solve. What is out of reach is given up."""
        failure = 0
        for _ in range(_TRIES):
            for leg in range(6):
                self._steps[leg] = int(self.heights[leg] * MM)
            slope = self.slope * ONE
            solver.raise_feet(self._steps, int(slope.real), int(slope.imag), 1)
            failure = solver.solve(slack)
            if not failure:
                self._near_a_limit = solver.margin() < _NEAR_A_LIMIT or bool(
                    solver.nearly_singular(0)
                )
                return 0
            solver.raise_feet(self._steps, int(slope.real), int(slope.imag), -1)
            self.slope *= _SHRINK
            self._scale_heights(_SHRINK)
            self.limited = True
        return failure
