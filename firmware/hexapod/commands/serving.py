"""Runs each link's commands in order, and gives each one its closing line."""

import gc
from time import ticks_diff, ticks_us

from hexapod.commands import read
from hexapod.core.link import MOST_UNREAD
from hexapod.garbage import pack_heap
from hexapod.kinematics import Refusal
from hexapod.native import const
from hexapod.timing import timing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from hexapod.core.link import Link
    from hexapod.robot import Robot

# A command, a report and a garbage collection each fit a tick, but no two of them do.
_BUDGET_US = const(3000)  # once they have taken this long, a command waits for the next tick
# Work leaves about 0.6 KB of garbage a millisecond. After more than this, a collection might fall
# in the middle of a command, so one is made first. Asking the heap itself would take 3 ms.
_BUSY_US = const(20000)
_BUSY_ON_I2C_US = const(32000)  # much of the work is then transfers, which leave none
_MUCH_GARBAGE = ("stand", "sit", "stance", "cal", "play")
_MOST_WAITS = const(2)  # ticks in a row that a command may be kept waiting


class Commands:
    # once
    def __init__(self, links: "list[Link]", robot: "Robot | None", problem: str) -> None:
        """Without a robot, `problem` says what is wrong with the settings."""
        self._links, self._robot, self._problem = links, robot, problem
        self._turn = 0  # the links take turns, so that a flood on one cannot hold up a `stop`
        self._started = ticks_us()
        self._on_i2c, self._waits = bool(robot and robot.servos.bus), 0
        self._busy_us = _BUSY_ON_I2C_US if self._on_i2c else _BUSY_US
        self._is_short = "wifi" in [link.name for link in links]  # of RAM
        if self._is_short:
            self._busy_us = self._busy_us * 3 // 4

    def report(self, ms: int) -> None:
        self._started = ticks_us()
        for link in self._links:
            if link.watch:
                link.watch.tick(ms)

    def serve(self, ms: int) -> None:
        """Read a line and run it: in the next tick, if a report or a collection has had this."""
        link = self._next_link()
        # A collection is made in good time on I2C, where even a walking tick has no room for one,
        # and where garbage must be kept from the heap's end.
        if (link or self._on_i2c or self._is_short) and self._is_taken(link):
            return
        while link:
            if not link.request:
                self._attempt(self._read, link)
                if link.request and self.spent_us() > _BUDGET_US:
                    return
            if link.request:
                self._attempt(self._run, link)
            self._turn = self._links.index(link) + 1
            link = self._next_link() if self.spent_us() < _BUDGET_US else None

    def _is_taken(self, waiting: "Link | None") -> bool:
        """Whether a report has had this tick, or a collection, which is made here if it is due."""
        if self.spent_us() < _BUDGET_US and timing.busy_us > self._busy_us:
            gc.collect()
            timing.busy_us = -self.spent_us()
        taken = self.spent_us() > _BUDGET_US and self._waits < _MOST_WAITS
        self._waits = self._waits + 1 if taken and waiting else 0
        return taken

    def spent_us(self) -> int:
        """Of this tick, on reports, collections and commands."""
        return ticks_diff(ticks_us(), self._started)

    def _next_link(self) -> "Link | None":
        links = self._links
        for n in range(len(links)):
            link = links[(self._turn + n) % len(links)]
            if link.request or (link.lines and len(link.unsent) < MOST_UNREAD):
                return link
        return None

    def _attempt(self, step: "Callable[[Link], None]", link: "Link") -> None:
        try:
            step(link)
        except Refusal as error:
            link.send("err %s %s" % (error.code, error))
        except Exception as error:
            link.send("err state internal error, please report it: %r" % error)

    def _read(self, link: "Link") -> None:
        line = link.take_line()
        if line is None:
            raise Refusal("syntax", "input overflowed and this line was dropped; send less at once")
        link.request = read(line)

    def _run(self, link: "Link") -> None:
        (name, run, words, values), link.request = link.request, None
        if not self._robot and name not in ("help", "stop", "off"):
            raise Refusal("config", self._problem)
        packs = self._is_short and name in _MUCH_GARBAGE
        if packs:
            pack_heap(True)
        try:
            fields = run(self._robot, link, words, values)
        finally:
            if packs:
                pack_heap(False)
        if self._robot and self._robot.shelf.player:
            self._robot.shelf.player.overhear(link, name, words)
        link.send("ok " + fields if fields else "ok")
