"""The robot's one state, and what may follow in it. Each command names the states that allow it.

A command that moves the body takes three steps: the body says where a plan can start, the planner
makes the plan or refuses, and the body runs it. Only the last changes anything.
"""

from hexapod.fixed import copy
from hexapod.kinematics import Body, Leg, Refusal
from hexapod.motion.body import BodyController
from hexapod.motion.gaits import TRIPOD
from hexapod.motion.joints import Joints
from hexapod.motion.odometer import Odometer
from hexapod.motion.planner import Planner
from hexapod.motion.postures import AT_HOME, SPREAD, Posture, feet_home, make_stance, neutral
from hexapod.motion.solver import Solver
from hexapod.motion.stride import STILL, Walk
from hexapod.motion.workspace import Workspace
from hexapod.native import const
from hexapod.servos import Servos, shared

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from hexapod.motion.plans import Layer, Plan
    from hexapod.motion.postures import Pose, Stance
    from hexapod.motion.stride import WalkPlan

# A state says where the robot is heading, not that it has arrived.
OFF = "off"
STANDING = "standing"
WALKING = "walking"
SITTING = "sitting"
DIRECT = "joints"  # the joints are set directly, with no regard for the floor
CALIBRATING = "calibrating"  # the same, around their centres
FLAT = "flat"  # the battery is: it sits down, and then goes limp

_POSED = (STANDING, WALKING, SITTING, FLAT)  # in these the body sets the joints

_SLIDE_MS = const(500)  # a fit this soon after one that met the edge slides along it
_LONGEST_TICK_MS = const(30)  # a stall is not made up in a rush
_CLEAR = 0.7  # of the way down to the belly
_WAKE_SECONDS = 1.0  # for joints that are live already to reach the place where the rest wake


class Robot:
    # once
    def __init__(self, settings: dict, announce: "Callable[[str], None]", fault: str) -> None:
        self.name, self.board = settings["robot"], settings["board"]
        self._announce, self.fault = announce, fault
        self.servos = Servos(settings)
        self.joints, self.odometer = Joints(self.servos), Odometer()
        self.interlocks: "list[Callable[[], None]]" = []  # each may refuse to let the servos wake
        self._ground: "Layer | None" = None
        self._build(settings["legs"], settings["belly"], None)
        self.stance = make_stance(self.shape, *settings["stance"])  # the one to stand in
        self.gait, self.lift = TRIPOD, 0.0  # those of the last walk
        self.walk_owner: "Any" = None  # the link that asked for the last walk
        self._lease_ms = self._slide_ms = 0
        self.off()

    def _build(self, legs: list, belly: float, old: "Solver | None") -> None:
        limits, sizes = self.servos.limits, shared([tuple(leg[2]) for leg in legs])
        self.shape = Body(
            [
                Leg(n, tuple(hip), axis, sizes[n], limits[3 * n : 3 * n + 3], *offset)
                for n, (hip, axis, _, *offset) in enumerate(legs)
            ],
            belly,
        )
        self.solver = Solver(self.shape, old)
        self.space = Workspace(self.shape, self.servos.speeds, self.solver)
        self._planner = Planner(self.space, self._ground)

    # once
    def stand_on(self, ground: "Layer") -> None:
        self._ground, self._planner = ground, Planner(self.space, ground)
        self.off()

    def recalibrated(self) -> None:
        """A calibration changes the joints' limits and speeds."""
        legs = [(leg.hip, leg.axis, leg.lengths, leg.offset) for leg in self.shape.legs]
        self._build(legs, self.shape.belly, self.solver)

    # What it is doing.

    def state_name(self) -> str:
        """The state, as `status` gives it."""
        if self.joints.asleep and self.state != CALIBRATING:
            return "waking"
        return SITTING if self.state == FLAT else self.state

    def posed(self) -> bool:
        return self.state in _POSED

    def is_up(self) -> bool:
        """It stands or walks with its belly off the floor, and has finished standing up."""
        if self.state not in (STANDING, WALKING) or self.joints.moving():
            return False
        body = self.body
        pose, stance, _ = body.posture
        if stance.form == SPREAD and body.target.stance.form != SPREAD:
            return False
        return body.stepping() or -pose.z < _CLEAR * (stance.height - self.shape.depth)

    def moving(self) -> bool:
        if self.servos.behind or self.joints.moving() or self.state == FLAT:
            return True
        return self.state in _POSED and self.body.moving()

    def walk_plan(self) -> "WalkPlan | None":
        return self.body.walk_plan if self.state == WALKING else None

    def allow(self, states: tuple) -> None:
        """Refuse a command that may follow only in these states, unless it is in one."""
        if self.state == FLAT:
            raise Refusal("state", "the battery is flat, so the robot is sitting down")
        if self.state not in states:
            cure = "stop" if self.state == WALKING else "stand" if STANDING in states else "sit"
            raise Refusal("state", "not while the state is %s; send %s first" % (self.state, cure))

    def check_interlocks(self) -> None:
        for check in self.interlocks:
            check()

    def _need_feet_home(self) -> None:
        if self.body.target.offsets != AT_HOME:
            raise Refusal("state", "a foot is away from its place; send stop first")

    # Commands.

    def prepare(self) -> None:
        """Get the limp servos ready to wake, or refuse."""
        self.servos.start()
        if self.servos.damage:
            message = "calibration.json is unusable: %s. Restore a backup, or send cal reset"
            raise Refusal("config", message % self.servos.damage)
        self.check_interlocks()

    def precompute(self) -> None:
        """Do the slow work that `stand` and `walk` depend on, so that they need not."""
        self.space.reach()
        self._planner.descent(self.stance)

    def stand(self, sit: bool = False) -> None:
        """Rise to the neutral pose; or with `sit`, go the same way down to rest."""
        if self.state == OFF:
            if sit:
                return
            self.prepare()
        if not self.posed():
            self._stand_from(self._waking_posture(), sit)
        else:
            try:
                self._plan_to_stand(self.body, sit)
            except Refusal:  # no straight way back, even by way of a level pose
                if self.body.stepping():
                    raise
                self._stand_from(neutral(self.stance), sit)
        self.state, self._slide_ms = SITTING if sit else STANDING, 0

    def _plan_to_stand(self, body: BodyController, sit: bool) -> None:
        origin = body.origin(self._planner.stances_down(self.stance))
        body.run(self._planner.stand(origin, self.stance, sit))
        if not origin.kept:  # else it goes by way of steps, which end with every foot home
            body.start_homing()

    def _stand_from(self, posture: Posture, sit: bool) -> None:
        """Ease the joints straight to a posture, waking any that are limp, and go on from there."""
        body = self._new_body(posture)
        self._plan_to_stand(body, sit)
        self._wake(self.space.angles(posture), range(18))
        self._use(body)

    def _waking_posture(self) -> Posture:
        self.precompute()
        if self.state == DIRECT and all(self.servos.pulses):
            posture = feet_home(self.body.posture)  # where it was, so that the feet slide least
            if not self.space.obstacle(posture):
                return posture
        return self._planner.descent(self.stance).rest

    def pose(self, pose: "Pose", seconds: float, fit: bool) -> "Plan":
        """Take over from any move under way. With `fit`, an impossible pose is shortened."""
        body = self.body
        target, walk_plan = body.target, body.walk_plan
        if walk_plan and walk_plan.walk.pilot:  # any other walk goes on through a pose
            walk_plan = None
        origin, goal = body.origin((target.stance,)), Posture(pose, target.stance, target.offsets)
        if fit and self._slide_ms > 0:
            plan = self._planner.slide(origin, target.pose, goal, seconds, walk_plan)
        else:
            plan = self._planner.move(origin, goal, seconds, fit, walk_plan)
        body.run(plan)
        if not walk_plan:
            self.end_walk()
        self._slide_ms = _SLIDE_MS if plan.obstacle else 0
        return plan

    def move_feet(self, offsets: tuple, seconds: float) -> None:
        target = self.body.target
        origin = self.body.origin((target.stance,))
        goal = Posture(target.pose, target.stance, offsets)
        self.body.run(self._planner.move(origin, goal, seconds, False, None))

    def change_stance(self, stance: "Stance") -> None:
        self._need_feet_home()
        body = self.body
        # A robot that is still standing up finishes that first. One that stopped on the way cannot.
        upright = [each for each in body.stances() if each.form != SPREAD] or body.stances()
        goal = Posture(body.target.pose, stance, AT_HOME)
        body.run(self._planner.restance(body.origin(upright), goal))
        self.stance, self._slide_ms = stance, 0

    def walk(self, walk: Walk, seconds: float, link: object) -> None:
        """Walk for so many seconds, or until `link` is lost."""
        self._need_feet_home()
        body = self.body
        if walk.velocity == STILL or not seconds:
            self.end_walk()
        elif not (body.walk_plan and body.walk_plan.walk == walk):
            walk_plan = self._planner.walk(body.target, walk, body.walk_plan)
            envelope_on_the_way = None
            if body.on_last_move() and not body.walking:
                start = body.origin((body.target.stance,)).posture
                envelope_on_the_way = self._planner.envelope_on_the_way(
                    start, body.target, walk_plan
                )
            body.walk(walk_plan, envelope_on_the_way)
            self.state = WALKING
        self.gait, self.lift = walk.gait, walk.lift
        self.walk_owner, self._lease_ms = link, int(seconds * 1000)

    def end_walk(self, why: str = "") -> None:
        if self.state == WALKING:
            self.body.end_walk()
            self.state = STANDING
            if why:
                self._announce("walk ended=" + why)

    def replan_walk(self) -> None:
        """Fit the walk to ground that has changed."""
        walk_plan = self.walk_plan()
        if walk_plan:
            self.body.walk(self._planner.walk(self.body.target, walk_plan.walk, None), None)
            if walk_plan.walk.pilot:  # which must aim it before it takes a step
                self._lease_ms = 0

    def halt(self, why: str) -> None:
        if self.state == WALKING:
            self.end_walk()
            self._announce("halted " + why)

    def link_lost(self, link: object) -> None:
        if link is self.walk_owner:
            self.end_walk("link")

    def move_joints(self, angles: "Sequence[float]", seconds: float) -> None:
        if self.posed() and self.body.stepping():
            raise Refusal("state", "not until the feet are down")
        self.joints.go(angles, seconds, self.moving() and not self.joints.asleep)
        if self.state != CALIBRATING:
            self.state = DIRECT

    def _wake(self, angles: "Sequence[float]", joints: "Sequence[int]") -> None:
        """Bring `joints` to `angles`: the limp ones a leg at a time, then the live ones."""
        self.joints.go(angles, _WAKE_SECONDS, self.moving() and not self.joints.asleep)
        self.joints.wake(joints)
        self.servos.set_angles(self.joints.angles())
        self.fault = ""

    def calibrate(self, angles: "Sequence[float]", joints: "Sequence[int]") -> None:
        """Hold these joints at their angles, and let the others go limp."""
        if self.state == OFF:
            self.prepare()
        self._wake(angles, joints)
        self.servos.release([joint for joint in range(18) if joint not in joints])
        self.state = CALIBRATING

    def stop(self) -> None:
        if self.state == FLAT:  # stopping half way down would only make it drop further
            return
        if self.joints.moving() and not (self.posed() and self.body.homing):
            self.joints.stop()
            self._leave_to_joints()
        elif self.posed() and (self.body.moving() or self.body.target.offsets != AT_HOME):
            self.body.stop()
            self._stopped()

    def _stopped(self) -> None:
        if self.state != FLAT:
            self.state = STANDING
        if self.body.target.stance.form != SPREAD:  # a change of stance ends where it has got to
            self.stance = self.body.target.stance

    def _leave_to_joints(self) -> None:
        if self.posed():
            self._use(self._new_body(self.body.posture))
            self.state = DIRECT if any(self.servos.pulses) else OFF

    def off(self) -> None:
        self.state = OFF
        self.servos.off()
        self.joints.rest_at(self.joints.angles())
        self._use(self._new_body(neutral(self.stance)))
        self._halted = False  # the legs could not follow the body, and that has been announced

    def _new_body(self, posture: Posture) -> BodyController:
        return BodyController(self.solver, self._planner, posture, self._ground, self.odometer)

    def _use(self, body: BodyController) -> None:
        self.body = body
        self.odometer.update(body.feet)
        if self._ground:
            self._ground.start(body.feet, self.space)

    # Faults.

    def fail(self, code: str, message: str) -> None:
        """Go limp, and say why."""
        self.off()
        self.note_fault(code, message)

    def freeze(self) -> None:
        """Hold every joint where it is, as the motion can no longer be trusted."""
        if self.state == FLAT:  # the supply is failing, and the way down is gone
            self._switch_off()
        self.servos.hold()
        self.joints.rest_at(self.servos.degrees())
        self._leave_to_joints()

    def note_fault(self, code: str, message: str) -> None:
        self.fault = code + " " + message
        self._announce("fault " + self.fault)

    def clear_fault(self) -> None:
        self.fault = ""

    def _switch_off(self) -> None:
        self.fail("battery", "the servos are off; charge the battery")

    def power_down(self) -> None:
        """The battery is flat: sit down, and then go limp."""
        if self.state in (OFF, FLAT):
            return
        try:
            if self.state != CALIBRATING:
                self.stand(sit=True)
        except Refusal:  # no way down from here: at least put the feet on the floor
            self.stop()
        if self.posed():
            self.state = FLAT
        else:
            self._switch_off()

    # Each tick.

    def tick(self, ms: int) -> bool:
        """Work out the next pulses, and say if it moves. Standing still, this allocates nothing."""
        if self._slide_ms > 0:
            self._slide_ms -= ms
        if self.state == WALKING and self.body.walking:
            self._lease_ms -= ms
            if self._lease_ms <= 0:
                self._renew_lease()
        is_moving = self.state == WALKING or self.moving()
        if self.joints.asleep:
            self.joints.wake_next(ms)
        elif is_moving or self._adapting():
            ms = ms if ms < _LONGEST_TICK_MS else _LONGEST_TICK_MS
            self._advance(ms * 0.001 * self.servos.pace)
        return is_moving

    def _renew_lease(self) -> None:
        if pilot := self.body.walk_plan.walk.pilot:  # type: ignore
            self._lease_ms = pilot.steer()
        else:
            self.end_walk("time")

    def _adapting(self) -> bool:
        return self._ground is not None and self.posed() and self._ground.active()

    def _advance(self, seconds: float) -> None:
        if self.joints.moving():
            self.joints.advance(seconds)
            self.servos.set_angles(self.joints.angles())
        elif self.state == WALKING or (self.posed() and self.body.moving()) or self._adapting():
            self._advance_body(seconds)
        elif self.state == FLAT and not self.servos.behind:
            self._switch_off()
        self.servos.aim()

    def _advance_body(self, seconds: float) -> None:
        was_homing = self.body.homing
        try:
            copy(self.body.advance(seconds), self.servos.angles)
            self._halted = False
        except Refusal as refusal:
            if was_homing and self.body.homing:  # no straight way, as from under its hip
                self.body.skip_homing()
                self.joints.go(self.space.angles(self.body.posture), _WAKE_SECONDS, False)
                return
            self._stopped()
            if not self._halted:
                self._announce("halted %s %s" % (refusal.code, refusal))
            self._halted = True
