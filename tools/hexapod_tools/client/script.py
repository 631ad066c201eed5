"""Scripts: the robot's commands, and the runner's own `sleep`, `wait`, `repeat` and `end`."""

import functools
import itertools
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from hexapod.core import parse
from hexapod.kinematics import Refusal
from hexapod_tools import interrupts
from hexapod_tools.board import commands
from hexapod_tools.client import Client, CommandError, routines
from hexapod_tools.errors import FileError, ToolError
from hexapod_tools.files.text import read_text

Step = Callable[[Client], object]
_RUNNER_WORDS = ("wait", "sleep", "repeat", "end")
_MOST_REPEATS = 10000
_DEEPEST = 8  # repeats within repeats
MOST_SHOWN = 20  # mistakes or warnings: a screenful
_LOOK_AHEAD = 5000  # lines that are still checked once a script is sure to be refused
_REMEMBERED = 4096  # different lines, as a long script mostly repeats itself


class Line(NamedTuple):
    """One that is neither blank nor a comment."""

    path: Path
    number: int
    text: str
    plain: str  # as a program would write it

    @property
    def place(self) -> str:
        return f"{self.path}: line {self.number}"

    @property
    def built(self) -> str:
        """As it is kept on a board."""
        return f"{self.number} {self.plain}\n"


class Checked(NamedTuple):
    lines: list[Line]
    mistakes: list[str]
    unreadable: bool  # some are in the runner's own words, and not only in the robot's commands


def screenful(messages: list[str]) -> list[str]:
    more = ["and more, which will show once these are mended"]
    return messages[:MOST_SHOWN] + (more if len(messages) > MOST_SHOWN else [])


def words_of(line: str) -> list[str]:
    try:
        return parse.split(line.encode()) if line else []
    except Refusal:  # the robot will say what is wrong with it
        return []


def _seconds(words: list[str]) -> float:
    try:
        seconds = parse.number("seconds", words[0].removesuffix("s")) if words else -1
    except Refusal:
        seconds = -1
    if seconds < 0 or words[1:] not in ([], ["s"]):
        raise ToolError("sleep takes a number of seconds, from 0 to 10000")
    return seconds


def _times(words: list[str]) -> str:
    """Empty for a repeat without end."""
    if not words:
        return ""
    is_count = words[0].isdecimal() and words[1:] in ([], ["times"])
    if not (is_count and 1 <= int(words[0]) <= _MOST_REPEATS):
        raise ToolError(
            f"repeat takes a count from 1 to {_MOST_REPEATS}, or none to go on for ever"
        )
    return f" {int(words[0])}"


def _plain(words: list[str]) -> str:
    match words:
        case ["wait", _, *_]:
            raise ToolError("wait takes nothing; to let time pass, use sleep SECONDS")
        case ["end", _, *_]:
            raise ToolError("end takes nothing")
        case ["sleep", *rest]:
            return f"sleep {_seconds(rest)}"
        case ["repeat", *rest]:
            return "repeat" + _times(rest)
    return " ".join(words)


def step_for(line: str) -> Step:
    match _plain(words_of(line)).split():
        case ["wait"]:
            return Client.wait
        case ["sleep", seconds]:
            return lambda client: client.sleep(float(seconds))
        case ["repeat" | "end" as word, *_]:
            raise ToolError(f"{word} is for scripts, and not for the prompt")
    return lambda client: client.send(line)


@functools.lru_cache(_REMEMBERED)
def _refusal_of(line: str) -> str | None:
    """What the robot would say against a line in any state, found with its own code."""
    name, *_ = words_of(line) or [""]
    try:
        if line and name not in _RUNNER_WORDS:
            commands.check(line.encode())
    except Refusal as refusal:
        return str(refusal)
    return None


@functools.lru_cache(_REMEMBERED)
def _read(text: str) -> tuple[str, str | None]:
    """A line's plain form, and any mistake in the runner's own words."""
    words = words_of(text)
    try:
        return _plain(words), None
    except ToolError as error:
        return words[0], str(error)


def _follow_repeats(line: Line, before: Line | None, repeats: list[Line]) -> str | None:
    """Keeps `repeats` to those that are still open, and returns any mistake."""
    if line.plain.startswith("repeat ") or line.plain == "repeat":
        repeats.append(line)
        if len(repeats) == _DEEPEST + 1:
            return f"repeats go at most {_DEEPEST} deep"
    elif line.plain == "end" and not repeats:
        return "this end has no repeat"
    elif line.plain == "end" and repeats.pop() is before:
        return "there is nothing to repeat"
    return None


def _unknown_program(plain: str, programs: Sequence[str] | None) -> str | None:
    word, _, name = plain.partition(" ")
    is_unknown = word == "play" and name and programs is not None and name not in programs
    return f"no program '{name}'" if is_unknown else None


def built_size(path: Path, enough: int) -> int:
    """The bytes that a script takes on a board.

    It stops counting once past `enough`, or at a line that has no words and that `check` refuses.
    """
    size = 0
    for number, text in enumerate(read_text(path).split("\n"), 1):
        if not text or text.startswith("#"):
            continue
        if plain := _read(text)[0]:
            size += len(Line(path, number, text, plain).built.encode())
        if size > enough or (not plain and _refusal_of(text)):
            break
    return size


def check(path: Path, programs: Sequence[str] | None = None, keep_going: bool = False) -> Checked:
    """Finds the mistakes that need no robot. `programs` are the names that `play` will know.

    It gives up on a long script that is sure to be refused. With `keep_going`, a mistake in one of
    the robot's commands does not make that sure.
    """
    lines, mistakes, repeats, unreadable = [], [], [], False
    look_ahead = _LOOK_AHEAD
    for number, text in enumerate(read_text(path).split("\n"), 1):
        plain, misread = _read(text)
        line = Line(path, number, text, plain)
        refusal = _refusal_of(text) or _unknown_program(plain, programs)
        unmatched = _follow_repeats(line, lines[-1] if lines else None, repeats)
        mistakes += [f"{line.place}: {each}" for each in (misread, refusal, unmatched) if each]
        unreadable |= bool(misread or unmatched)
        if plain or refusal:
            lines.append(line)
        if unreadable or (mistakes and not keep_going):
            look_ahead -= 1
            if not look_ahead or len(mistakes) > MOST_SHOWN:
                return Checked(lines, mistakes, unreadable)
    mistakes += [f"{line.place}: this repeat has no end" for line in repeats]
    return Checked(lines, mistakes, unreadable or bool(repeats))


def read_script(path: Path, keep_going: bool = True) -> list[Line]:
    """Lists the mistakes. With `keep_going`, those in the robot's commands are only warnings."""
    lines, mistakes, unreadable = check(path, keep_going=keep_going)
    if unreadable and keep_going and len(mistakes) > MOST_SHOWN:
        mistakes = mistakes[-MOST_SHOWN:]  # the last is one that it cannot go on after
    mistakes = screenful(mistakes)
    if unreadable or (mistakes and not keep_going):
        # A line that the robot would refuse has the exit status of an `err`.
        kind = FileError if unreadable else ToolError
        raise kind("\n".join(["the script has mistakes, so none of it was run", *mistakes]))
    for mistake in mistakes:
        print(f"warning: {mistake}", file=sys.stderr)
    return lines


def _in_order(lines: Sequence[Line]) -> Iterator[Line]:
    """The lines as they run, with each repeat played out."""
    repeats: list[tuple[int, Iterator]] = []  # where each begins, and its laps that are left
    at = 0
    while at < len(lines):
        line, at = lines[at], at + 1
        match line.plain.split():
            case ["repeat"]:
                repeats.append((at, itertools.count(1)))
            case ["repeat", times]:
                repeats.append((at, iter(range(1, int(times)))))
            case ["end"]:
                start, laps = repeats[-1]
                if next(laps, None):
                    at = start
                else:
                    repeats.pop()
            case _:
                yield line


def _run_steps(client: Client, lines: Sequence[Line], keep_going: bool) -> bool:
    for line in _in_order(lines):
        try:
            step_for(line.text)(client)
        except CommandError as error:
            print(f"{line.place}: {error}", file=sys.stderr)
            if not keep_going:
                return False
    return True


def run_script(client: Client, steps: Sequence[Line], keep_going: bool) -> bool:
    """Print what the robot writes. False if an `err` ended the script.

    A walk outlasts the script only if the script reaches its end.
    """
    client.on_line = lambda line: print(line, flush=True)
    finished = interrupted = False
    with interrupts.caught():
        try:
            finished = _run_steps(client, steps, keep_going)
        except (KeyboardInterrupt, SystemExit):
            interrupted = True
            raise
        finally:
            if not finished:
                routines.end_walk(client, and_moves=interrupted)
    return finished
