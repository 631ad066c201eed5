"""The layer under the feet: how far the ground at each is above the floor that plans assume.

It is a `slope`, which levelling finds, plus each foot's own height, which feeling finds. The feet
only move up and down for it, so they stay plumb under the body, and the weight stays over them.
Each of those two features loads this one, and tells it at every tick what it has sensed.
"""

from collections import namedtuple

from hexapod import __frozen__
from hexapod.core.loop import REPLAN, TRANSMIT, Job
from hexapod.fixed import MM, ONE, zeros
from hexapod.kinematics import Refusal
from hexapod.motion import stride
from hexapod.motion.gaits import TRIPOD
from hexapod.motion.postures import AT_HOME
from hexapod.motion.solver import PER_LEG
from hexapod.motion.stride import EASY_SWING
from hexapod.motion.walker import Walker
from hexapod.motion.workspace import Envelope
from hexapod.native import const, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from hexapod.core.core import Core
    from hexapod.motion.postures import Posture
    from hexapod.motion.solver import Solver
    from hexapod.motion.step import Foot
    from hexapod.motion.stride import Walk, WalkPlan
    from hexapod.motion.workspace import Workspace
    from hexapod.robot import Robot

# What the legs have left: the belly's `clearance` in mm, and whether a joint is near a limit.
Room = namedtuple("Room", ["clearance", "is_tight"])

# Of the tilt that is left, in a second. With the servos' and the filter's 0.15 s of delay, it would
# begin to overshoot at 4 and oscillate at 10.
_GAIN = 3.0
_FASTEST = 0.25  # radians a second
_CLOSE_ENOUGH = 0.003  # radians: a standing robot leaves this much, so that its servos can rest
_STEEPEST = 0.36  # 20°
_FADE = 1.5  # of what is left in a second, when there is nothing to go by
_NO_HEIGHT = 0.02  # mm; a foot's own height ends its fading here
_UNWIND_MS = const(300)  # the time constant with which a carried robot undoes its levelling

_NEAR_A_LIMIT = const((2 << 20) // 360)  # a joint this near one ends the levelling
_YIELD = 0.3  # of the slope in a second, while one is
# What is kept of the layer, after each try that is out of reach. The last try is on a flat floor.
_SHRINKING = (0.97, 0.97, 0.94, 0.88, 0.75, 0.5, 0.0, 0.0)

_HOMING_LIFT = 0.07  # of a leg's length
_LEAST_LIFT = 0.6  # of the usual: shorter steps are made lower too, so that they can be quicker
_ALLOWANCE_STEP = 0.02  # of a leg's length: walks are granted afresh when the slope changes so much
_LEAST_STRIDE = 0.05  # of a leg's length, as a radius: levelling leaves this much to walk with
_REPLAN_PATIENCE = const(10)  # ticks; the allowance has a step to spare meanwhile


def shrunk(heights: "list[float]", share: float) -> "list[float]":
    return [height * share if abs(height * share) > _NO_HEIGHT else 0.0 for height in heights]


# viper
def _raise_feet(numbers: object, heights: object, along_x: int, along_y: int, sign: int) -> int:
    """Add (or take away) each foot's own height, and that of a slope given as two sines."""
    feet = ptr32(numbers)
    for n in range(6):
        slope = feet[3 * n] * (along_x >> 7) + feet[3 * n + 1] * (along_y >> 7) >> 12
        feet[3 * n + 2] += sign * (ptr32(heights)[n] + slope)
    return 0


class Ground:
    # once
    def __init__(self, core: "Core") -> None:
        self._core, self._switching, self._adjusting = core, Job(0), Job(_REPLAN_PATIENCE)
        self._lean: "complex | None" = None
        self._feeling = False  # wanted; the walker changes once the feet are at rest
        self._is_held = self.is_airborne = False  # with either, there is nothing to learn
        self._is_up, self.feet_down = False, 0  # the second is 0 on a robot with no switches
        self._check_walk: "Callable | None" = None
        self.limited = False  # the legs have run out
        self._allowance = 0.0  # mm of slope at a foot, up and down, that the walk leaves room for
        self._steps = zeros(6)
        self._near_a_limit = False  # a joint was, at the last tick

    # once
    def add_contact_gait(
        self, make_walker: "Callable", plan_walk: "Callable", check_walk: "Callable"
    ) -> None:
        """`check_walk` may refuse any walk."""
        self._make_contact_walker, self._plan_contact_walk = make_walker, plan_walk
        self._check_walk = check_walk

    # What the senses tell it.

    def follow_lean(self, lean: "complex | None", is_held: bool) -> None:
        """`lean` is which side of the body is too high, and by what angle; None not to level."""
        self._lean, self._is_held = lean, is_held

    def follow_contacts(
        self, feeling: bool, is_up: bool, is_airborne: bool, feet_down: int
    ) -> None:
        self._feeling, self._is_up = feeling, is_up
        self.is_airborne, self.feet_down = is_airborne, feet_down
        if self.contact_walker:
            self.contact_walker.trust(feeling)

    def unwind(self, slope: complex, ms: int) -> None:
        self.slope += (slope - self.slope) * (ms / _UNWIND_MS)

    # What the motion asks of it: see Layer in motion/plans.py.

    def start(self, feet: "list[Foot]", space: "Workspace") -> None:
        self._feet, self._space = feet, space
        self.contact_walker: "Any" = None  # while there is one, it has the feet's own heights
        self.slope = 0j  # its rise along x, and along y
        self.heading = 1 + 0j  # the body's turning so far: times this, a slope is the floor's own
        self._heights = [0.0] * 6

    def active(self) -> bool:
        is_wanted = self._lean is not None or self._feeling
        return bool(is_wanted or self.contact_walker or self.slope or any(self._heights))

    def suits(self, walker: object) -> bool:
        return self._feeling == (walker is self.contact_walker)

    def _own_heights(self) -> "list[float]":
        return self.contact_walker.contacts.heights if self.contact_walker else self._heights

    def under_feet(self) -> "list[float]":
        """Its height at each."""
        heights = self._own_heights()
        if not self.slope:
            return heights
        mirrored, feet = complex(self.slope.real, -self.slope.imag), self._feet
        return [heights[n] + (mirrored * feet[n].at).real for n in range(6)]  # a dot product

    def switch_walker(self) -> "Any":
        feet = self._feet
        if self._feeling:
            self.contact_walker = self._make_contact_walker(feet, self.under_feet(), self._space)
            self.slope = 0j
            return self.contact_walker
        if self.contact_walker:  # levelling keeps the plane through the feet; the rest will fade
            slope = self.slope = self.contact_walker.contacts.slope()
            self._heights = [
                height - (slope.real * foot.at.real + slope.imag * foot.at.imag)
                for height, foot in zip(self._own_heights(), feet)
            ]
        self.contact_walker = None
        walker, length = Walker(feet, self._core.robot.odometer), self._space.length
        if any([foot.is_away() for foot in feet]):  # as it can be at a table's edge
            homes = tuple([foot.home for foot in feet])
            walker.rehome(homes, Envelope(length, _HOMING_LIFT * length), 1 / EASY_SWING, TRIPOD)
        return walker

    def plan_walk(self, posture: "Posture", walk: "Walk", present: "WalkPlan | None") -> "WalkPlan":
        space = self._space
        if self._check_walk:
            self._check_walk()
        if present and (present.walk.lift != walk.lift or bool(present.window) != self._feeling):
            present = None
        if self._feeling:
            return self._plan_contact_walk(space, posture, walk, present)
        if present:
            return stride.plan_walk(space, posture, walk, present.envelope)
        flat = space.envelope_in(posture, walk.lift)
        depth = self._allowance = self._allowance_in(posture)
        radius = space.radius_between(-depth, depth + flat.lift)
        radius = max(min(radius, flat.radius), min(flat.radius, _LEAST_STRIDE * space.length))
        lift = flat.lift if walk.lift else flat.lift * max(radius / flat.radius, _LEAST_LIFT)
        return stride.plan_walk(space, posture, walk, Envelope(radius, lift))

    def fields(self) -> str:
        return "ground=%d,%d,%d,%d,%d,%d" % tuple(self.under_feet())

    def _allowance_in(self, posture: "Posture") -> float:
        """The present one, unless the slope has outgrown it or left it far behind."""
        step = _ALLOWANCE_STEP * self._space.length
        needed = abs(self.slope) * max(map(abs, posture.stance.homes)) if self.slope else 0.0
        is_enough = self._allowance - 2 * step < needed <= self._allowance
        return self._allowance if is_enough else needed + step

    def keep_the_walk_fit(self, ms: int) -> None:
        """Plan it afresh if feeling has been switched, or the slope needs another allowance."""
        robot = self._core.robot
        if plan := robot.walk_plan():
            if bool(plan.window) != self._feeling:  # the body halts the other walker meanwhile
                self._core.offer(self._switching, self._replan, robot)
            elif not plan.window and self._allowance_in(robot.body.target) != self._allowance:
                self._core.offer(self._adjusting, self._replan, robot)

    def _replan(self, robot: "Robot") -> None:
        try:
            robot.replan_walk()
        except Refusal as refusal:
            robot.halt("%s %s" % (refusal.code, refusal))

    def advance(self, seconds: float, posture: "Posture", walker: "Any") -> None:
        busy = walker.stepping
        tip, holding = 0j, self._is_held or self.is_airborne
        if self._lean is not None and not holding:
            size = abs(self._lean)
            if busy or size > _CLOSE_ENOUGH:
                tip = self._lean * (
                    seconds * (_GAIN if size * _GAIN < _FASTEST else _FASTEST / size)
                )
        clearance = posture.stance.height + posture.pose.z - self._space.shape.depth
        if self.contact_walker:
            if self._is_up or busy:
                at_home = posture.offsets == AT_HOME  # else a foot may be in the air on purpose
                room = Room(clearance, self._near_a_limit)
                walker.adapt(seconds, None if self._lean is None else tip, holding, at_home, room)
            else:
                walker.contacts.relax(1.0 - _FADE * seconds)
            self.limited = walker.contacts.carrier.limited
            return
        if busy and walker.turned:  # the slope stays where it is, as the body turns over it
            turn = (2 + 1j * walker.turned) / (2 - 1j * walker.turned)
            self.slope, self.heading = self.slope / turn, self.heading * turn
        if any(self._heights):
            self._heights = shrunk(self._heights, 1.0 - _FADE * seconds)
        if self._lean is None:
            self.slope = self.slope * (1.0 - _FADE * seconds) if abs(self.slope) > 1e-4 else 0j
            self.limited = False
            return
        slope = self.slope + tip
        size, most = abs(slope), min(_STEEPEST, clearance / self._space.shape.radius)
        if self._near_a_limit and size > abs(self.slope) * (1.0 - _YIELD * seconds):
            most = min(most, abs(self.slope) * (1.0 - _YIELD * seconds * busy))
        if size > most:
            slope, self.limited = slope * (max(most, 0.0) / size), True
        elif abs(self._lean) < 3 * _CLOSE_ENOUGH:
            self.limited = False
        self.slope = slope

    def solve(self, solver: "Solver", slack: int) -> int:
        """Add this layer to the solver's feet, and solve. What is out of reach is given up."""
        failure = 0
        for share in _SHRINKING:
            heights = self._own_heights()
            for leg in range(6):
                self._steps[leg] = int(heights[leg] * MM)
            slope = self.slope * ONE
            _raise_feet(solver.feet, self._steps, int(slope.real), int(slope.imag), 1)
            failure = solver.solve(slack)
            if not failure:
                self._near_a_limit = solver.margin() < _NEAR_A_LIMIT or bool(
                    solver.nearly_singular(0)
                )
                return 0
            _raise_feet(solver.feet, self._steps, int(slope.real), int(slope.imag), -1)
            self.slope *= share
            if self.contact_walker:
                self.contact_walker.contacts.give_way(failure // PER_LEG, share)
            else:
                self._heights = shrunk(heights, share)
            self.limited = True
        return failure


# once
def load(settings: dict, core: "Core") -> Ground:
    ground = Ground(core)
    core.robot.stand_on(ground)
    core.add_task(REPLAN, "senses", ground.keep_the_walk_fit)
    if not __frozen__:  # where the code is on the heap, and a collection takes half a tick
        core.add_task(TRANSMIT, "senses", core.collect_early)
    core.status_fields.append(ground.fields)
    return ground
