"""The loop with its links, commands and events: all that a feature is given.

A feature is a folder in features/ with a `load(settings, core)`. It can define commands with
table.command, call `add_task`, announce `events`, and add functions to the lists below.
"""

from hexapod.core import parse, table
from hexapod.core.dispatcher import Dispatcher
from hexapod.core.emergency import HEARD, OFF
from hexapod.core.events import Events
from hexapod.core.link import DROPPED
from hexapod.core.loop import RECEIVE, SERVE, TRANSMIT, Loop
from hexapod.kinematics import Refusal
from hexapod.native import import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from hexapod.core.link import Link
    from hexapod.robot import Robot


class Core(Loop):
    # once
    def __init__(self) -> None:
        super().__init__()
        self.robot: "Robot" = None  # type: ignore
        self.problem: "Refusal | None" = None  # why start-up failed, if it did
        self.links: "list[Any]" = []
        self.events = Events(self.links)
        self.features: "dict[str, Any]" = {}  # what each one's `load` returned

        # Each gives its part of `status`, such as "battery=ok volts=7.40", or "".
        self.status_fields: "list[Callable[[], str]]" = []
        # Each says whether it has more moves to make, for which the given link should wait.
        self.activities: "list[Callable[[Link], bool]]" = []
        # Each is told of a command that has moved the robot: its link if known, and its name.
        # `stop` and `off` that act out of turn give (None, "stop"), and Ctrl-C (None, "off").
        self.on_takeover: "list[Callable[[Link | None, str], None]]" = []
        # Each is told that the heap has run out, and gives back what it can.
        self.on_no_memory: "list[Callable[[MemoryError], None]]" = []
        self._stop_heard = 0  # STOP or OFF, until it has been acted on
        self._dispatcher = Dispatcher(self)

        self.add_task(RECEIVE, "links", self._receive)
        self.add_task(SERVE, "commands", self._dispatcher.serve)
        self.add_task(TRANSMIT, "links", self._transmit)

    # once
    def set_robot(self, robot: "Robot") -> None:
        self.robot = robot

    def load_feature(self, name: str, settings: dict) -> "Any":
        """A feature, loaded now unless it has been."""
        if name not in self.features:
            self.features[name] = import_module("features." + name).load(settings, self)
        return self.features[name]

    def read(self, line: bytes) -> "table.Request | None":
        if self.problem and (words := parse.split(line)) and words[0] != "help":
            # With the word in it, as a client greets with a made-up one, and waits for that.
            raise Refusal(
                self.problem.code, "%s ('%s' was not run)" % (self.problem, words[0][:24])
            )
        return table.read(line)

    def is_moving(self, link: "Link") -> bool:
        """The robot moves, or a move is queued, or more are to follow by themselves."""
        if self.robot.moving():  # first, as that is when time is short
            return True
        for each in self.links:
            if each.has_a_move():
                return True
        for is_active in self.activities:
            if is_active(link):
                return True
        return False

    def take_over(self, link: "Link | None", command: str) -> None:
        for listener in self.on_takeover:
            listener(link, command)

    def make_room(self, error: Exception) -> None:
        """Called with any error, before it is reported."""
        if isinstance(error, MemoryError):
            for listener in self.on_no_memory:
                listener(error)

    def task_failed(self, part: str, error: Exception) -> None:
        self.make_room(error)
        self.events.tell(part, error)

    def after_late_tick(self) -> None:
        """Listen first, so that the next pulses heed a `stop` or `off` that came meanwhile."""
        try:
            self._receive(0)
        except Exception:  # the tick that follows meets it too, and reports it
            pass

    def _receive(self, ms: int) -> None:
        has_news = self._stop_heard
        for link in self.links:
            try:
                link.receive(ms)
            except Exception as error:
                try:
                    self._link_failed(link, error)
                except MemoryError:  # a `stop` must be acted on even so
                    pass
            has_news |= link.news
        if has_news:
            self._act_on_news()

    def _act_on_news(self) -> None:
        """`stop` and `off` act here, ahead of every queued line. Their replies wait their turn."""
        for link in self.links:
            if link.news:
                news = link.take_news()
                self._stop_heard |= news & HEARD
                for other in self.links:
                    if news & HEARD and other is not link:
                        other.cancel_moves()
                if news & DROPPED and self.robot:
                    self.robot.link_lost(link)
        if self._stop_heard and self.robot:
            if self._stop_heard & OFF:
                self.robot.off()
                self._dispatcher.skip_a_tick()  # a slow command would hold the pulses on
            else:
                self.robot.stop()
            self._stop_heard = 0  # last, so that a lack of heap only puts the rest off by a tick
            self.take_over(None, "stop")

    def _transmit(self, ms: int) -> None:
        for link in self.links:
            if link.watch:
                try:
                    link.watch.tick(ms)
                except Exception as error:
                    self.task_failed("report", error)
            if link.unsent:
                try:
                    link.transmit(ms)
                except Exception as error:
                    self._link_failed(link, error)

    def _link_failed(self, link: "Link", error: Exception) -> None:
        link.distrust()
        if self.robot:  # a `stop` on this link might never be heard
            self.robot.link_lost(link)
        self.task_failed(link.name, error)
