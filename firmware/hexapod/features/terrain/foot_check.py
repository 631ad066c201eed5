"""`cal feet`: lifting each foot in turn, to see which switch feels it.

A standing foot may bear too little to close its switch. So a good switch need only say "air" while
its own foot is up, and "ground" while a foot beside it is, which hands it more of the weight.
"""

from hexapod.kinematics import LEGS, Refusal
from hexapod.motion.planner import Planner
from hexapod.motion.plans import Plan, Shift
from hexapod.motion.postures import AT_HOME, Pose, Posture, between, neutral, with_offset
from hexapod.native import const
from hexapod.robot import STANDING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from hexapod.core.core import Core

# Shares of a leg's length.
_LIFT = 0.2  # the sloppiest servos likely sag by a quarter of this
_SWAY = 0.06  # of the body, away from the lifted foot: else the opposite one is unloaded too
_PRESS = 0.025  # makes up for 3° of error in a femur's trim, and tilts the body by about 1°

_MOVE_SECONDS = 0.5
_NEARLY = 0.85  # of a foot's way: the switches are watched while it creeps over the rest
_WATCH_SECONDS = 0.6
_CHATTER = const(4)  # unsteady lifts; a good switch has a few, when its foot barely bears weight
_REPORT_TICKS = const(10)  # between two events, so that a slow link drops none

# What a switch said during one lift.
_AIR = const(0)
_GROUND = const(1)
_UNSTEADY = const(2)


def start(core: "Core") -> None:
    terrain = core.features["terrain"]
    core.robot.allow((STANDING,))
    if terrain.routine:
        raise Refusal("state", "it is checking them already")
    terrain.run(FootCheck(core, terrain.open_ms, core.features["calibration"]))


class FootCheck:
    """A `Terrain.routine`. A slot is a place in the wiring file's `pins`: leg n is meant for n."""

    def __init__(self, core: "Core", open_ms: "list[int]", wiring: dict) -> None:
        robot = self._robot = core.robot
        self._events, self._open_ms, self._wiring = core.events, open_ms, wiring
        self._rest = neutral(robot.stance)
        if robot.moving() or robot.body.posture != self._rest:
            raise Refusal("state", "send stand, and wait until it stands still")
        self._envelope = robot.space.envelope_in(self._rest, _LIFT * robot.space.length)
        self._readings = [[_AIR] * 6 for _ in range(6)]  # of each slot, in each leg's lift
        self._ticks = self._run()

    def tick(self, ms: int) -> bool:
        try:
            return next(self._ticks)
        except StopIteration:
            return True
        except Refusal as refusal:
            self._say("failed %s" % refusal)
            return True

    def interrupt(self) -> None:
        self._say("failed it was interrupted")

    def _say(self, text: str) -> None:
        self._events.announce("cal feet=" + text)

    def _run(self) -> "Iterator[bool]":
        """It yields at each tick."""
        length, readings = self._robot.space.length, self._readings
        sway = min(_SWAY * length, self._envelope.radius)
        for leg in range(6):
            said = yield from self._try_foot(leg, self._envelope.lift, sway)
            for slot in range(6):
                readings[slot][leg] = said[slot]
        if readings == [[_AIR] * 6] * 6:
            cure = "Stand it on the floor, and check the common wire, and active in [feet]"
            raise Refusal("hardware", "no switch felt the floor. " + cure)
        for leg in range(6):
            if min(readings[leg]) == max(readings[leg]) != _UNSTEADY:  # its leg may only be short
                try:
                    said = yield from self._try_foot(leg, -_PRESS * length, 0.0)
                    readings[leg][leg - 1] = said[
                        leg
                    ]  # that loads it, as a neighbour's lift should
                except Refusal:  # the leg is at full stretch
                    pass
        faults = self._faults()
        for leg, fault in faults:
            self._say("faulty leg=%d the %s switch is %s" % (leg, LEGS[leg], fault))
            yield from [False] * _REPORT_TICKS
        self._say("failed it found a fault in %d of 6 switches" % len(faults) if faults else "done")

    def _try_foot(self, leg: int, height: float, sway: float) -> "Generator[bool, None, list]":
        """Take a foot to that height and back. Returns what each slot said while it was there."""
        self._start_moving(leg, height, sway)
        body, last, changes = self._robot.body, None, [0] * 6
        while body.moving():
            # A little beyond where it starts to creep, so that the servos have caught up.
            if body.posture.offsets[leg].z / height > _NEARLY + 0.01:
                now = [_AIR if ms else _GROUND for ms in self._open_ms]
                for slot in range(6):
                    changes[slot] += now[slot] != (last or now)[slot]
                last = now
            yield False
        if not last or body.posture != self._rest:  # it halted at an edge
            raise Refusal("reach", "its foot could not be lifted", leg)
        # A single change is only a late one.
        return [_UNSTEADY if changes[slot] > 1 else last[slot] for slot in range(6)]

    def _start_moving(self, leg: int, height: float, sway: float) -> None:
        """There and back are one plan, so whatever takes over from it puts the foot home."""
        body, rest = self._robot.body, self._rest
        home = rest.stance.homes[leg]
        away = home * (-sway / abs(home))
        offsets = with_offset(AT_HOME, leg, (0.0, 0.0, height))
        goal = Posture(Pose(away.real, away.imag, 0.0, 0.0, 0.0, 0.0), rest.stance, offsets)
        planner, origin = Planner(self._robot.space, None), body.origin((rest.stance,))
        there = planner.move(origin, goal, _MOVE_SECONDS, False, None).stages[0]
        stages = [
            Shift(between(rest, goal, _NEARLY), there.seconds, there.quickest, None),
            Shift(goal, _WATCH_SECONDS, 0.0, None),
            Shift(rest, there.seconds, there.quickest, None),
        ]
        body.run(Plan(0, stages, None, 1.0, None))

    def _guesses(self) -> "list[tuple]":
        """Each leg whose switch a slot could have, and whether reversed; the likeliest first."""
        guesses = []
        for slot, readings in enumerate(self._readings):
            if readings.count(_UNSTEADY) >= _CHATTER:
                continue
            for is_reversed in (False, True):
                down = [each != (_GROUND if is_reversed else _AIR) for each in readings]
                unloaded = 5 - sum(down)  # lifts of other feet, in which this one said "air"
                for leg in range(6):
                    if not down[leg] and (down[leg - 1] or down[leg - 5]):
                        # A short leg looks like its neighbour reversed, so that counts double.
                        oddities = unloaded + (slot != leg) + 2 * is_reversed
                        guesses.append((oddities, unloaded, slot, leg, is_reversed))
        return sorted(guesses)

    def _identify(self) -> "tuple[list[int], dict[int, bool]]":
        """The slot that has each leg's switch; and of those that work, whether it is reversed."""
        slots, working = [-1] * 6, {}
        for _, _, slot, leg, is_reversed in self._guesses():
            if leg not in working and slot not in slots:
                slots[leg], working[leg] = slot, is_reversed
        for leg in range(6):  # one that follows no foot is taken to be in its own slot, if free
            if leg not in working and leg not in slots:
                slots[leg] = leg
        spare = [slot for slot in range(6) if slot not in slots]
        return [spare.pop() if slot < 0 else slot for slot in slots], working

    def _faults(self) -> "list[tuple[int, str]]":
        """Each faulty leg, with its fault and the cure."""
        slots, working = self._identify()
        pins, declared = self._wiring["pins"], self._wiring.get("normally_closed", [])
        closed = [leg for leg in range(6) if (slots[leg] in declared) != working.get(leg, False)]
        lines = []  # one cure for all, so that the order in which they are read does not matter
        if slots != sorted(slots):
            lines.append("pins = %s" % [pins[slot] for slot in slots])
        if closed != declared:
            lines.append("normally_closed = [%s]" % ", ".join(['"%s"' % LEGS[n] for n in closed]))
        cure = ". In [feet] write %s, and flash again" % " and ".join(lines)
        faults = []
        for leg, slot in enumerate(slots):
            if leg not in working:
                faults.append((leg, self._broken(slot) % pins[slot]))
            elif slot != leg:
                faults.append((leg, "swapped: it is on GPIO %d%s" % (pins[slot], cure)))
            elif working[leg]:
                faults.append((leg, "reversed" + cure))
        return faults

    def _broken(self, slot: int) -> str:
        readings = self._readings[slot]
        if readings == [_AIR] * 6:
            return "dead. Check the wires on GPIO %d, and that the foot presses it"
        if readings == [_GROUND] * 6:
            return "stuck, even with its foot up. Free its lever, and check the wires on GPIO %d"
        return "chattering. Look for a loose wire on GPIO %d, or replace the switch"
