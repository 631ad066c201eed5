"""One channel of the receiver, as a position that its jitter does not move."""

from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

FULL = const(1000)  # the position at either end

_CENTRE_US = const(1500)
_TRAVEL_US = const(400)  # to each end. Most radios give 500, but Futaba's go from 1100 to 1940
# A channel must change by this much to count: more after a rest, so that a stick which nobody
# touches never takes the robot from another link.
_STEP_US = const(6)
_FIRST_STEP_US = const(16)
_REST_TICKS = const(25)


class Stick:
    """`position` is from -FULL to FULL. `has_moved` stays set until `take` is called."""

    def __init__(self, channel: int, is_reversed: bool, deadband_us: int) -> None:
        self._index, self._sign = channel - 1, -1 if is_reversed else 1
        self._deadband_us = deadband_us
        self.position = self._offset_us = self._awake_ticks = 0
        self.has_moved = False

    def follow(self, channels: "Sequence[int]") -> None:
        offset_us, step_us = self._sign * (channels[self._index] - _CENTRE_US), _FIRST_STEP_US
        if self._awake_ticks:
            self._awake_ticks, step_us = self._awake_ticks - 1, _STEP_US
        is_let_go = self.position and -self._deadband_us < offset_us < self._deadband_us
        if is_let_go or not -step_us < offset_us - self._offset_us < step_us:
            self._move_to(offset_us)

    def _move_to(self, offset_us: int) -> None:
        self._offset_us, self._awake_ticks = offset_us, _REST_TICKS
        beyond = max(0, min(abs(offset_us), _TRAVEL_US) - self._deadband_us)
        size = beyond * FULL // (_TRAVEL_US - self._deadband_us)
        position = size if offset_us > 0 else -size
        if position != self.position:
            self.position, self.has_moved = position, True

    def take(self) -> float:
        """The position, from -1 to 1."""
        self.has_moved = False
        return self.position / FULL

    def rest(self) -> None:
        self.has_moved, self._awake_ticks = False, 0
