"""Extra servos, such as a head or a claw. They share the legs' drivers and power switch."""

from hexapod.commands.moves import MOVE_SECONDS
from hexapod.commands.replies import listed
from hexapod.core.loop import REPLAN
from hexapod.core.parse import DEGREES, SECONDS, arguments
from hexapod.core.table import command
from hexapod.features.extras.servo import SETTLING_TICKS, TICKS_A_SECOND, ExtraServo
from hexapod.kinematics import Refusal
from hexapod.native import const
from hexapod.robot import OFF

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.link import Link
    from hexapod.robot import Robot

_FIRST = const(18)  # their place among the outputs, after the legs' joints
# Before each first pulse, which moves a servo at full speed. No more are then under way together
# than in a leg, and an `off` just before has reached the pins.
_WAKING_TICKS = const(6)
_KEYS, _KINDS = ("NAME", "angle", "t"), (lambda _, word: word, DEGREES, SECONDS)


class Extras:
    # once
    def __init__(self, settings: list, robot: "Robot") -> None:
        self._robot = robot
        drivers = robot.servos.driver_of[_FIRST:]
        self.servos = [
            ExtraServo(each, driver.resolution) for each, driver in zip(settings, drivers)
        ]
        self._asleep: list[ExtraServo] = []  # those that wait to be woken, in their order
        self._wake_in = 0  # ticks
        self._is_busy = False  # at rest, a tick has next to nothing to do
        self._fault = robot.fault  # the last that has been heeded

    def find(self, name: str) -> ExtraServo:
        for servo in self.servos:
            if servo.name == name:
                return servo
        names = ", ".join([servo.name for servo in self.servos])
        raise Refusal("range", "no servo '%s'; use %s" % (name[:24], names))

    def move(self, servo: ExtraServo, angle: float, seconds: float) -> float:
        """Wake it if need be. Returns the seconds until it is there."""
        robot = self._robot
        servo.check(angle)
        self._heed_fault()
        if robot.state == OFF and not (servo.pulse or servo in self._asleep):
            robot.prepare()
        robot.check_interlocks()
        self._wake_in_turn(servo)
        self._is_busy = True
        ticks = self._ticks_asleep(servo) + servo.go(angle, round(seconds * TICKS_A_SECOND))
        return ticks / TICKS_A_SECOND

    def _wake_in_turn(self, servo: ExtraServo) -> None:
        if not (servo.pulse or servo in self._asleep):
            if not self._asleep:
                self._wake_in = _WAKING_TICKS
            self._asleep.append(servo)
            self._is_busy = True

    def _ticks_asleep(self, servo: ExtraServo) -> int:
        if servo.pulse:
            return 0
        ticks = self._wake_in - 1 + _WAKING_TICKS * self._asleep.index(servo)
        if joints := self._robot.joints.asleep:  # at most: one leg is settling, and these follow
            limp_legs = {joint // 3 for joint in joints if not self._robot.servos.pulses[joint]}
            ticks += (1 + len(limp_legs)) * SETTLING_TICKS
        return ticks

    def follow(self, link: "Link | None", command: str) -> None:
        """What a command to the whole robot means for them."""
        if command == "stand":
            self._heed_fault()
            for servo in self.servos:
                self._wake_in_turn(servo)
        elif command == "stop":
            self._stop()

    def _stop(self) -> None:
        self._asleep.clear()
        for servo in self.servos:
            servo.brake()

    def release(self) -> None:
        """This needs no heap."""
        self._asleep.clear()
        for servo in self.servos:
            servo.release()
        self._give_pulses()

    def power_down(self) -> None:
        """The battery is flat. They go limp with the legs, or now if those are limp already."""
        self._stop()
        if self._robot.state == OFF and any(self._robot.servos.all_pulses):
            self._robot.fail("battery", "the servos are off; charge the battery")

    def _heed_fault(self) -> None:
        """Most faults cut every pulse. This is for one that leaves the legs holding the body up."""
        robot = self._robot
        if robot.fault is not self._fault:
            self._fault = robot.fault
            if robot.fault and robot.state == OFF:
                robot.servos.off()  # with their supply
            elif robot.fault:
                self.release()

    def tick(self, ms: int) -> None:
        if self._robot.fault is not self._fault:
            self._heed_fault()
        # After an error the last pulses have yet to arrive, so the next would be a jump.
        if self._is_busy and not self._robot.servos.errors:
            if self._asleep and not self._robot.joints.asleep:  # the legs go first
                self._wake_next()
            self._is_busy = bool(self._asleep)
            for servo in self.servos:
                self._is_busy |= bool(servo.pulse) and servo.advance()
            self._give_pulses()

    def _wake_next(self) -> None:
        self._wake_in -= 1
        if not self._wake_in:
            self._wake_in = _WAKING_TICKS
            self._asleep.pop(0).wake()
            if switch := self._robot.servos.switch:
                switch.set(True)

    def _give_pulses(self) -> None:
        pulses = self._robot.servos.all_pulses
        for i in range(len(self.servos)):
            pulses[_FIRST + i] = self.servos[i].pulse


def read_arguments(words: "list[str]") -> dict:
    """The table of commands leaves this to `servo`, whose first word may be left out."""
    try:
        values = arguments("servo", words, _KEYS, _KINDS) if words else {}
        if "t" in values and "angle" not in values:
            raise Refusal("syntax", "angle= is missing", None, "usage")
    except Refusal as error:
        if error.why != "usage":
            raise
        name = "NAME" if "=" in words[0] else words[0][:24]
        raise Refusal(
            "syntax", "%s; it takes NAME angle= t=. Try: servo %s angle=10" % (error, name)
        )
    return values


@command("servo", ("[NAME]", None), ("angle", DEGREES), ("t", SECONDS))
def servo_command(core: "Core", link: "Link", values: dict) -> str:
    """Move an extra servo, or list them.

    t is the least time in seconds. The reply has the time that it will take.
    """
    extras, values = core.features["extras"], read_arguments(values["[NAME]"])
    servos = [extras.find(values["NAME"])] if values else extras.servos
    if "angle" in values:
        link.allow_move()
        return "t=%.2f" % extras.move(servos[0], values["angle"], values.get("t", MOVE_SECONDS))
    return "servos=%s angles=%s limp=%s limits=%s" % (
        ",".join([servo.name for servo in servos]),
        listed([servo.angle() for servo in servos]),
        listed([int(not servo.pulse) for servo in servos], "%d,"),
        listed([limit for servo in servos for limit in (servo.low, servo.high)]),
    )


# once
def load(settings: dict, core: "Core") -> Extras:
    extras = Extras(settings["extras"], core.robot)
    core.add_task(REPLAN, "extras", extras.tick)
    core.on_takeover.append(extras.follow)
    core.robot.servos.on_off.append(extras.release)
    return extras
