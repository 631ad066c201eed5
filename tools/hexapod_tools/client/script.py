"""Scripts: the robot's commands, and the runner's own `sleep`, `wait`, `repeat` and `end`."""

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


class Line(NamedTuple):
    """One that is neither blank nor a comment."""

    path: Path
    number: int
    text: str
    plain: str  # as a program would write it

    @property
    def place(self) -> str:
        return f"{self.path}: line {self.number}"


class Checked(NamedTuple):
    lines: list[Line]
    mistakes: list[str]
    unreadable: bool  # some are in the runner's own words, and not only in the robot's commands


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


def _refusal_of(line: str) -> Refusal | None:
    """What the robot would say against a line in any state, found with its own code."""
    name, *_ = words_of(line) or [""]
    try:
        if line and name not in _RUNNER_WORDS:
            commands.check(line.encode())
    except Refusal as refusal:
        return refusal
    return None


def _unmatched(lines: list[Line]) -> Iterator[str]:
    repeats: list[Line] = []
    for line, before in zip(lines, [None, *lines], strict=False):
        if line.plain.startswith("repeat ") or line.plain == "repeat":
            repeats.append(line)
            if len(repeats) == _DEEPEST + 1:
                yield f"{line.place}: repeats go at most {_DEEPEST} deep"
        elif line.plain == "end" and not repeats:
            yield f"{line.place}: this end has no repeat"
        elif line.plain == "end" and repeats.pop() is before:
            yield f"{line.place}: there is nothing to repeat"
    yield from (f"{line.place}: this repeat has no end" for line in repeats)


def check(path: Path, programs: Sequence[str] | None = None) -> Checked:
    """Finds every mistake that needs no robot. `programs` are the names that `play` will know."""
    lines, mistakes, unreadable = [], [], False
    for number, text in enumerate(read_text(path).split("\n"), 1):
        words, refusal = words_of(text), _refusal_of(text)
        line = Line(path, number, text, " ".join(words[:1]))
        try:
            line = line._replace(plain=_plain(words))
        except ToolError as error:
            mistakes.append(f"{line.place}: {error}")
            unreadable = True
        if refusal:
            mistakes.append(f"{line.place}: {refusal}")
        elif programs is not None and words[:1] == ["play"] and words[1:]:
            if (name := " ".join(words[1:])) not in programs:
                mistakes.append(f"{line.place}: no program '{name}'")
        if words or refusal:
            lines.append(line)
    unmatched = list(_unmatched(lines))
    return Checked(lines, mistakes + unmatched, unreadable or bool(unmatched))


def read_script(path: Path, keep_going: bool = True) -> list[Line]:
    """Lists every mistake. With `keep_going`, those in the robot's commands are only warnings."""
    lines, mistakes, unreadable = check(path)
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
