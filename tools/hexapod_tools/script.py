"""Command scripts: the robot's commands, and the runner's own `sleep SECONDS` and `wait`."""

from collections.abc import Callable
from pathlib import Path

from hexapod import parse
from hexapod.kinematics import Refusal
from hexapod_tools.client import Client, CommandError
from hexapod_tools.errors import FileError, ToolError
from hexapod_tools.files.text import read_text

Step = Callable[[Client], object]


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


def read_script(path: Path) -> list[Step]:
    steps = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        try:
            steps.append(step_for(line))
        except ToolError as error:
            raise FileError(f"{path}: line {number}: {error}") from error
    return steps


def run_script(client: Client, steps: list[Step], keep_going: bool) -> bool:
    """Print what the robot writes. False if an `err` ended the script."""
    client.on_line = lambda line: print(line, flush=True)
    try:
        for step in steps:
            try:
                step(client)
            except CommandError:
                if not keep_going:
                    return False
    except KeyboardInterrupt:
        client.send("stop")
        raise
    return True
