"""How long the loop works in each tick, for `status`."""

from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Ticks = Any  # what ticks_ms and ticks_us give; only ticks_diff may subtract them

TICK_US = const(20000)
_IDLE_US = const(1500)  # a tick with nothing to do takes less
_ENOUGH_US = const(1000000)
_WINDOW = const(50)  # ticks in a mean: one second


class _Timing:
    def __init__(self) -> None:
        self.mean_us = self.worst_us = self.overruns = 0
        self.busy_us = 0  # the work of all but idle ticks, since it was last set
        self._total = self._ticks = 0

    def record(self, worked_us: int) -> None:
        if worked_us > self.worst_us:
            self.worst_us = worked_us
        if worked_us >= TICK_US:
            self.overruns += 1
        if worked_us > _IDLE_US and self.busy_us < _ENOUGH_US:
            self.busy_us += worked_us
        self._total += worked_us
        self._ticks += 1
        if self._ticks == _WINDOW:
            self.mean_us = self._total // _WINDOW
            self._total = self._ticks = 0


timing = _Timing()
