"""From where the robot is and what is asked, to a Plan or a Refusal. Nothing here moves it."""

from hexapod.kinematics import Refusal
from hexapod.motion import restance, stride
from hexapod.motion.move import TRAIL_SECONDS
from hexapod.motion.path import Path
from hexapod.motion.plans import PLANTED, STRIDING, Origin, Plan, Shift, Steps
from hexapod.motion.postures import (
    AT_HOME,
    Pose,
    Posture,
    feet_home,
    neutral,
    with_pose,
)
from hexapod.motion.workspace import Obstacle
from hexapod.native import forget_module, import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hexapod.motion.plans import Layer
    from hexapod.motion.postures import Stance
    from hexapod.motion.restance import Descent
    from hexapod.motion.stride import Walk, WalkPlan
    from hexapod.motion.workspace import Envelope, Workspace

# The share of the servos' speed that a move may use.
_EFFORT = 0.8  # the rest covers what happens between the points that were checked
_EFFORT_STEPPING = 0.35  # the steps add to it; where the sum is too much, Servos.aim slows time

# How far a shortened pose stays from the edge, as a share of femur + tibia.
_GAP = 0.002
_GAP_SLIDING = 0.01  # the body cuts corners as it slides, and the edge may bulge inward

_RISE_SECONDS = 1.0  # standing up or sitting down, in one move
_STAGE_SECONDS = 0.5  # each move of several

_HOMING = "motion.homing"


class Planner:
    def __init__(self, space: "Workspace", ground: "Layer | None") -> None:
        self._space, self._ground = space, ground
        self._edge_was_at = 0.0  # only a hint, to find the edge sooner
        self._descent_from: "Stance | None" = None

    def move(
        self,
        origin: "Origin",
        goal: Posture,
        seconds: float,
        fit: bool,
        walk_plan: "WalkPlan | None",
    ) -> Plan:
        """Straight to `goal`, or with `fit` as far toward it as is possible.

        `walk_plan` is the walk that is to go on meanwhile, if there is one.
        """
        space, start = self._space, origin.posture
        path = Path(space, start, goal, origin.feet == STRIDING and bool(walk_plan))
        lift = None  # with one, the path also finds the step envelope along its way
        if (walk_plan or origin.feet != PLANTED) and start.offsets == goal.offsets == AT_HOME:
            lift = walk_plan.walk.lift if walk_plan else 0.0
        if fit:
            path.follow(_GAP, lift)
        else:
            path.check(lift)
        if walk_plan:  # a new pose can change how fast it can walk
            try:
                walk_plan = self.walk(path.end, walk_plan.walk, None)
            except Refusal as refusal:  # legs that would meet, which a path does not look for
                if not fit:
                    raise
                stay = self.move(origin, start, seconds, False, walk_plan)
                obstacle = Obstacle(refusal.code, refusal.leg, refusal.why)
                return Plan(stay.kept, stay.stages, stay.walk_plan, 0.0, obstacle)
        envelope = (
            path.envelope(walk_plan.envelope if walk_plan else None) if lift is not None else None
        )
        shift = timed_shift(path, seconds, envelope)
        return Plan(origin.kept, [shift], walk_plan, path.part, path.obstacle)

    def slide(
        self,
        origin: "Origin",
        last: Pose,
        goal: Posture,
        seconds: float,
        walk_plan: "WalkPlan | None",
    ) -> Plan:
        """A fit for a body that is at the edge already, and was last sent to the pose `last`.

        The straight way would be blocked at once. So it aims at the point of the edge that lies
        between the goal and the middle, which moves as smoothly as the goal does. Axes that have
        reached their goal take no part in this.
        """
        middle = Pose(*[new if new == old else 0.0 for old, new in zip(last, goal.pose)])
        outward = Path(self._space, with_pose(goal, middle), goal, bool(walk_plan))
        self._edge_was_at = outward.leap(_GAP_SLIDING, self._edge_was_at)
        if not outward.part:  # the middle is no good either
            return self.move(origin, goal, seconds, True, walk_plan)
        plan = self.move(origin, outward.end, seconds, True, walk_plan)
        if not outward.obstacle:
            return plan
        reached = _share(origin.posture.pose, plan.stages[0].end.pose, goal.pose)
        return Plan(plan.kept, plan.stages, plan.walk_plan, reached, outward.obstacle)

    def envelope_on_the_way(
        self, start: Posture, end: Posture, walk_plan: "WalkPlan"
    ) -> "Envelope | None":
        """The envelope for a walk all along a move that is under way; None if it has to wait."""
        if start.offsets != AT_HOME:
            return None
        path = Path(self._space, start, end, False)
        path.follow(0.0, walk_plan.walk.lift)
        return None if path.obstacle else path.envelope(walk_plan.envelope)

    def walk(self, posture: Posture, walk: "Walk", present: "WalkPlan | None") -> "WalkPlan":
        """`present` is the walk that was last granted in this posture, if it still goes on."""
        if self._ground:
            return self._ground.plan_walk(posture, walk, present)
        envelope = present.envelope if present and present.walk.lift == walk.lift else None
        return stride.plan_walk(self._space, posture, walk, envelope)

    def restance(self, origin: "Origin", goal: Posture) -> Plan:
        """Step to the stance of `goal`, and end in its pose."""
        self._space.envelope_in(goal, 0.0)  # a stance must have room to step out of again
        start = Posture(goal.pose, origin.posture.stance, AT_HOME)
        return self._route(origin, restance.steps(self._space, start, goal), goal)

    def descent(self, stance: "Stance") -> "Descent":
        if stance is not self._descent_from:
            self._descent = restance.descent(self._space, stance)
            self._descent_from = stance
        return self._descent

    def stances_down(self, stance: "Stance") -> "list[Stance]":
        """Each stance that the feet are in on the way from this one down to rest."""
        return [stance] + [each.end.stance for each in self.descent(stance).steps]

    def stand(self, origin: "Origin", stance: "Stance", sit: bool) -> Plan:
        """Up to the neutral pose of `stance`, or with `sit` down to its rest.

        The plan starts once `homing` has brought any displaced feet back.
        """
        descent, stances_down = self.descent(stance), self.stances_down(stance)
        start = feet_home(origin.posture)
        origin = Origin(start, origin.kept, origin.feet)
        # How many of the descent's steps the feet have taken, and a level posture to go by.
        if start.stance in stances_down:
            spread, steps = stances_down.index(start.stance), []
            level = descent.steps[spread - 1].end if spread else neutral(stance)
        else:  # it was stopped on its way to this stance
            spread, steps = 0, restance.steps(self._space, start, neutral(stance))
            level = steps[0].start
        if sit:
            steps += descent.steps[spread:]
        else:
            inward = reversed(descent.steps[:spread])
            steps += [Steps(each.end, each.start, each.envelope, each.gait) for each in inward]
        goal = descent.rest if sit else neutral(stance)
        try:
            if not steps:
                return self.move(origin, goal, _RISE_SECONDS, False, None)
            return self._route(origin, steps, goal)
        except Refusal:  # no straight way there: level out first
            return self._route(origin, [level] + steps, goal)

    def homing(self, here: Posture) -> "Iterator[Shift | None]":
        """As homing.steps_home, whose code takes RAM only while it runs."""
        yield None
        try:
            shifts = import_module(_HOMING).steps_home(self._space, here)
        except MemoryError:  # the feet must still come down, if only in a straight line
            shifts = [Shift(feet_home(here), _STAGE_SECONDS, 0.0, None)]
        forget_module(_HOMING)
        yield from shifts

    def _route(self, origin: "Origin", stops: list, goal: Posture) -> Plan:
        """Through each of `stops`, a Posture or a Steps, with a straight move to each."""
        stages, here = [], origin.posture
        for stop in stops + [goal]:
            there = stop.start if isinstance(stop, Steps) else stop
            if there != here:
                path = Path(self._space, here, there, False)
                path.check()
                stages.append(timed_shift(path, _STAGE_SECONDS, None))
            here = there
            if isinstance(stop, Steps):
                stages.append(stop)
                here = stop.end
        return Plan(origin.kept, stages, None, 1.0, None)


def timed_shift(path: Path, seconds: float, envelope: "Envelope | None") -> Shift:
    """Along a path that has been followed: in `seconds`, or as much longer as the servos need."""
    effort = _EFFORT_STEPPING if envelope else _EFFORT
    seconds = max(seconds, path.eased_seconds() / effort + TRAIL_SECONDS)
    return Shift(path.end, seconds, path.flat_out_seconds() / effort, envelope)


def _share(start: Pose, end: Pose, goal: Pose) -> float:
    """How much of the way from `start` to `goal` is covered at `end`."""
    gained = whole = 0.0
    for first, last, wanted in zip(start, end, goal):
        gained += (last - first) * (wanted - first)
        whole += (wanted - first) ** 2
    return max(0.0, gained / whole) if whole else 0.0
