"""What a program is given. docs/programs.md is its guide.

from hexapod.program import CommandError, Robot

async def main(robot: Robot):
    await robot.send("stand")
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any


class CommandError(Exception):
    """The robot answered `err`. `code` is the error code, such as "reach"."""

    def __init__(self, line: str) -> None:
        super().__init__(line)
        self.code = line.split()[1]


class _Pause:
    """Hands the loop a line to run (bytes), a time in ms (int), or None for "until still"."""

    def __init__(self, until: "bytes | int | None") -> None:
        self._until = until

    def __await__(self) -> "Generator[Any, str, str]":
        return (yield self._until)

    __iter__ = __await__  # which is what MicroPython's `await` calls


def _value(text: str) -> "float | str | list[float]":
    if not text or text.strip("0123456789-.,"):
        return text
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:  # as for a version, 1.2.3
        return text
    return numbers if len(numbers) > 1 else numbers[0]


class Robot:
    """The argument of a program's `main`."""

    def __init__(self, events: "list[str]", peek: "Callable[[], dict[str, Any]]" = dict) -> None:
        self._events = events
        self.peek = peek
        """Gives `state`, `moving`, `vx`, `vy`, `turn` and `fault`, far quicker than `status`."""

    async def send(self, command: str) -> "dict[str, Any]":
        """Send one command, and return its reply's fields. Raises CommandError at an `err`."""
        command = command.strip("\r\n")
        if "\n" in command or "\r" in command:
            raise ValueError("send one line at a time")
        reply = await _Pause(command.encode())
        if reply == "ok":  # as most moves answer, and a stream of them must be quick
            return {}
        if reply.startswith("err"):
            raise CommandError(reply)
        pairs = [word.split("=", 1) for word in reply.split() if "=" in word]
        return {key: _value(text) for key, text in pairs}

    async def wait(self) -> None:
        """Return once the robot is still."""
        await _Pause(None)

    async def sleep(self, seconds: float) -> None:
        """Let time pass: at least one tick, which is 0.02 s."""
        await _Pause(round(seconds * 1000))

    def events(self) -> "list[str]":
        """What the robot has announced since the last call, such as "walk ended=time"."""
        events = self._events[:]
        self._events.clear()
        return events
