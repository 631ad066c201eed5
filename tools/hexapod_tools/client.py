"""Talk to a robot from Python. docs/tools.md describes this API."""

import re
import secrets
from collections.abc import Callable
from typing import Protocol, Self

from hexapod import parse
from hexapod.kinematics import Refusal
from hexapod_tools.errors import ToolError

__all__ = ["Client", "CommandError", "LinkError"]

Reply = dict[str, float | str | list[float]]


class LinkError(ToolError):
    """The robot cannot be reached, or does not answer."""


class CommandError(ToolError):
    """The robot answered `err`. `code` is the error code."""

    def __init__(self, line: str) -> None:
        super().__init__(line)
        self.code = line.split()[1]


class _Transport(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self) -> bytes:
        """Whatever arrives in a short while."""
        ...

    def now(self) -> float: ...

    def close(self) -> None: ...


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

    def __init__(self, transport: _Transport) -> None:
        self.timeout = 5.0  # seconds to wait for a reply
        self.on_line: Callable[[str], None] = lambda line: None
        self._transport = transport
        self._received = b""

    @classmethod
    def serial(cls, port: str | None = None, baud: int = 115200) -> Self:
        """Connect over a serial port; without a name, over the only one there is."""
        from hexapod_tools import transports

        return cls(transports.Serial(port or transports.find_port(), baud))._greet()

    @classmethod
    def bluetooth(cls, name: str | None = None) -> Self:
        """Connect over Bluetooth LE, by name or address; without one, to the first robot found."""
        from hexapod_tools import transports

        return cls(transports.Bluetooth(name))._greet(60)  # long enough to type a passkey

    def _greet(self, seconds: int = 8) -> Self:
        """Get past boot text, old replies and any half-sent line."""
        try:
            for _ in range(seconds):
                # The "~" spoils a half-typed command, which a bare newline would run. The error
                # for a made-up command then marks the place where the replies are ours.
                word = f"hello{secrets.token_hex(3)}"
                self._transport.write(f"~\n{word}\n".encode())
                deadline = self._transport.now() + 1
                while (line := self._next_line(deadline)) is not None:
                    if line.startswith("err") and word in line:
                        return self
            raise LinkError(
                "the firmware does not answer. Press the board's reset button, or run hexapod flash"
            )
        except BaseException:
            self.close()
            raise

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

    def _go_limp(self, on_sit: Callable[[], None] = lambda: None) -> None:
        """Cut the pulses, but sit first, so that a standing robot does not drop."""
        if self.send("status")["state"] not in ("off", "calibrating"):
            on_sit()
            self.send("sit")
            self.wait()
        self.send("off")

    def close(self) -> None:
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
