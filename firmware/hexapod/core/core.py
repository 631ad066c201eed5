"""The loop with its links, commands and events: all that a feature is given.

A feature is a folder in features/ with a `load(settings, core)`. It can define commands with
table.command, call `add_task`, announce `events`, and add functions to the lists below.
"""

from hexapod.core import parse, table
from hexapod.core.dispatcher import Dispatcher
from hexapod.core.events import Events
from hexapod.core.loop import RECEIVE, SERVE, SPARE, TRANSMIT, Loop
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
        # Each is told that a link has moved the robot, and the name of the command.
        self.on_takeover: "list[Callable[[Link, str], None]]" = []

        self.add_task(RECEIVE, "links", self._receive)
        self.add_task(SERVE, "commands", Dispatcher(self).serve)
        self.add_task(SPARE, "report", self._report)
        self.add_task(TRANSMIT, "links", self._transmit)

    def load_feature(self, name: str, settings: dict) -> "Any":
        """A feature, loaded now unless it has been."""
        if name not in self.features:
            self.features[name] = import_module("hexapod.features." + name).load(settings, self)
        return self.features[name]

    def read(self, line: bytes) -> "table.Request | None":
        if (
            self.problem
            and (words := parse.split(line))
            and words[0] not in ("help", "stop", "off")
        ):
            # With the word in it, as a client greets with a made-up one, and waits for that.
            raise Refusal(
                self.problem.code, "%s ('%s' was not run)" % (self.problem, words[0][:24])
            )
        if self.problem and line.strip() in (b"stop", b"off"):  # nothing moves
            return table.Request("", table.Command(lambda *_: None, (), (), None, False), {}, False)
        return table.read(line)

    def is_moving(self, link: "Link") -> bool:
        """The robot moves, or more moves are to follow by themselves."""
        for is_active in self.activities:
            if is_active(link):
                return True
        return self.robot.moving()

    def take_over(self, link: "Link", command: str) -> None:
        for listener in self.on_takeover:
            listener(link, command)

    def task_failed(self, part: str, error: Exception) -> None:
        self.events.tell(part, error)

    def _receive(self, ms: int) -> None:
        for link in self.links:
            try:
                link.receive(ms)
            except Exception as error:
                self._link_failed(link, error)
            if link.news and link.take_news() and self.robot:
                self.robot.link_lost(link)

    def _report(self, ms: int) -> None:
        for link in self.links:
            if link.watch:
                link.watch.tick(ms)

    def _transmit(self, ms: int) -> None:
        for link in self.links:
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
