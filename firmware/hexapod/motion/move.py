"""Easing a list of numbers to a target, with no jump in speed when the target changes.

A lead point runs along the straight path that was checked. When a new target comes, it turns
there and then, so a new path can be checked from the very point at which it will begin. What the
robot follows is the mean of the lead's last few places, which rounds each such corner off.
"""

from hexapod.motion.postures import mix
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_TRAIL = const(5)  # ticks in the mean: fewer would jerk the servos, and more would lag
TRAIL_SECONDS = 0.02 * (_TRAIL - 1)  # a move takes this much longer than its lead does
_SHORTEST = 0.06  # seconds for the lead's way

# `slope` is the lead's speed as it sets off, over its mean speed.
_STICK_SECONDS = 0.3  # a move this short that follows on from another is a joystick's
_STICK_LAG = 0.045  # it sets off as if to arrive in this many seconds, and then slows down
_NUDGE = 0.25  # seconds; a move from rest has this over its time as its slope, to show at once
_BRAKE_FIRST = -1.0  # not a slope: braking and setting off the other way at once would jerk
_MOST_CARRIED = 3.0  # a steeper S-curve would overshoot


class Move:
    def __init__(self, values: "Sequence[float]", speeds: "Sequence[float] | None" = None) -> None:
        """At `values`: at rest, or braking from `speeds`, which are for each tick."""
        self.now = list(values)
        self._trail = [list(values)] * _TRAIL
        if speeds:
            ticks = range(-(_TRAIL // 2), _TRAIL // 2 + 1)
            self._trail = [[at + n * speed for at, speed in zip(values, speeds)] for n in ticks]
        self.lead = self.target = self._start = self._trail[-1]
        self._clock = self._seconds = self._slope = 0.0
        self._ticks_left = _TRAIL if speeds else 0  # until the mean has caught up with the lead

    def moving(self) -> bool:
        return self._ticks_left > 0

    def on_path(self) -> "list[float]":
        """The place of the lead that is nearest to `now`."""
        return self._trail[_TRAIL // 2]

    def slope(self, target: "Sequence[float]", seconds: float, quickest: float) -> float:
        """How briskly to set off for `target`. The whole way may take no less than `quickest`."""
        onward = whole = 0.0
        oldest, lead = self._trail[0], self.lead
        for i in range(len(lead)):
            way = target[i] - lead[i]
            if way:
                onward += (lead[i] - oldest[i]) * way
                whole += way * way
        lead_seconds = max(seconds - TRAIL_SECONDS, _SHORTEST)
        if onward < 0 and seconds > _STICK_SECONDS:
            return _BRAKE_FIRST
        if onward > 0 and seconds <= _STICK_SECONDS:
            slope = lead_seconds / _STICK_LAG
        else:  # keep the speed that it has that way
            carried = onward / whole * lead_seconds / TRAIL_SECONDS if whole else 0.0
            slope = min(max(carried, _NUDGE / lead_seconds), _MOST_CARRIED)
        return min(slope, lead_seconds / quickest) if quickest else slope

    def aim(self, target: "Sequence[float]", seconds: float, slope: float) -> None:
        self._start, self.target = self.lead, list(target)
        self._clock, self._seconds = 0.0, max(seconds - TRAIL_SECONDS, _SHORTEST)
        self._slope = slope
        if slope == _BRAKE_FIRST:
            self._clock, self._slope = -TRAIL_SECONDS, 0.0
        if self.target != self.lead:
            self._ticks_left = _TRAIL

    def hold(self) -> None:
        """Stop the lead where it is. `now` comes to rest there."""
        self.target = self.lead

    # native
    def advance(self, seconds: float) -> None:
        if self.lead != self.target:
            self._clock += seconds
            self._ticks_left = _TRAIL
            if self._clock < self._seconds - 1e-4:
                part = self._eased(max(self._clock, 0.0) / self._seconds)
                self.lead = mix(self._start, self.target, part)
            else:
                self.lead = self.target
        self._ticks_left -= 1
        lead, oldest, now = self.lead, self._trail.pop(0), self.now
        self._trail.append(lead)
        for i in range(len(now)):
            if self._ticks_left <= 0:
                now[i] = lead[i]
            elif lead[i] != oldest[i]:
                now[i] += (lead[i] - oldest[i]) / _TRAIL

    def _eased(self, time: float) -> float:
        """The share of the way at a share of the time. It starts at the slope, and ends at rest."""
        left = 1.0 - time
        if self._slope > _MOST_CARRIED:
            return 1.0 - left**self._slope
        return time * (time * (1.0 + 2.0 * left) + self._slope * left * left)
