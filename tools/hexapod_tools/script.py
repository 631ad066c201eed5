"""Command scripts: the robot's commands, and the runner's own `sleep SECONDS` and `wait`."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from hexapod import commands, parse
from hexapod.commands import cal
from hexapod.kinematics import Refusal
from hexapod_tools import interrupts, routines
from hexapod_tools.client import Client, CommandError
from hexapod_tools.errors import FileError, ToolError
from hexapod_tools.files.text import read_text

Step = Callable[[Client], object]
_RUNNER_WORDS = ("wait", "sleep")


class Line(NamedTuple):
    """A step that knows where it was written."""

    place: str  # "dance.txt: line 4"
    step: Step

    def __call__(self, client: Client) -> object:
        return self.step(client)


def words_of(line: str) -> list[str]:
    try:
        return parse.split(line.encode()) if line else []
    except Refusal:  # the robot will say what is wrong with it
        return []


def step_for(line: str) -> Step:
    name, *rest = words_of(line) or [""]
    if name == "wait":
        if rest:
            raise ToolError("wait takes nothing; to let time pass, use sleep SECONDS")
        return Client.wait
    if name == "sleep":
        try:
            seconds = parse.number("seconds", rest[0].removesuffix("s")) if rest else -1
        except Refusal:
            seconds = -1
        if seconds < 0 or rest[1:] not in ([], ["s"]):
            raise ToolError("sleep takes a number of seconds, from 0 to 10000")
        return lambda client: client.sleep(seconds)
    return lambda client: client.send(line)


def _refusal_of(line: str) -> Refusal | None:
    """What the robot would say against a line in any state, found with its own code."""
    name, *rest = words_of(line) or [""]
    try:
        if line and name not in _RUNNER_WORDS:
            commands.read(line.encode())
        if name == "cal":
            cal.read(rest)
    except Refusal as refusal:
        return refusal
    return None


def read_script(path: Path, keep_going: bool = True) -> list[Step]:
    """Lists every mistake. With `keep_going`, those in the robot's commands are only warnings."""
    steps: list[Step] = []
    mistakes, unreadable = [], False
    for number, line in enumerate(read_text(path).split("\n"), 1):
        place = f"{path}: line {number}"
        try:
            steps.append(Line(place, step_for(line)))
        except ToolError as error:
            mistakes.append(f"{place}: {error}")
            unreadable = True
        if refusal := _refusal_of(line):
            mistakes.append(f"{place}: {refusal}")
    if unreadable or (mistakes and not keep_going):
        # A line that the robot would refuse has the exit status of an `err`.
        kind = FileError if unreadable else ToolError
        raise kind("\n".join(["the script has mistakes, so none of it was run", *mistakes]))
    for mistake in mistakes:
        print(f"warning: {mistake}", file=sys.stderr)
    return steps


def _run_steps(client: Client, steps: Sequence[Step], keep_going: bool) -> bool:
    for step in steps:
        try:
            step(client)
        except CommandError as error:
            if isinstance(step, Line):
                print(f"{step.place}: {error}", file=sys.stderr)
            if not keep_going:
                return False
    return True


def run_script(client: Client, steps: Sequence[Step], keep_going: bool) -> bool:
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
