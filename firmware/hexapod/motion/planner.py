"""From where the robot is and what is asked, to a Plan or a Refusal. Nothing here moves it."""

from hexapod.kinematics import Refusal
from hexapod.motion import footwork, stride
from hexapod.motion.move import TRAIL_SECONDS
from hexapod.motion.path import Path
from hexapod.motion.plans import PLANTED, STRIDING, Plan, Shift, Steps
from hexapod.motion.postures import AT_HOME, Pose, Posture, feet_home, neutral, with_pose
from hexapod.motion.workspace import Obstacle

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.motion.footwork import Descent
    from hexapod.motion.ground import Ground
    from hexapod.motion.plans import Origin
    from hexapod.motion.postures import Stance
    from hexapod.motion.stride import Grant, Walk
    from hexapod.motion.workspace import Room, Workspace

# The share of the servos' speed that a move may use.
_EFFORT = 0.8  # the rest covers what happens between the points that were checked
_EFFORT_STEPPING = 0.35  # the steps add to it; where the sum is too much, Servos.aim slows time

# How far a shortened pose stays from the edge, as a share of femur + tibia.
_GAP = 0.002
_GAP_SLIDING = 0.01  # the body cuts corners as it slides, and the edge may bulge inward

_RISE_SECONDS = 1.0  # standing up or sitting down, in one move
_STAGE_SECONDS = 0.5  # each move of several


class Planner:
    def __init__(self, space: "Workspace", ground: "Ground | None") -> None:
        self._space, self._ground = space, ground
        self._edge_was_at = 0.0  # only a hint, to find the edge sooner
        self._descent_from: "Stance | None" = None

    def move(
        self, origin: "Origin", goal: Posture, seconds: float, fit: bool, grant: "Grant | None"
    ) -> Plan:
        """Straight to `goal`, or with `fit` as far toward it as is possible.

        `grant` is the walk that is to go on meanwhile, if there is one.
        """
        space, start = self._space, origin.posture
        path = Path(space, start, goal, origin.feet == STRIDING and bool(grant))
        lift = None  # with one, the path also finds the room to step in on its way
        if (grant or origin.feet != PLANTED) and start.offsets == goal.offsets == AT_HOME:
            lift = grant.walk.lift if grant else 0.0
        if fit:
            path.follow(_GAP, lift)
        else:
            path.check(lift)
        if grant:  # a new pose can change how fast it can walk
            try:
                grant = self.walk(path.end, grant.walk, None)
            except Refusal as refusal:  # legs that would meet, which a path does not look for
                if not fit:
                    raise
                stay = self.move(origin, start, seconds, False, grant)
                obstacle = Obstacle(refusal.code, refusal.leg, refusal.why)
                return Plan(stay.kept, stay.stages, stay.grant, 0.0, obstacle)
        room = path.room(grant.room if grant else None) if lift is not None else None
        shift = _shift(path, seconds, room)
        return Plan(origin.kept, [shift], grant, path.part, path.obstacle)

    def slide(
        self, origin: "Origin", last: Pose, goal: Posture, seconds: float, grant: "Grant | None"
    ) -> Plan:
        """A fit for a body that is at the edge already, and was last sent to the pose `last`.

        The straight way would be blocked at once. So it aims at the point of the edge that lies
        between the goal and the middle, which moves as smoothly as the goal does. Axes that have
        reached their goal take no part in this.
        """
        middle = Pose(*[new if new == old else 0.0 for old, new in zip(last, goal.pose)])
        outward = Path(self._space, with_pose(goal, middle), goal, bool(grant))
        self._edge_was_at = outward.leap(_GAP_SLIDING, self._edge_was_at)
        if not outward.part:  # the middle is no good either
            return self.move(origin, goal, seconds, True, grant)
        plan = self.move(origin, outward.end, seconds, True, grant)
        if not outward.obstacle:
            return plan
        reached = _share(origin.posture.pose, plan.stages[0].end.pose, goal.pose)
        return Plan(plan.kept, plan.stages, plan.grant, reached, outward.obstacle)

    def passage(self, start: Posture, end: Posture, grant: "Grant") -> "Room | None":
        """The room for a walk all along a move that is under way; None if it has to wait."""
        if start.offsets != AT_HOME:
            return None
        path = Path(self._space, start, end, False)
        path.follow(0.0, grant.walk.lift)
        return None if path.obstacle else path.room(grant.room)

    def walk(self, posture: Posture, walk: "Walk", present: "Grant | None") -> "Grant":
        """`present` is the walk that was last granted in this posture, if it still goes on."""
        if self._ground:
            return self._ground.grant(posture, walk, present)
        room = present.room if present and present.walk.lift == walk.lift else None
        return stride.grant(self._space, posture, walk, room)

    def restance(self, origin: "Origin", goal: Posture) -> Plan:
        """Step to the stance of `goal`, and end in its pose."""
        self._space.room_in(goal, 0.0)  # a stance must have room to step out of again
        start = Posture(goal.pose, origin.posture.stance, AT_HOME)
        return self._route(origin, footwork.steps(self._space, start, goal), goal)

    def descent(self, stance: "Stance") -> "Descent":
        if stance is not self._descent_from:
            self._descent = footwork.descent(self._space, stance)
            self._descent_from = stance
        return self._descent

    def footings(self, stance: "Stance") -> "list[Stance]":
        """Each stance that the feet are in on the way from this one down to rest."""
        return [stance] + [each.end.stance for each in self.descent(stance).steps]

    def stand(self, origin: "Origin", stance: "Stance", sit: bool) -> Plan:
        """Up to the neutral pose of `stance`, or with `sit` down to its rest."""
        descent, footings, start = self.descent(stance), self.footings(stance), origin.posture
        # How many of the descent's steps the feet have taken, and a level posture to go by.
        if start.stance in footings:
            spread, steps = footings.index(start.stance), []
            level = descent.steps[spread - 1].end if spread else neutral(stance)
        else:  # it was stopped on its way to this stance
            spread, steps = 0, footwork.steps(self._space, feet_home(start), neutral(stance))
            level = steps[0].start
        if sit:
            steps += descent.steps[spread:]
        else:
            inward = reversed(descent.steps[:spread])
            steps += [Steps(each.end, each.start, each.room, each.gait) for each in inward]
        goal = descent.rest if sit else neutral(stance)
        try:
            if not steps:
                return self.move(origin, goal, _RISE_SECONDS, False, None)
            return self._route(origin, steps, goal)
        except Refusal:  # no straight way there: put the feet down and level out first
            return self._route(origin, [feet_home(start), level] + steps, goal)

    def _route(self, origin: "Origin", stops: list, goal: Posture) -> Plan:
        """Through each of `stops`, a Posture or a Steps, with a straight move to each."""
        stages, here = [], origin.posture
        for stop in stops + [goal]:
            there = stop.start if isinstance(stop, Steps) else stop
            if there != here:
                path = Path(self._space, here, there, False)
                path.check()
                stages.append(_shift(path, _STAGE_SECONDS, None))
            here = there
            if isinstance(stop, Steps):
                stages.append(stop)
                here = stop.end
        return Plan(origin.kept, stages, None, 1.0, None)


def _shift(path: Path, seconds: float, room: "Room | None") -> Shift:
    """Along a path that has been followed: in `seconds`, or as much longer as the servos need."""
    effort = _EFFORT_STEPPING if room else _EFFORT
    seconds = max(seconds, path.eased_seconds() / effort + TRAIL_SECONDS)
    return Shift(path.end, seconds, path.flat_out_seconds() / effort, room)


def _share(start: Pose, end: Pose, goal: Pose) -> float:
    """How much of the way from `start` to `goal` is covered at `end`."""
    gained = whole = 0.0
    for first, last, wanted in zip(start, end, goal):
        gained += (last - first) * (wanted - first)
        whole += (wanted - first) ** 2
    return max(0.0, gained / whole) if whole else 0.0
