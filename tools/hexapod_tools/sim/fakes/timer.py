"""machine.Timer. Its callbacks are soft, so they wait for any call that blocks."""

from .chip import Trap, chip
from .interrupts import NEVER
from .pins import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_TIMERS = 4
_SHORTEST_US = 10


class _Unit:
    """What all the Timer objects of one number share."""

    def __init__(self) -> None:
        self.started_at = 0

    def start(self, timer: "Timer", period: int, repeats: bool, callback: "Any") -> None:
        self._timer, self._period, self._repeats, self._callback = timer, period, repeats, callback
        self._count()

    def _count(self) -> None:
        self.started_at = chip().now
        chip().interrupts.set_alarm(self, chip().now + self._period)

    def ring(self) -> None:
        if self._repeats:
            self._count()
        if self._callback:
            chip().interrupts.schedule(self._callback, self._timer)


class Timer:
    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self, id: int, **options: "Any") -> None:
        if not 0 <= whole(id) < _TIMERS:  # -1 is a virtual timer only from MicroPython 1.29
            raise ValueError("invalid Timer number")
        self._unit = chip().units.setdefault("Timer(%d)" % id, _Unit())
        if options:
            self.init(**options)

    def init(
        self,
        *,
        mode: int = 1,
        period: int = 0xFFFFFFFF,
        tick_hz: int = 1000,
        freq: "float | None" = None,
        callback: "Callable | None" = None,
        hard: bool = False,
    ) -> None:
        self.deinit()
        if hard:
            raise ValueError("hard Timers are not implemented")
        if freq is None:
            period_us = whole(period) * 1000000 // whole(tick_hz)
        else:
            period_us = freq and round(1000000 / freq)
        if mode == Timer.PERIODIC and period_us < _SHORTEST_US:
            raise Trap("a timer with next to no period leaves the chip no time for anything else")
        self._unit.start(self, max(1, int(period_us)), mode == Timer.PERIODIC, callback)

    def deinit(self) -> None:
        chip().interrupts.set_alarm(self._unit, NEVER)

    def value(self) -> int:
        """The ms since its period began."""
        return (chip().now - self._unit.started_at) // 1000
