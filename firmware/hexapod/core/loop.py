"""The 50 Hz loop. It alone owns a tick's time, and the garbage collections.

A task runs at every tick, in one of the stages below. What can wait is a Job: a task offers it, and
the loop runs it if the tick has time, going by how long that job has taken before.
"""

import gc
from time import sleep_ms, sleep_us, ticks_diff, ticks_us

from machine import WDT

from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Ticks = Any  # what ticks_ms and ticks_us give; only ticks_diff may subtract them

# The stages of a tick, in their order.
PULSES = const(0)  # first, so that a channel's writes are always a whole tick apart
RECEIVE = const(1)
SERVE = const(2)
SENSE = const(3)
REPLAN = const(4)
MOVE = const(5)
SPARE = const(6)
TRANSMIT = const(7)

_TICK_US = const(20000)
_MARGIN_US = const(2500)  # of a tick, kept for sending and for a job that takes longer than before
_UNKNOWN_US = const(12000)  # the cost of a job that has yet to run: that of planning a move
# Work leaves about 0.6 KB of garbage a millisecond. Asking the heap itself would take 3 ms.
_COLLECT_AFTER_US = const(15000)
_TIGHT_HEAP_US = const(12000)  # this much work can fill what a radio leaves of the heap
_BYTES_BETWEEN_COLLECTIONS = const(7000)  # while code is loaded
_TICKS_IN_A_MEAN = const(50)

_WATCHDOG_MS = const(3000)  # longer than a write to flash, or a transfer on a stuck bus
_A_DAY_MS = const(86400000)


class Job:
    """The loop's record of some work that can wait. `patience` is for how many ticks it should."""

    def __init__(self, patience: int) -> None:
        self.patience, self.waited, self.cost_us = patience, 0, _UNKNOWN_US


def keep_heap_compact(on: bool) -> None:
    """For while code is loaded. Work is then slower, but what lasts lies together.

    Scattered among garbage, it would leave no gap for a long string. The heap would then grow into
    the RAM that a radio needs for its packets.
    """
    gc.threshold(_BYTES_BETWEEN_COLLECTIONS if on else -1)
    if not on:
        gc.collect()


class Loop:
    # once
    def __init__(self) -> None:
        self.mean_us = self.worst_us = self.overruns = 0  # for `status`
        self._total_us = self._ticks = 0
        self._tasks: list[tuple] = []
        self._began: "Ticks" = ticks_us()
        self._move_us = self._reserved_us = 0
        self._work_us = 0  # since the last collection
        self._collection = Job(1)
        self._wants_collection = True  # the first shows how long one takes
        self._has_run_a_job = False  # in this tick
        self._overdue: "Job | None" = None  # this tick's time is kept for it
        self._next_overdue: "Job | None" = None

    def add_task(self, stage: int, part: str, run: "Callable[[int], None]") -> None:
        """Call `run` at every tick, with the ms since the last. `part` names it if it raises."""
        place = len([0 for its_stage, _, _ in self._tasks if its_stage <= stage])
        self._tasks = self._tasks[:place] + [(stage, part, run)] + self._tasks[place:]

    def task_failed(self, part: str, error: Exception) -> None:
        raise error

    def tick(self, ms: int) -> None:
        self._began = ticks_us()
        self._reserved_us = self._move_us + _MARGIN_US
        self._overdue, self._next_overdue = self._next_overdue, None
        self._has_run_a_job = False
        for stage, part, run in self._tasks:
            try:
                try:
                    if stage == MOVE:
                        self._move(run, ms)
                    else:
                        run(ms)
                except Exception as error:
                    self.task_failed(part, error)
            except MemoryError:  # no room even to say so
                pass
        if self._wants_collection or self._work_us > _COLLECT_AFTER_US:
            self._reserved_us = 0
            self.offer(self._collection, Loop._collect, self)

    def _move(self, run: "Callable[[int], None]", ms: int) -> None:
        started, self._reserved_us = ticks_us(), _MARGIN_US
        run(ms)
        took = ticks_diff(ticks_us(), started)
        self._move_us = (self._move_us + took) // 2
        self._work_us += took

    def _collect(self) -> None:
        gc.collect()
        self._wants_collection = False

    def offer(self, job: Job, work: "Callable[[Any], None]", argument: object) -> bool:
        """Call `work(argument)` if this tick has the time. If not, offer it again at the next."""
        started = ticks_us()
        if not self._admits(job, _TICK_US - self._reserved_us - ticks_diff(started, self._began)):
            job.waited += 1
            other = self._next_overdue
            if job.waited - job.patience >= (other.waited - other.patience if other else 0):
                self._next_overdue = job
            return False
        if job is self._overdue:
            self._overdue = None
        job.waited, self._has_run_a_job = 0, True
        try:
            work(argument)
        finally:
            took = ticks_diff(ticks_us(), started)
            is_new = job.cost_us == _UNKNOWN_US
            job.cost_us = took if is_new or took > job.cost_us else (job.cost_us + took) // 2
            self._work_us = 0 if job is self._collection else self._work_us + took
        return True

    def _admits(self, job: Job, left_us: int) -> bool:
        overdue = self._overdue
        if job is overdue:
            return True
        left_us -= job.cost_us + (overdue.cost_us if overdue else 0)
        if job is not self._collection and self._work_us + job.cost_us > _TIGHT_HEAP_US:
            left_us -= self._collection.cost_us  # as one may fall within it
            if left_us < 0 and self._work_us > _MARGIN_US:
                self._wants_collection = True
                return False
        # Waiting would not give an urgent job more time than being the first of this tick does.
        return left_us >= 0 or not (job.patience or overdue or self._has_run_a_job)

    def loop(self) -> None:
        watchdog = WDT(timeout=_WATCHDOG_MS)
        start = ticks_us()
        while True:
            # Sleep a whole tick from the last start, however late that was: no catching up.
            worked = ticks_diff(ticks_us(), start)
            self._record(worked)
            if worked < _TICK_US:
                sleep_ms((_TICK_US - worked) // 1000)
                sleep_us(max(0, _TICK_US - ticks_diff(ticks_us(), start)))
            last, start = start, ticks_us()
            watchdog.feed()
            self.tick((ticks_diff(start, last) + 500) // 1000)

    def shut_down(self) -> None:
        # The watchdog outlives Ctrl-C and cannot be stopped. A day leaves mpremote in peace.
        WDT(timeout=_A_DAY_MS)

    def _record(self, worked_us: int) -> None:
        if worked_us > self.worst_us:
            self.worst_us = worked_us
        if worked_us >= _TICK_US:
            self.overruns += 1
        self._total_us += worked_us
        self._ticks += 1
        if self._ticks == _TICKS_IN_A_MEAN:
            self.mean_us = self._total_us // _TICKS_IN_A_MEAN
            self._total_us = self._ticks = 0
