"""The 50 Hz loop. It alone owns a tick's time, and the garbage collections.

A task runs at every tick, in one of the stages below. What can wait is a Job: a task offers it, and
the loop runs it if the tick has time, going by how long that job has taken before.
"""

import gc
from time import sleep_ms, sleep_us, ticks_diff, ticks_us

from machine import WDT

from hexapod import __frozen__
from hexapod.core.heap import free_bytes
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
_LATE_US = const(30000)  # an `off` that came early in a tick this long must not wait for two more
_MARGIN_US = const(2000)  # of a tick, kept for sending and for a job that takes longer than before
_CHANGE_US = const(2000)  # more is kept for the move once a job has run, which may have changed it
_SETTING_OFF_US = const(5000)  # about what the first tick of a move takes
_SLACK_US = const(600)  # the same at its end, for a collection, whose time hardly varies
_LEAST_SLACK_US = const(300)  # the same, once all else in the tick has run
_UNKNOWN_US = const(12000)  # the cost of a job that has yet to run
# The same for one with no patience, such as a command: enough to plan a move.
_UNKNOWN_URGENT_US = const(16000)
# Asking the heap what is free takes 2 ms. So that is done rarely, and garbage is counted by the
# time of the work that leaves it.
_BYTES_A_MS = const(850)
_COLLECTIONS_BETWEEN_LOOKS = const(8)
_LEAST_ROOM_US = const(10000)
_BYTES_BETWEEN_COLLECTIONS = const(7000)  # while the heap is kept compact
# The frozen image has about 25 KB free beside Wi-Fi. At 7000, a command's first tick took 45 ms.
_BYTES_BETWEEN_WHEN_ROOMY = const(16000)
_STARVED_TICKS = const(50)  # before it tries again to collect, on a heap with nothing to free
_LEAST_FREE = const(1024)  # bytes; with less, one tick's floats would need dozens of collections
_TICKS_BETWEEN_TIMINGS = const(5)
_TICKS_IN_A_MEAN = const(50)

_WATCHDOG_MS = const(3000)  # longer than a write to flash, or a transfer on a stuck bus
_A_DAY_MS = const(86400000)


class Job:
    """The loop's record of some work that can wait. `patience` is for how many ticks it should."""

    def __init__(self, patience: int) -> None:
        self.patience, self.waited = patience, 0
        self.cost_us = _UNKNOWN_US if patience else _UNKNOWN_URGENT_US


class Loop:
    """A subclass adds `task_failed(part, error)` and `after_late_tick()`."""

    # once
    def __init__(self) -> None:
        self.mean_us = self.worst_us = self.overruns = 0  # for `status`
        self._total_us = self._ticks = 0
        self._tasks: list[tuple] = []
        self._began: "Ticks" = ticks_us()
        self._move_us = self._reserved_us = 0
        self._was_moving = self._is_short_of_ram = False
        self._work_us = 0  # since the last collection
        self._room_us = _LEAST_ROOM_US  # the work that would fill the heap
        self._collection_us = self._look_in = self._starved_ticks = 0
        self._is_collection_due = True  # the first shows how long one takes
        self._has_run_a_job = False  # in this tick
        self._overdue: "Job | None" = None  # this tick's time is kept for it
        self._next_overdue: "Job | None" = None

    def add_task(self, stage: int, part: str, run: "Callable[[int], Any]") -> None:
        """Call `run` at every tick, with the ms since the last. `part` names it if it raises."""
        place = len([0 for its_stage, _, _ in self._tasks if its_stage <= stage])
        self._tasks = self._tasks[:place] + [(stage, part, run)] + self._tasks[place:]

    def keep_heap_compact(self, on: bool) -> None:
        """While this is on, collections come early, so what lasts lies together.

        Scattered among garbage, it would leave no gap for a long string. The heap would then grow
        into the RAM that a radio needs for its packets.
        """
        if __frozen__ and on and self._is_short_of_ram:
            gc.threshold(_BYTES_BETWEEN_WHEN_ROOMY)
        else:
            gc.threshold(_BYTES_BETWEEN_COLLECTIONS if on else -1)

    # once
    def end_start_up(self, is_short_of_ram: bool) -> None:
        self._is_short_of_ram = is_short_of_ram
        self.keep_heap_compact(False)
        gc.collect()

    def tick(self, ms: int) -> None:
        self._began, self._reserved_us = ticks_us(), _MARGIN_US + self._move_us * self._was_moving
        self._overdue, self._next_overdue = self._next_overdue, None
        self._has_run_a_job = False
        for stage, part, run in self._tasks:
            try:
                try:
                    if stage != MOVE:
                        run(ms)
                    elif self._has_run_a_job or not self._ticks % _TICKS_BETWEEN_TIMINGS:
                        self._time_the_move(run, ms)
                    else:  # most ticks, which timing would slow by a twentieth
                        self._was_moving, self._reserved_us = run(ms), _MARGIN_US
                        if self._work_us < self._room_us:
                            self._work_us += self._move_us
                except Exception as error:
                    self.task_failed(part, error)  # type: ignore
            except MemoryError:  # no room even to say so
                # Each allocation that fails would first collect in vain, and `off` would wait.
                gc.disable()
                self._starved_ticks = self._starved_ticks or _STARVED_TICKS
        if self._starved_ticks:
            self._starved_ticks -= 1
            if not self._starved_ticks:
                gc.collect()
                if free_bytes() < _LEAST_FREE:
                    self._starved_ticks = _STARVED_TICKS
                else:
                    gc.enable()
        elif (
            self._is_collection_due or self._has_run_a_job and 3 * self._work_us > 2 * self._room_us
        ):
            self._collect_if_time(_SLACK_US)

    def _time_the_move(self, run: "Callable[[int], Any]", ms: int) -> None:
        """`run` returns whether the robot moves. From rest, it can set off a tick later."""
        started, self._reserved_us = ticks_us(), _MARGIN_US
        if self._has_run_a_job and not self._was_moving:
            if ticks_diff(started, self._began) > _TICK_US - _SETTING_OFF_US - self._move_us // 2:
                self._was_moving = True
                return
        self._was_moving = run(ms)
        took = ticks_diff(ticks_us(), started)
        self._move_us = (self._move_us + took) // 2
        self._work_us += took

    def collect_early(self, ms: int) -> None:
        """A last task, for a robot whose ticks are so full that only some have time to collect."""
        left_us = _TICK_US - ticks_diff(ticks_us(), self._began) - self._collection_us
        if left_us > _LEAST_SLACK_US and 3 * self._work_us > self._room_us:
            self._collect_if_time(0)

    def _collect_if_time(self, reserved_us: int) -> None:
        started = ticks_us()
        left_us = _TICK_US - reserved_us - ticks_diff(started, self._began) - self._collection_us
        if left_us < 0 and self._has_run_a_job:
            return
        gc.collect()
        self._collection_us = ticks_diff(ticks_us(), started)
        self._work_us, self._is_collection_due, self._has_run_a_job = 0, False, True
        self._look_in -= 1
        if self._look_in <= 0 and left_us > max(2 * _MARGIN_US, self._reserved_us + _SLACK_US):
            self._look_in = _COLLECTIONS_BETWEEN_LOOKS
            room = free_bytes()
            if self._is_short_of_ram:  # the other half stays in one piece
                room //= 2
            self._room_us = max(_LEAST_ROOM_US, room // _BYTES_A_MS * 1000)

    def offer(self, job: Job, work: "Callable[[Any], None]", argument: object) -> bool:
        """Call `work(argument)` if this tick has the time. If not, offer it again at the next."""
        if self._is_collection_due and not self._has_run_a_job:
            self._collect_if_time(0)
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
        # A long job may load code, or plan something that lasts.
        is_compact = self._is_short_of_ram and job.cost_us >= _UNKNOWN_URGENT_US
        if is_compact:
            self.keep_heap_compact(True)
        try:
            work(argument)
        finally:
            if is_compact:
                self.keep_heap_compact(False)
            took = ticks_diff(ticks_us(), started)
            is_new = job.cost_us in (_UNKNOWN_US, _UNKNOWN_URGENT_US)
            job.cost_us = took if is_new or took > job.cost_us else (job.cost_us + took) // 2
            self._work_us += took
        return True

    def _admits(self, job: Job, left_us: int) -> bool:
        overdue = self._overdue
        left_us -= job.cost_us + (overdue.cost_us if overdue and overdue is not job else 0)
        if job.patience and self._has_run_a_job and self._reserved_us > _MARGIN_US:
            left_us -= _CHANGE_US
        may_fill_the_heap = (
            self._work_us > _MARGIN_US and self._work_us + job.cost_us > self._room_us
        )
        # One tick past its patience, as a command has often spent all of that on waiting for time.
        if may_fill_the_heap and left_us < self._collection_us and job.waited <= job.patience + 1:
            self._is_collection_due = True  # first, as it would make the job's tick late
            return False
        if left_us >= 0:
            return True
        # It fits no tick that is shared. One that has waited enough gets the next to itself.
        is_its_turn = job is overdue or not (overdue or job.patience)
        return is_its_turn and (not self._has_run_a_job or job.waited > job.patience + 1)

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
            elif worked > _LATE_US:
                self.after_late_tick()  # type: ignore
            last, start = start, ticks_us()
            watchdog.feed()
            self.tick((ticks_diff(start, last) + 500) // 1000)

    def shut_down(self) -> None:
        # The watchdog outlives Ctrl-C and cannot be stopped. A day leaves mpremote in peace.
        WDT(timeout=_A_DAY_MS)
        gc.enable()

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
