"""Moving the joints directly, with no regard for the floor; and waking limp ones."""

from hexapod.motion.move import TRAIL_SECONDS, Move
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.servos import Servos

_FIRST_LEG_MS = const(60)  # an `off` just before must reach the pins first
_NEXT_LEG_MS = const(240)  # a servo's first pulse moves it at full speed; 18 would sag the supply
_EFFORT = 0.6  # of the servos' speed, at the middle of a move
_PEAK = 1.5  # an S-curve's greatest speed, over its mean


class Joints:
    # once
    def __init__(self, servos: "Servos") -> None:
        self._servos = servos
        self._move = Move([0.0] * 18)
        self.asleep: list[int] = []  # the joints that are being woken, until the last has settled
        self._wake_in = 0

    def angles(self) -> "list[float]":
        return self._move.now

    def target(self) -> "list[float]":
        return self._move.target

    def moving(self) -> bool:
        return bool(self.asleep) or self._move.moving()

    def is_live(self, joint: int) -> bool:
        """It has a pulse, or is about to."""
        return bool(self._servos.pulses[joint]) or joint in self.asleep

    def go(self, angles: "Sequence[float]", seconds: float, coasting: bool) -> None:
        """Ease straight to `angles`. `coasting` says that the servos are moving now."""
        servos = self._servos
        now = [servos.angle(i) if servos.pulses[i] else angles[i] for i in range(18)]
        move = self._move = Move(now, [servos.step(i) for i in range(18)] if coasting else None)
        ways = zip(move.lead, angles, servos.speeds)
        quickest = max([abs(end - start) / speed for start, end, speed in ways]) / _EFFORT
        seconds = max(seconds, _PEAK * quickest + TRAIL_SECONDS)
        move.aim(angles, seconds, move.slope(angles, seconds, quickest))

    def wake(self, joints: "Sequence[int]") -> None:
        """Have the limp ones among these woken, before any moves."""
        self.asleep = [joint for joint in joints if not self._servos.pulses[joint]]
        self._wake_in = _FIRST_LEG_MS

    def wake_next(self, ms: int) -> None:
        self._wake_in -= ms
        if self._wake_in > 0:
            return
        self._wake_in = _NEXT_LEG_MS
        limp = [joint for joint in self.asleep if not self._servos.pulses[joint]]
        for joint in limp:
            if joint // 3 == limp[0] // 3:
                self._servos.wake(joint)
        if not limp:
            self.asleep = []

    def advance(self, seconds: float) -> None:
        self._move.advance(seconds)
        if not self._move.moving():
            self._move = Move(self._move.now)  # which frees the RAM of its way there

    def stop(self) -> None:
        self.asleep = []
        self._move.hold()

    def rest_at(self, angles: "Sequence[float]") -> None:
        self.asleep, self._move = [], Move(angles)
