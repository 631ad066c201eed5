"""The robot's state, and what may follow what.

`mode` is "off", "sitting" or "standing", where the planner sets the angles, or "joints" or
"calibrating", where they are set directly. Methods that yield change nothing until their last step.
"""

from hexapod.kinematics import Body, Leg, Refusal
from hexapod.motion.move import Move
from hexapod.motion.path import slowest
from hexapod.motion.planner import Planner, neutral
from hexapod.servos import Servos

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from hexapod.motion.path import Steps


class Robot:
    def __init__(self, settings: dict, announce: "Callable[[str], None]") -> None:
        self.names = settings["robot"], settings["board"]
        self.announce = announce
        self.servos = Servos(settings)
        self.battery = None
        if settings.get("battery"):
            from hexapod.battery import Battery

            self.battery = Battery(settings["battery"], self)
        self._build(settings["legs"], settings["belly"], settings["stance"])
        self.angles = [0.0] * 18
        self.joints = Move(self.angles)
        self.fault = ""
        self.halts = 0  # counts each stop, so that a plan begun before one can be dropped
        self.walker_link: object = None  # the link that holds the lease on the walk
        self._lease = 0
        self.off()

    def _build(self, shapes: list, belly: float, stance: "list[float]") -> None:
        limits = self.servos.limits
        legs = [
            Leg(n, tuple(hip), axis, tuple(lengths), limits[3 * n : 3 * n + 3])
            for n, (hip, axis, lengths) in enumerate(shapes)
        ]
        self.body = Body(legs, belly)
        self.planner = Planner(self.body, self.servos.speeds, stance)

    def recalibrated(self) -> None:
        shapes = [(leg.hip, leg.axis, leg.lengths) for leg in self.body.legs]
        self._build(shapes, self.body.belly, self.planner.target[6:8])

    def state(self) -> str:
        if self.asleep and self.mode != "calibrating":
            return "waking"
        return "walking" if self.planner.velocity else self.mode

    def posed(self) -> bool:
        return self.mode == "standing" or self.mode == "sitting"

    def moving(self) -> bool:
        if self.asleep or self._behind or self.joints.axes or self.shutdown:
            return True
        return self.posed() and self.planner.moving()

    def need(self, *states: str) -> None:
        """Refuse a command that does not suit the present state."""
        state = "walking" if self.planner.velocity else self.mode
        if state not in states:
            cure = "stop" if state == "walking" else "stand" if "standing" in states else "sit"
            raise Refusal("state", "not while the state is %s; send %s first" % (state, cure))

    def prepare(self) -> None:
        """Get the limp servos ready to wake, or refuse."""
        self.servos.start()
        if self.servos.damage:
            message = "calibration.json is unusable: %s. Restore a backup, or send cal reset"
            raise Refusal("config", message % self.servos.damage)
        if self.battery:
            self.battery.check()

    def wake(self, mode: str, angles: "list[float]", joints: "list[int] | range") -> None:
        """Bring `joints` to `angles`: the limp ones a leg at a time, then the live ones."""
        pulses = self.servos.pulses
        self.asleep = [joint for joint in joints if not pulses[joint]]
        self._wake_in, self.fault = 60, ""  # an `off` just before this must reach the pins first
        self._direct(angles, 1.0)
        self.mode = mode

    def _direct(self, angles: "list[float]", seconds: float) -> None:
        """Ease the joints straight to `angles`."""
        servos, moving = self.servos, self.moving() and not self.asleep
        now = [servos.angle(i) if servos.pulses[i] else angles[i] for i in range(18)]
        speeds = [servos.speed(i) if moving else 0 for i in range(18)]
        self.joints = Move(now)
        least = 2.5 * slowest(now, angles, servos.speeds)
        self.joints.aim(list(angles), max(seconds, least), speeds)
        self.angles = self.joints.now

    def stand(self, sit: bool = False) -> "Steps":
        planner = self.planner
        if sit and self.mode == "off":
            return
        if self.mode == "off":
            self.prepare()
        top = target = neutral(planner.target[6:8])
        if sit or not self.posed():
            rest = yield from planner.rest()
            target = rest if sit else top
        if not self.posed():
            start = rest  # type: ignore
            if self.mode == "joints" and all(self.servos.pulses):
                start = planner.move.now[:6] + top[6:]  # where it was, so that the feet slide least
            angles = planner.solve(start)
            planner.reset(start)
            planner.angles[:] = angles
            yield from planner.go(target, 1.0)
            self.wake("standing", angles, range(18))
        else:
            try:
                yield from planner.go(target, 1.0, walk_on=False)
            except Refusal:  # no straight way there: put the feet down and level out first
                yield from planner.go(target, 0.5, walk_on=False, level=True)
        self.mode = "sitting" if sit else "standing"

    def move_joints(self, angles: "list[float]", seconds: float) -> None:
        if self.planner.walker.stepping:
            raise Refusal("state", "not until the feet are down")
        self._direct(angles, seconds)
        if self.mode != "calibrating":
            self.mode = "joints"

    def lease(self, link: object, seconds: float) -> None:
        self.walker_link, self._lease = link, int(seconds * 1000)

    def end_walk(self, why: str) -> None:
        if self.planner.velocity:
            self.planner.halt()
            self.announce("walk ended=" + why)

    def stop(self) -> None:
        self.halts += 1
        if self.shutdown:
            return
        if self.joints.axes or self.asleep:
            self.joints.aim(self.joints.rest_point(), 0)
            self.asleep = []
            self.planner.reset(self.planner.move.now)
            if self.posed():
                self.mode = "joints" if any(self.servos.pulses) else "off"
        elif self.posed():
            if self.planner.moving():
                self.mode = "standing"
            self.planner.stop()

    def off(self) -> None:
        self.servos.off()
        self.halts += 1
        self.mode = "off"
        self.asleep: list[int] = []
        self.shutdown: "Steps | None" = None  # the flat battery's sitting down
        self._behind = self._stuck = False
        self._pace = 1.0
        self.joints.axes = []
        self.planner.reset(neutral(self.planner.target[6:8]))

    def fail(self, code: str, message: str) -> None:
        """Go limp, and say why."""
        self.off()
        self.note_fault(code, message)

    def freeze(self) -> None:
        """Hold every joint where it is, as the motion can no longer be trusted."""
        if self.shutdown:  # the supply is failing, and the way down is gone
            self.fail("battery", "the servos are off; charge the battery")
        self.halts += 1
        self.asleep, self._behind = [], False
        if self.posed():
            self.mode = "joints" if any(self.servos.pulses) else "off"
        self.joints = Move(self.angles)
        self.planner.reset(self.planner.move.now)

    def note_fault(self, code: str, message: str) -> None:
        self.fault = code + " " + message
        self.announce("fault " + self.fault)

    def tick(self, ms: int) -> None:
        """Work out the next pulses. Standing still, this allocates nothing."""
        if self.battery:
            self.battery.tick(ms)
        if self.asleep:
            self._wake_next(ms)
        elif self.planner.walking or self.moving():
            self._advance(ms)

    def _wake_next(self, ms: int) -> None:
        # A servo's first pulse moves it at full speed; all 18 at once would sag the supply.
        self._wake_in -= ms
        if self._wake_in <= 0:
            asleep = self.asleep
            fresh = [joint for joint in asleep if not self.servos.pulses[joint]]
            for joint in fresh:
                if joint // 3 == fresh[0] // 3:
                    self.servos.wake(joint, self.joints.now[joint])
            self._wake_in = 240
            if not fresh:
                self.asleep = []

    def _advance(self, ms: int) -> None:
        planner = self.planner
        if planner.walking:
            self._lease -= ms
            if self._lease <= 0:
                self.end_walk("time")
        seconds = (ms if ms < 30 else 30) * 0.001 * self._pace  # a stall is not made up in a rush
        if self.joints.axes:
            self.joints.advance(seconds)
        elif planner.walking or self.posed():
            try:
                planner.advance(seconds)
            except Refusal as error:
                if not self._stuck:
                    self.announce("halted %s %s" % (error.code, error))
                self._stuck, self.mode = True, "standing"
                return
            self.angles, self._stuck = planner.angles, False
        # Plans keep under the servos' speed. Where two add up to more, time itself slows down.
        ticks = self.servos.aim(self.angles)
        self._behind = bool(ticks)
        if ticks:
            self._pace *= max(0.0, 2.0 - ticks) / ticks
        elif self._pace < 1.0:
            self._pace = min(1.0, self._pace + 0.1)
