"""The link that a program talks on. It gives the program its turns, and ends it."""

from hexapod.core.link import MOST_UNREAD, Link
from hexapod.core.loop import SPARE, Job
from hexapod.core.parse import MAX_LINE
from hexapod.features.programs.python import Python
from hexapod.features.programs.script import Script
from hexapod.native import const
from hexapod.program import Robot as ProgramRobot

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import RTC

    from hexapod.core.core import Core

_FOLDER = "hexapod/programs"
_MOST_EVENTS = const(16)  # kept for a program that does not read them
_FREE_WORDS = const(128)  # of heap that a program must leave in one piece: enough for a reply
_PATIENCE = const(2)  # ticks that a program's turn waits for spare time


class Player(Link):
    name = "program"

    def __init__(self, core: "Core", rtc: "RTC") -> None:
        super().__init__()
        self._core, self._rtc, self._turn = core, rtc, Job(_PATIENCE)
        self.playing = ""  # the program's name
        self._program: "Any" = None  # a Script or a Python
        self._coroutine: "Any" = None
        self._events: list[str] = []
        self._until: "bytes | int | None" = 0  # what the program waits for; see program._Pause
        self._reply = "ok"
        core.links.append(self)
        core.add_task(SPARE, self.name, self._offer_turn)
        core.status_fields.insert(0, lambda: self.playing and "program=" + self.playing)
        # To others a program counts as moving. To itself it must not, or it would wait for ever.
        core.activities.append(lambda link: bool(self.playing) and link is not self)
        core.on_takeover.append(self._give_way)
        core.on_no_memory.append(self._run_out)

    def start(self, name: str, file: str) -> None:
        self.end("stopped")
        is_script = file.endswith(".txt")
        self._program = Script(_FOLDER, file) if is_script else Python(_FOLDER, file, self._print)
        self._coroutine = self._program.run(ProgramRobot(self._events))
        self._rtc.memory(file.encode())  # for the fault to name, if it meets the watchdog
        self.playing, self._until = name, 0

    def end(self, how: str, error: "BaseException | None" = None) -> None:
        if not self.playing:
            return
        name, self.playing = self.playing, ""
        # Its memory is freed first, as the lack of any may be what has ended it.
        program, self._program = self._program, None
        program.free_reserve()
        self._close()
        program.unload()
        self._rtc.memory(b"")
        self._clear()
        self._events.clear()
        self._core.robot.link_lost(self)
        if error is not None:
            try:
                place_and_message = _one_line(program.describe(error))
            except MemoryError:  # what it took has outlived it
                place_and_message = name + ": MemoryError"
            self._core.events.announce("error program " + place_and_message)
        self._core.events.announce("play name=%s ended=%s" % (name, how))

    def _close(self) -> None:
        try:
            self._coroutine.close()  # runs its `finally` blocks, up to any `await`
        except KeyboardInterrupt:
            raise
        except BaseException:  # whatever they do, it has ended
            pass
        self._coroutine = None

    def _give_way(self, link: "Link | None", command: str) -> None:
        if link is not self and command != "play":  # which has ended the one before by itself
            self.end("stopped")

    def _run_out(self, error: MemoryError) -> None:
        self.end("error", error)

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

    def _offer_turn(self, ms: int) -> None:
        """One a tick at most, so that no program can starve the loop."""
        if self.playing and not self._is_waiting():
            self._core.offer(self._turn, Player._take_turn, self)

    def _take_turn(self) -> None:
        try:
            answer = self._reply if isinstance(self._until, bytes) else None
            self._until = until = self._coroutine.send(answer)
            if isinstance(until, bytes):
                self._reply = "ok"  # a blank line or a comment gets none
                self._queue(until[: MAX_LINE + 1], False)  # in turn, even if it is `stop`
            # One that has filled the heap and lives on would leave the links none to hear with.
            ([None] * _FREE_WORDS).clear()
        except StopIteration:
            self.end("done")
        except SystemExit:  # apart, as a tuple of the two would need heap, and there may be none
            self.end("done")
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            self.end("error", error)

    def _is_waiting(self) -> bool:
        if self._until is None:
            return self._core.is_moving(self)
        if isinstance(self._until, int):
            return self._until > 0
        return bool(self.lines)

    def _print(self, text: str) -> None:
        """A link that is behind misses the line, as it must stay able to take a `stop`."""
        for piece in text.split("\n"):
            line = "evt print " + _one_line(piece)
            most_unsent = MOST_UNREAD - len(line.encode() + b"\r\n")
            for link in self._core.links:
                if link is not self and len(link.unsent) < most_unsent:
                    link.send(line)


def _one_line(text: str) -> str:
    return text[:MAX_LINE].replace("\r", " ").replace("\n", " ")
