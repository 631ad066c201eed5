"""What all links share: bytes in and out, turned into whole lines."""

from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MAX_LINE = const(200)
MOST_UNREAD = const(512)  # bytes; a link with this much still to send has no more commands served
_LINE_COST = const(16)  # bytes of heap that a waiting line takes beside its own
_MOST_WAITING = const(1000)
_KEPT_FOR_STOP = const(200)  # more, for the two commands that make the robot safe
_COUNT_WRAP = const((1 << 24) - 1)

DROPPED = const(1)  # news: the connection was lost


class Link:
    """A subclass adds `receive(ms)`, and `transmit(ms)` for `unsent`."""

    name = ""

    def __init__(self) -> None:
        self.news = 0  # what the core has yet to act on
        self._clear()

    def _clear(self) -> None:
        self.lines: list = []  # bytes; or an int, for that many lines lost to an overflow
        self.unsent = b""
        self.queued = 0  # counts the bytes that have joined `unsent`
        self.watch: "Any" = None  # what makes this link's reports
        self._waiting = 0  # the cost of `lines`
        self._part = b""
        self._damaged = False

    def send(self, line: str) -> None:
        data = line.encode() + b"\r\n"
        self.unsent += data
        self.queued = self.queued + len(data) & _COUNT_WRAP

    def has_sent(self, queued: int) -> bool:
        """Whether all has gone that was waiting when `self.queued` had this value."""
        return len(self.unsent) <= self.queued - queued & _COUNT_WRAP

    def report_with(self, watch: "Any") -> None:
        self.watch = watch

    def take_news(self) -> int:
        news, self.news = self.news, 0
        return news

    def take_line(self) -> "bytes | None":
        """The oldest of `lines`; None for one that was lost."""
        line = self.lines[0]
        if not isinstance(line, int):
            self._waiting -= _LINE_COST + len(line)
            return self.lines.pop(0)
        self.lines[0] -= 1
        if line == 1:
            self.lines.pop(0)
        return None

    def distrust(self) -> None:
        """Some input may have been lost, so the line that is coming in must not run."""
        self._damaged = True

    def _feed(self, data: bytes, suspect: bool = False) -> None:
        """Take in bytes. With `suspect`, some may be missing before or among them."""
        pieces = (self._part + data).replace(b"\r", b"\n").split(b"\n")
        self._part = pieces.pop()[: MAX_LINE + 1]
        for line in pieces:
            if line:
                self._queue(line[: MAX_LINE + 1], suspect or self._damaged)
            self._damaged = False
        if suspect:
            self._damaged = True

    def _queue(self, line: bytes, damaged: bool) -> None:
        lines, spare = self.lines, _MOST_WAITING - self._waiting
        if spare <= 0 and line.strip(b" \t.").lower() in (b"stop", b"off"):
            spare += _KEPT_FOR_STOP
        if spare > 0 and not damaged:
            lines.append(line)
            self._waiting += _LINE_COST + len(line)
        elif lines and isinstance(lines[-1], int):
            lines[-1] += 1
        else:
            lines.append(1)


class SerialLink(Link):
    """A port that drops input without a word when its buffer is full."""

    _full = False

    def _take(self, data: bytes, capacity: int) -> None:
        """A read as big as the buffer may have a hole after it, so distrust all until it drains."""
        self._feed(data, self._full)
        self._full = len(data) >= capacity
        if self._full:
            self._damaged = True
