"""Talk to a robot from Python. docs/tools.md describes this API."""

import re
from collections.abc import Callable
from typing import Self

from hexapod import parse
from hexapod.kinematics import Refusal
from hexapod_tools import greeting, transports
from hexapod_tools.errors import LinkError, ToolError

__all__ = ["Client", "CommandError", "LinkError"]

Reply = dict[str, float | str | list[float]]

_SERIAL_TRIES = 8  # a second each: opening the port can restart the board
_BLUETOOTH_TRIES = 60  # the robot allows a minute for typing its passkey


class CommandError(ToolError):
    """The robot answered `err`. `code` is the error code."""

    def __init__(self, line: str) -> None:
        super().__init__(line)
        self.code = line.split()[1]


def _gets_reply(line: bytes) -> bool:
    try:
        return bool(line and parse.split(line))
    except Refusal:
        return True


def _value(text: str) -> float | str | list[float]:
    if not re.fullmatch(r"(-?\d+(\.\d+)?,)+", text + ","):
        return text
    numbers = [float(part) for part in text.split(",")]
    return numbers if len(numbers) > 1 else numbers[0]


class Client:
    """A connection to a robot. Make one with `Client.serial` or `Client.bluetooth`."""

    def __init__(self, transport: transports.Transport, unread: bytes = b"") -> None:
        self.timeout = 5.0  # seconds to wait for a reply
        self.on_line: Callable[[str], None] = lambda line: None
        self._transport = transport
        self._received = unread

    @classmethod
    def serial(cls, port: str | None = None, baud: int = 115200) -> Self:
        """Connect over a serial port; without a name, over the only one there is."""
        transport = transports.Serial(port or transports.find_port(), baud)
        return cls(transport, greeting.greet(transport, _SERIAL_TRIES))

    @classmethod
    def bluetooth(cls, name: str | None = None) -> Self:
        """Connect over Bluetooth LE, by name or address; without one, to the first robot found."""
        transport = transports.Bluetooth(name)
        return cls(transport, greeting.greet(transport, _BLUETOOTH_TRIES))

    def _next_line(self, deadline: float) -> str | None:
        while b"\n" not in self._received:
            if self._transport.now() >= deadline - 1e-6:
                return None
            self._received += self._transport.read()
        line, self._received = self._received.split(b"\n", 1)
        return line.decode(errors="replace").strip()

    def _exchange(self, command: str, show_reply: bool) -> Reply:
        data = command.strip("\r\n").encode()
        if b"\n" in data or b"\r" in data:
            raise ValueError("send one line at a time")
        if not _gets_reply(data):
            return {}
        self._transport.write(data + b"\n")
        deadline = self._transport.now() + self.timeout + len(data) / 900
        while (line := self._next_line(deadline)) is not None:
            closing = re.match(r"ok\b|err \w", line)
            if line and (show_reply or not line.startswith(("ok", "#"))):
                self.on_line(line)
            if closing and line.startswith("err"):
                raise CommandError(line)
            if closing:
                return {key: _value(text) for key, text in re.findall(r"(\w+)=(\S*)", line)}
        raise LinkError(f"no reply to {command[:40]!r} in {self.timeout:g} s")

    def send(self, command: str) -> Reply:
        """Send one command, and return its reply's fields. Raises CommandError at an `err`."""
        return self._exchange(command, True)

    def sleep(self, seconds: float) -> None:
        """Let time pass, and go on passing the robot's lines to `on_line`."""
        deadline = self._transport.now() + seconds
        while (line := self._next_line(deadline)) is not None:
            self.on_line(line)

    def wait(self) -> None:
        """Return once nothing moves."""
        while self._exchange("status", False)["moving"]:
            pass

    def close(self) -> None:
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
