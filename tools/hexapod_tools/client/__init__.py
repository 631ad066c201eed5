"""Talk to a robot from Python. docs/tools.md describes this API."""

import contextlib
import re
from collections.abc import Callable
from typing import Self

from hexapod.core import parse
from hexapod.kinematics import Refusal
from hexapod_tools import interrupts, wifi
from hexapod_tools.client import greeting, transports, walks
from hexapod_tools.errors import LinkError, ToolError

__all__ = ["Client", "CommandError", "LinkError"]

Reply = dict[str, float | str | list[float]]

_SERIAL_TRIES = 8  # a second each: opening the port can restart the board
_BLUETOOTH_TRIES = 60  # the robot allows a minute for typing its passkey
_WIFI_TRIES = 8
_CLOSING = re.compile(r"ok\b|err \w")  # the line that ends a reply


class CommandError(ToolError):
    """The robot answered `err`. `code` is the error code."""

    def __init__(self, line: str) -> None:
        super().__init__(line)
        self.code = line.split()[1]


def _words(line: bytes) -> list[str]:
    """None for a line that gets no reply, and one empty word for a line that cannot be read."""
    try:
        return parse.split(line) if line else []
    except Refusal:
        return [""]


def _starts_a_walk(words: list[str]) -> bool:
    return words[:1] in (["walk"], ["go"]) or (words[:1] == ["play"] and len(words) > 1)


def _value(text: str) -> float | str | list[float]:
    if not re.fullmatch(r"(-?\d+(\.\d+)?,)+", text + ","):
        return text
    numbers = [float(part) for part in text.split(",")]
    return numbers if len(numbers) > 1 else numbers[0]


def _fields(line: str) -> Reply:
    return {key: _value(text) for key, text in re.findall(r"(\w+)=(\S*)", line)}


class Client:
    """A connection to a robot. Make one with `Client.serial`, `.bluetooth` or `.wifi`."""

    def __init__(self, transport: transports.Transport, unread: bytes = b"") -> None:
        self.timeout = 5.0  # seconds to wait for a reply
        self.on_line: Callable[[str], None] = lambda line: None
        self._transport = transport
        self._received = unread
        self._unanswered: list[str] = []  # the words of a command whose reply is to come
        self._walk = walks.OwnWalk()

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

    @classmethod
    def wifi(cls, address: str = wifi.ADDRESS) -> Self:
        """Connect over the robot's Wi-Fi, in the place of any phone. Join the network first."""
        from hexapod_tools.wifi.transport import WiFi  # aiohttp is slow to load

        transport = WiFi(address)
        return cls(transport, greeting.greet(transport, _WIFI_TRIES))

    def _next_line(self, deadline: float) -> str | None:
        while b"\n" not in self._received:
            if self._transport.now() >= deadline - 1e-6:
                return None
            with interrupts.held():  # or it could lose bytes, or land in the simulated firmware
                self._received += self._transport.read()
        with interrupts.held():
            data, self._received = self._received.split(b"\n", 1)
            line = data.decode(errors="replace").strip()
            self._walk.note_event(line)
            if self._unanswered and _CLOSING.match(line):
                if line.startswith("ok"):
                    self._walk.note_reply(self._unanswered, _fields(line))
                self._unanswered = []
        return line

    def _catch_up(self) -> None:
        """Read the reply to an interrupted command, so that it is not taken for the next one's."""
        deadline = self._transport.now() + self.timeout
        while self._unanswered and (line := self._next_line(deadline)) is not None:
            if line.startswith("evt"):
                self.on_line(line)

    def _exchange(self, command: str, show_reply: bool) -> Reply:
        data = command.strip("\r\n").encode()
        if b"\n" in data or b"\r" in data:
            raise ValueError("send one line at a time")
        if not (words := _words(data)):
            return {}
        self._catch_up()
        with interrupts.held():
            self._transport.write(data + b"\n")
            self._unanswered = words
        deadline = self._transport.now() + self.timeout + len(data) / 900
        while (line := self._next_line(deadline)) is not None:
            if line and (show_reply or not line.startswith(("ok", "#"))):
                self.on_line(line)
            if _CLOSING.match(line):
                if line.startswith("err"):
                    raise CommandError(line)
                return _fields(line)
        if not _starts_a_walk(words):  # that may have begun even so, and `end_walk` must know
            self._unanswered = []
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

    def end_walk(self, and_moves: bool = False) -> bool:
        """Stop a walk or program that this client began, and never another's. True if it did.

        With `and_moves`, stop any other kind of move too. It is meant for cleaning up, so it
        prints nothing, and a dead link is no error.
        """
        on_line, self.on_line = self.on_line, lambda line: None  # the terminal may have gone
        try:
            with interrupts.held(), contextlib.suppress(LinkError, CommandError):
                self._catch_up()
                unconfirmed, self._unanswered = _starts_a_walk(self._unanswered), []
                if not (unconfirmed or self._walk.begun or self._walk.program or and_moves):
                    return False
                status = {} if unconfirmed else self.send("status")
                ours = unconfirmed or self._walk.is_in(status)
                if ours or (and_moves and not walks.is_walking(status)):
                    self.send("stop")
                return ours
            return False
        finally:
            self.on_line = on_line

    def close(self) -> None:
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        try:
            if error and not (isinstance(error, SystemExit) and not error.code):
                self.end_walk()
        finally:
            self.close()
