"""The link that a program talks on. It gives the program its turns, and ends it."""

from machine import RTC

from hexapod.core.link import Link
from hexapod.core.loop import SPARE, Job
from hexapod.core.parse import MAX_LINE
from hexapod.features.programs.output import FOR_AN_ENDING, say, tell_losses
from hexapod.native import const, forget_module, import_module
from hexapod.program import Robot as ProgramRobot

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from hexapod.core.core import Core

_FOLDER = "hexapod/programs"
_MOST_EVENTS = const(16)  # kept for a program that does not read them
_FREE_WORDS = const(128)  # of heap that a program must leave in one piece: enough for a reply
_PATIENCE = const(2)  # ticks that a program's turn waits for spare time


class Player(Link):
    """For the program that `play` starts. A background program's link differs in a few rules."""

    name = "program"
    # The played one counts as moving anyway, and a background one's move may yet be refused.
    shows_its_moves = False
    _peeking: "Any" = None  # that module, once a program has needed it

    def __init__(self, core: "Core") -> None:
        super().__init__()
        self._core, self._rtc, self._turn = core, RTC(), Job(_PATIENCE)
        self.playing = ""  # the program's name
        self.played = self.result = ""  # that of the last to end, and how it did
        self._program: "Any" = None  # a Script or a Python, until its end has been told
        self._coroutine: "Any" = None
        self._events: list[str] = []
        self._until: "bytes | int | None" = 0  # what the program waits for; see program._Pause
        self._sleep_ms = 0  # what is left of a sleep
        self._reply, self._mistake = "ok", ""
        core.links.append(self)
        core.on_takeover.append(self._give_way)

    # once
    def plug_in(self) -> None:
        """What only the played program has."""
        core = self._core
        core.add_task(SPARE, self.name, tell_losses)
        core.status_fields.insert(0, self._fields)
        # To others a program counts as moving. To itself it must not, or it would wait for ever.
        core.activities.append(lambda link: bool(self.playing) and link is not self)
        core.on_no_memory.append(lambda error: self.end("error", error))

    def _fields(self) -> str:
        last = self.result and "played=%s result=%s" % (self.played, self.result)
        return ("program=%s %s" % (self.playing, last)).strip() if self.playing else last

    def start(self, name: str, file: str) -> None:
        self.end("stopped")
        is_script = file.endswith(".txt")
        if "background" not in self._core.features:  # nothing uses the other kind's code
            forget_module("features.programs.python" if is_script else "features.programs.script")
        if is_script:
            from hexapod.features.programs.script import Script

            program = Script(_FOLDER, file)
        else:
            from hexapod.features.programs.python import Python

            program = Python(_FOLDER, file, self._core.links)
        self._coroutine = program.run(ProgramRobot(self._events, self._peek))
        self._blame(file.encode())
        self._program, self.playing, self._until, self._sleep_ms = program, name, 0, 0

    def _peek(self) -> dict:
        self._peeking = self._peeking or import_module("commands.peek")
        return self._peeking.peek(self._core, self)

    def _blame(self, file: bytes) -> None:
        """For the fault to name, if the watchdog restarts the board."""
        self._rtc.memory(file)

    def end(self, how: str, error: "BaseException | None" = None) -> None:
        if self.playing:
            self.played, self.result, self.playing = self.playing, how, ""
            # Its memory is freed first, as the lack of any may be what has ended it.
            self._program.free_reserve()
            in_finally = self._run(Player._close, None)
            self._coroutine = None
            self._program.unload()
            error = in_finally if error is None else error
            # If showing an error raises another, that one is shown.
            if error is not None and (error := self._run(Player._describe, error)):
                self._run(Player._describe, error)
        if self._program:  # a lack of heap can put this part off; `offer_turn` then tries again
            self._program.unload()
            self._blame(b"")
            self._clear()
            self._events.clear()
            self._core.robot.link_lost(self)
            links, name = self._core.links, self.played
            if self._mistake or self.result == "error":
                mistake = self._mistake or name + ": MemoryError, or an error with no text"
                say(links, "error program ", mistake, FOR_AN_ENDING)
            say(links, "play name=", "%s ended=%s" % (name, self.result), FOR_AN_ENDING)
            self._program, self._mistake = None, ""

    def _close(self, _: None) -> None:
        try:
            self._coroutine.close()  # runs its `finally` blocks, up to any `await`
        except SystemExit:
            pass
        except RuntimeError as error:
            if "GeneratorExit" not in str(error):  # which is how it stops at that `await`
                raise

    def _describe(self, error: BaseException) -> None:
        self._mistake = self._program.describe(error)

    def _run(self, step: "Callable[[Any, Any], None]", argument: object) -> "BaseException | None":
        """All of the builder's code runs in a `step`. Returns what that raised."""
        try:
            try:
                self._program.enter()
                step(self, argument)
            finally:
                self._program.leave()
        except KeyboardInterrupt:  # a real Ctrl-C: see python.py
            raise
        except BaseException as error:
            return error

    def _give_way(self, link: "Link | None", command: str) -> None:
        if link is not self and command != "play":  # which has ended the one before by itself
            self.end("stopped")

    def _meet_fault(self) -> None:
        self.end("stopped")

    def receive(self, ms: int) -> None:
        if self._sleep_ms > 0:
            self._sleep_ms -= ms

    def send(self, line: str) -> None:
        if not self.playing or line.startswith("#"):
            return
        if not line.startswith("evt "):
            self._reply = line
        elif not (line.startswith("evt print ") or line.startswith("evt lost ")):
            self._events.append(line[len("evt ") :])
            if len(self._events) > _MOST_EVENTS:
                self._events.pop(0)
            if line.startswith("evt fault ") or line.startswith("evt power battery=flat"):
                self._meet_fault()

    def offer_turn(self, ms: int) -> "bool | None":
        """One a tick at most, so that no program can starve the loop. True if it had one."""
        if self.playing:
            if self._sleep_ms > 0 or self.lines:
                return False
            if self._until is not None or not self._core.is_moving(self):
                return self._core.offer(self._turn, Player._take_turn, self)
        elif self._program:
            self.end("")

    def _take_turn(self) -> None:
        error = self._run(Player._resume, self._reply if isinstance(self._until, bytes) else None)
        if error is None:
            return
        # Apart, as a tuple of the two would need heap, and there may be none.
        if isinstance(error, StopIteration) or isinstance(error, SystemExit):
            self.end("done")
        else:
            self.end("error", error)

    def _resume(self, answer: "str | None") -> None:
        self._until = until = self._coroutine.send(answer)
        if isinstance(until, int):
            self._sleep_ms = until
        elif isinstance(until, bytes):
            self._reply = "ok"  # a blank line or a comment gets none
            self._queue(until[: MAX_LINE + 1], False)  # in turn, even if it is `stop`
        # One that has filled the heap and lives on would leave the links none to hear with.
        ([None] * _FREE_WORDS).clear()
