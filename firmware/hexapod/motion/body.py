"""The body in motion: it runs the stages of a plan, walks, and works out the joints' angles."""

from hexapod.kinematics import Refusal
from hexapod.motion.move import Move
from hexapod.motion.plans import PLANTED, SETTLING, STRIDING, Origin, Shift, Steps
from hexapod.motion.postures import (
    AT_HOME,
    NO_OFFSET,
    Pose,
    Posture,
    feet_home,
    with_offset,
    with_pose,
)
from hexapod.motion.step import Foot
from hexapod.motion.walker import Walker
from hexapod.motion.workspace import narrowest, obstacle_of
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Iterator, Sequence

    from hexapod.motion.odometer import Odometer
    from hexapod.motion.planner import Planner
    from hexapod.motion.plans import Layer, Plan
    from hexapod.motion.postures import Stance
    from hexapod.motion.solver import Solver
    from hexapod.motion.stride import WalkPlan
    from hexapod.motion.workspace import Envelope

_SLACK = const(20)  # 0.3 mm: plans are checked at points, and may graze an edge between two
_STEPS_A_SECOND = 3.0  # into a new stance; if that is too fast for the servos, time slows down


class BodyController:
    def __init__(
        self,
        solver: "Solver",
        planner: "Planner",
        posture: Posture,
        ground: "Layer | None",
        odometer: "Odometer",
    ) -> None:
        """At rest in `posture`. Only a robot with senses has a `ground`."""
        self._solver, self._planner, self._ground = solver, planner, ground
        self.posture = posture  # at this moment
        self.target = posture  # at the end of the last stage
        self.walk_plan: "WalkPlan | None" = None  # the walk that was asked for, while there is one
        self.walking = False  # that walk has begun
        self._stage: "Shift | Steps | None" = None  # the one under way
        self._waiting: list = []  # those that come after it
        # Displaced feet are stepping home. Nothing takes that over, and every stage waits for it.
        self.homing: "Iterator[Shift | None] | None" = None
        self._envelope: "Envelope | None" = None  # to step in during the present move
        self.feet = [Foot(home) for home in posture.stance.homes]
        self._walker = Walker(self.feet, odometer)
        self._rest_at(posture)

    def _rest_at(self, posture: Posture) -> None:
        self._take(posture)
        self._pose = Move(posture.pose)
        self._offsets: "dict[int, Move]" = {}  # for each foot that is away from its home
        for leg, offset in enumerate(posture.offsets):
            if offset != NO_OFFSET:
                self._offsets[leg] = Move(offset)

    def stepping(self) -> bool:
        return self._walker.stepping

    def shifting(self) -> bool:
        if self._offsets:  # as even an empty loop takes time
            for leg in self._offsets:
                if self._offsets[leg].moving():
                    return True
        return self._pose.moving()

    def moving(self) -> bool:
        to_come = self.walk_plan or self._waiting or self.homing
        return bool(to_come or self._walker.stepping or self.shifting())

    def _changing_stance(self) -> bool:
        return self._stage is not None and isinstance(self._stage, Steps)

    def _lead(self) -> Posture:
        """Where the body would come to rest if it were held now."""
        offsets = AT_HOME
        for leg in () if self.homing else self._offsets:
            offsets = with_offset(offsets, leg, self._offsets[leg].lead)
        return Posture(Pose(*self._pose.lead), self.posture.stance, offsets)

    def origin(self, stances: "Sequence[Stance]") -> Origin:
        """Where a plan can take over, if it has to start with the feet in one of `stances`.

        That is here and now, unless the feet have yet to step there.
        """
        posture, kept = self._lead(), 0
        while posture.stance not in stances and kept < len(self._waiting):
            posture, kept = self._waiting[kept].end, kept + 1
        if kept or self._changing_stance() or not self._walker.stepping:
            return Origin(posture, kept, PLANTED)
        return Origin(posture, kept, STRIDING if self.walking else SETTLING)

    def stances(self) -> "list[Stance]":
        """The stance of the feet now, and after each stage to come."""
        return [self.posture.stance] + [stage.end.stance for stage in self._waiting]

    def run(self, plan: "Plan") -> None:
        """Drop the stages that the plan does not keep, and add its own."""
        if not plan.kept and not self._changing_stance():
            self._hold()
        self._waiting = self._waiting[: plan.kept] + plan.stages
        self.target = self._waiting[-1].end if self._waiting else self._lead()
        if plan.walk_plan:
            self.walk_plan = plan.walk_plan
        else:
            self.end_walk()

    def on_last_move(self) -> bool:
        """One straight move is all that is left: it is under way, or just about to be."""
        stages = self._waiting + ([self._stage] if self._stage else [])
        return len(stages) == 1 and isinstance(stages[0], Shift)

    def walk(self, walk_plan: "WalkPlan", on_the_way: "Envelope | None") -> None:
        """`on_the_way` is the envelope during the last move. With none, a new walk waits for it."""
        self.walk_plan = walk_plan
        if not self.walking:
            self._envelope = on_the_way
        if on_the_way and self._waiting:
            end, seconds, quickest, _ = self._waiting[0]
            self._waiting = [Shift(end, seconds, quickest, on_the_way)]

    def end_walk(self) -> None:
        if self.walking:
            self._walker.halt()
        self.walk_plan, self.walking = None, False

    def stop(self) -> None:
        """End the walk, brake the body and put every foot back."""
        self.end_walk()
        if not self._changing_stance():
            self._hold()
        self._waiting = []
        self.start_homing()
        self.target = self._lead()

    def start_homing(self) -> None:
        """Once the body is held: step any displaced feet home, ahead of the stages that wait."""
        lead = self._lead()
        if lead.offsets != AT_HOME:
            self.homing = self._planner.homing(lead)

    def skip_homing(self) -> None:
        """Take the feet to be home, for a caller that eases the joints there."""
        self._rest_at(feet_home(self.posture))
        self.homing = iter(())  # it lasts until the body goes on

    def _hold(self) -> None:
        self._stage = None
        self._pose.hold()
        for leg in () if self.homing else self._offsets:
            self._offsets[leg].hold()

    def advance(self, seconds: float) -> "array":
        """Go on by one tick, and return the joints' angles.

        If the legs cannot follow, it stops instead and raises a Refusal. If it was homing, the
        caller then has to `skip_homing`.
        """
        ground = self._ground
        if ground and not (self._walker.stepping or ground.suits(self._walker)):
            self._walker = ground.switch_walker()
        if self._stage and not self._still_running(self._stage):
            self._stage = None
        if self.homing and not (self.shifting() or self._walker.stepping):
            self._keep_homing(self.homing)
        if self._waiting and not (self._stage or self.homing):
            self._start(self._waiting[0])
        before, shifting = self.posture, self.shifting()
        if self.walk_plan:
            self._keep_walking(self.walk_plan, shifting)
        if shifting:
            self._shift(seconds)
        if self._walker.stepping:
            self._walker.advance(seconds)
        if ground:
            ground.advance(seconds, self.posture, self._walker)
        failure = self._solve()
        if failure:  # rounding a corner can cut across an edge, but the corner itself was checked
            self._take(with_pose(self.posture, Pose(*self._pose.on_path())))
            failure = self._solve()
        if failure:
            self._rest_at(before)
            if not self.homing:
                self.stop()
            code, leg, why = obstacle_of(failure)
            raise Refusal(code, "it met an edge (%s) between the points checked" % why, leg, why)
        return self._solver.angles

    def _keep_homing(self, homing: "Iterator[Shift | None]") -> None:
        try:
            shift = next(homing)
        except StopIteration:
            shift = self.homing = None
        if shift:
            self._aim(shift)

    def _still_running(self, stage: "Shift | Steps") -> bool:
        return self._walker.stepping if isinstance(stage, Steps) else self.shifting()

    def _start(self, stage: "Shift | Steps") -> None:
        """Start the next stage, unless it has to wait for the feet or the body."""
        walker = self._walker
        if isinstance(stage, Steps):
            if walker.stepping or self.shifting():
                return
            self._rest_at(stage.end)
            self._envelope = None
            walker.rehome(stage.end.stance.homes, stage.envelope, _STEPS_A_SECOND, stage.gait)
        else:
            envelope = stage.envelope
            if walker.stepping:
                # While one move follows another the envelope only shrinks, so that a joystick that
                # sways the body has to wait for shorter steps once, and not at every sway.
                if envelope and self._envelope:
                    envelope = narrowest(envelope, self._envelope)
                if not (envelope and walker.confine(envelope)):
                    return
            self._envelope = envelope
            self._aim(stage)
        self._stage = self._waiting.pop(0)

    def _aim(self, shift: Shift) -> None:
        end, seconds = shift.end, shift.seconds
        slope = self._pose.slope(end.pose, seconds, shift.quickest)
        self._pose.aim(end.pose, seconds, slope)
        for leg in range(6) if self._offsets or end.offsets != AT_HOME else ():
            offset = end.offsets[leg]
            if leg not in self._offsets and offset != NO_OFFSET:
                self._offsets[leg] = Move(NO_OFFSET)
            if leg in self._offsets:
                self._offsets[leg].aim(offset, seconds, slope)

    def _keep_walking(self, walk_plan: "WalkPlan", shifting: bool) -> None:
        # While a stage waits, `_start` sees to the envelope.
        if not (self._waiting or self.homing or (self._stage and self._changing_stance())):
            if not shifting:  # the feet may now take all of the target's envelope
                self._envelope = walk_plan.envelope
            if self._envelope:
                self._walker.confine(self._envelope)  # either is safe, so it need not wait
                self.walking = True
        if self._ground and not self._ground.suits(self._walker):
            self._walker.halt()  # the other kind takes over once the feet are at rest
        elif self.walking:
            self._walker.go(walk_plan)

    def _shift(self, seconds: float) -> None:
        pose, stance, offsets = self.posture.pose, self.posture.stance, AT_HOME
        if self._pose.moving():
            self._pose.advance(seconds)
            pose = Pose(*self._pose.now)
        for leg in self._offsets:
            move = self._offsets[leg]
            move.advance(seconds)
            offsets = with_offset(offsets, leg, move.now)
        if self._offsets and offsets == AT_HOME and not self.shifting():
            self._offsets = {}
        self._take(Posture(pose, stance, offsets))

    def _take(self, posture: Posture) -> None:
        self.posture, self._placed = posture, False

    def _solve(self) -> int:
        """Here the layers add up: the pose, the walker's feet, their offsets and the ground."""
        solver = self._solver
        if not self._placed:
            solver.place(self.posture.pose, self.posture.stance.height)
            self._placed = True
        solver.put(self._walker.feet)
        if self._offsets:
            solver.move_feet(self.posture.offsets)
        return self._ground.solve(solver, _SLACK) if self._ground else solver.solve(_SLACK)
