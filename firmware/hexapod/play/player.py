"""The link that a program talks on. It gives the program its turns, and ends it."""

from time import ticks_diff, ticks_us

from machine import RTC

from hexapod.core.link import MAX_LINE, MOST_UNREAD, Link
from hexapod.native import const
from hexapod.play.python import Python
from hexapod.play.script import Script
from hexapod.program import Robot as ProgramRobot

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from hexapod.robot import Robot
    from hexapod.timing import Ticks

_FOLDER = "hexapod/programs"
_TAKE_OVER = ("stop", "off", "stand", "sit", "pose", "walk", "stance", "foot", "joint")
_HARMLESS_CAL = ([], ["show"], ["save"])  # the other `cal` commands move or change the joints
_MOST_EVENTS = const(16)  # kept for a program that does not read them
_FULL_TICK_US = const(9000)  # after this much, a collection in the program's turn would be late
_MOST_SKIPS = const(2)  # turns in a row that a program gives up for that


class Player(Link):
    name = "program"

    def __init__(self, robot: "Robot", links: list, announce: "Callable[[str], None]") -> None:
        super().__init__()
        self._robot, self._links, self._announce = robot, links, announce
        self.playing = ""  # the program's name
        self._program: "Any" = None  # a Script or a Python
        self._coroutine: "Any" = None
        self._events: list[str] = []
        self._until: "bytes | int | None" = 0  # what the program waits for; see program._Pause
        self._reply = "ok"
        self._skips = 0

    def start(self, name: str, file: str) -> None:
        self.end("stopped")
        is_script = file.endswith(".txt")
        self._program = Script(_FOLDER, file) if is_script else Python(_FOLDER, file, self._print)
        self._coroutine = self._program.run(ProgramRobot(self._events))
        RTC().memory(file.encode())  # for the fault to name, if it meets the watchdog
        self.playing, self._until, self.has_chores = name, 0, True

    def end(self, how: str, error: "BaseException | None" = None) -> None:
        if not self.playing:
            return
        name, self.playing, self.has_chores = self.playing, "", False
        # Its memory is freed first, as the lack of any may be what has ended it.
        self._close()
        program, self._program = self._program, None
        program.unload()
        RTC().memory(b"")
        self._clear()
        self._events.clear()
        self._robot.link_lost(self)
        if error is not None:
            self._announce("error program " + _one_line(program.describe(error)))
        self._announce("play name=%s ended=%s" % (name, how))

    def _close(self) -> None:
        try:
            self._coroutine.close()  # runs its `finally` blocks, up to any `await`
        except KeyboardInterrupt:
            raise
        except BaseException:  # whatever they do, it has ended
            pass
        self._coroutine = None

    def overhear(self, link: Link, command: str, words: list) -> None:
        """A command has been accepted. One that moves the robot from another link takes over."""
        moves = command in _TAKE_OVER or (command == "cal" and words not in _HARMLESS_CAL)
        if moves and link is not self:
            self.end("stopped")

    def receive(self, ms: int) -> None:
        if self.playing and isinstance(self._until, int):
            self._until -= ms

    def send(self, line: str) -> None:
        if not self.playing or line.startswith("#"):
            return
        if not line.startswith("evt "):
            self._reply = line
        elif line.startswith("evt fault ") or line.startswith("evt power battery=flat"):
            self.end("stopped")
        else:
            self._events.append(line[len("evt ") :])
            if len(self._events) > _MOST_EVENTS:
                self._events.pop(0)

    def do_chores(self, began: "Ticks") -> None:
        """The program's turn: one a tick at most, so that no program can starve the loop."""
        if self._is_waiting():
            return
        if ticks_diff(ticks_us(), began) > _FULL_TICK_US and self._skips < _MOST_SKIPS:
            self._skips += 1
            return
        self._skips = 0
        try:
            answer = self._reply if isinstance(self._until, bytes) else None
            self._until = until = self._coroutine.send(answer)
            if isinstance(until, bytes):
                self._reply = "ok"  # a blank line or a comment gets none
                self._queue(until[: MAX_LINE + 1], False)
        except (StopIteration, SystemExit):
            self.end("done")
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            self.end("error", error)

    def _is_waiting(self) -> bool:
        if self._until is None:
            return self._robot.busy()
        if isinstance(self._until, int):
            return self._until > 0
        return bool(self.lines or self.request)

    def _print(self, text: str) -> None:
        """A link that is behind misses the line, as it must stay able to take a `stop`."""
        for piece in text.split("\n"):
            line = "evt print " + _one_line(piece)
            envelope = MOST_UNREAD - len(line.encode() + b"\r\n")
            for link in self._links:
                if link is not self and len(link.unsent) < envelope:
                    link.send(line)


def _one_line(text: str) -> str:
    return text[:MAX_LINE].replace("\r", " ").replace("\n", " ")
