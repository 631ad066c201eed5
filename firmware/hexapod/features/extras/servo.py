"""One extra servo's moves. They are in whole ns of pulse and whole ticks, which take no heap.

A lead point runs to the goal at a steady speed, and the pulse is the mean of its last few places.
So a move eases in and out, also when it takes over from another, and is never faster than the lead.
"""

from hexapod.kinematics import Refusal
from hexapod.native import const

TICKS_A_SECOND = const(50)
SETTLING_TICKS = const(12)  # for a servo to reach its first pulse's place, as a leg is given
_TRAIL = const(6)  # places in the mean. An even number smooths out commands at every other tick
# Drivers round a pulse, which must not take it past a limit. Those on pins may be out by their
# resolution, and a PCA9685 by a little over half of its own, which is this.
_MOST_ROUNDING_NS = const(2800)
_SHOWN = 0.006  # degrees: a limit is accepted as a reply gives it, to two decimals


class ExtraServo:
    """`pulse` is 0 while it is limp."""

    def __init__(self, setting: list, resolution: int) -> None:
        self.name, self.low, self.high, self._rest, speed, self._zero, self._per_degree = setting
        rounding = min(resolution, _MOST_ROUNDING_NS)
        ends = self._exact_pulse(self.low), self._exact_pulse(self.high)
        self._shortest, self._longest = min(ends) + rounding, max(ends) - rounding
        step = int(abs(self._per_degree) * speed / TICKS_A_SECOND)
        self._step = max(step - resolution - 1, step // 2)  # the most in a tick, before rounding
        self._rest_pulse = self._pulse_for(self._rest)
        self._trail, self._oldest = [0] * _TRAIL, 0
        self.release()

    def _exact_pulse(self, angle: float) -> int:
        return self._zero + round(angle * self._per_degree)

    def _pulse_for(self, angle: float) -> int:
        return min(max(self._exact_pulse(angle), self._shortest), self._longest)

    def angle(self) -> float:
        """Where it is; or if it is limp, where it will wake."""
        return (self.pulse - self._zero) / self._per_degree if self.pulse else self._rest

    def check(self, angle: float) -> None:
        if not self.low - _SHOWN <= angle <= self.high + _SHOWN:
            limit = self.low if angle < self.low else self.high
            message = "%s would be at %.2f, past its limit of %.2f"
            raise Refusal("limit", message % (self.name, angle, limit))

    def release(self) -> None:
        """Go limp, and forget any move. This needs no heap."""
        self.pulse = self._settling = self._ticks = 0
        self._lead = self._goal = self._rest_pulse
        for i in range(_TRAIL):
            self._trail[i] = self._lead

    def wake(self) -> None:
        self.pulse, self._settling = self._rest_pulse, SETTLING_TICKS

    def go(self, angle: float, least_ticks: int) -> int:
        """Take over from any move. Returns the ticks that this one takes, once it is awake."""
        self._goal = self._pulse_for(angle)
        quickest = abs(self._goal - self._lead) // self._step + _TRAIL
        self._ticks = max(quickest, least_ticks)
        return self._ticks + (self._settling if self.pulse else SETTLING_TICKS)

    def brake(self) -> None:
        self._goal, self._ticks = self._lead, min(self._ticks, _TRAIL)

    def advance(self) -> bool:
        """Work out the next pulse. False once there is nothing left to do."""
        if self._settling:
            self._settling -= 1
        elif self._ticks and self.pulse:
            lead_ticks = self._ticks - (_TRAIL - 1)  # it arrives first, and the mean catches up
            if lead_ticks > 0:
                self._lead += (self._goal - self._lead) // lead_ticks
            self._trail[self._oldest] = self._lead
            self._oldest = (self._oldest + 1) % _TRAIL
            self.pulse = sum(self._trail) // _TRAIL
            self._ticks -= 1
        return bool(self._settling or self._ticks)
