"""What all links share: bytes in and out, turned into whole lines."""

from hexapod.core.emergency import HEARD, SPOILT, scan
from hexapod.core.parse import MAX_LINE
from hexapod.core.table import may_move
from hexapod.kinematics import Refusal
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MOST_UNREAD = const(512)  # bytes; a link with this much still to send has no more commands served
_LINE_COST = const(16)  # bytes of heap that a waiting line takes beside its own
_MOST_WAITING = const(1000)
_KEPT_FOR_STOP = const(200)  # more, for the replies to `stop` and `off`
_COUNT_WRAP = const((1 << 24) - 1)

DROPPED = const(4)  # in `news`, beside STOP and OFF: the connection was lost
ACTED = b"\n"  # stands in `lines` for a `stop` or `off`, which has only its reply to wait for
# Every serial port reads into this, so that `off` is heard with no heap left.
SERIAL_BUFFER = bytearray(384)


class Link:
    """A subclass adds `receive(ms)`, and `transmit(ms)` for `unsent`. Neither may block."""

    name = ""
    shows_its_moves = True  # one that is still queued makes `moving=1`

    def __init__(self) -> None:
        self.news = 0  # what the core has yet to act on
        self._clear()

    def _clear(self) -> None:
        self.lines: list = []  # bytes; or an int, for that many lines lost to an overflow
        self.cancelled = 0  # so many of the first `lines` came before a stop, and may not move
        self.unsent = b""
        self.queued = 0  # counts the bytes that have joined `unsent`
        self.watch: "Any" = None  # what makes this link's reports
        self._waiting = 0  # the cost of `lines`
        self._to_last_move = 0  # how many of `lines` it takes to reach the last that may move
        self._part, self._scanned = b"", 0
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

    def has_a_move(self) -> bool:
        return self._to_last_move > self.cancelled

    def cancel_moves(self) -> None:
        self.cancelled = len(self.lines)

    def allow_move(self) -> None:
        """Refuse the oldest of `lines`, which would move something, if it may not."""
        if self.cancelled:
            raise Refusal("state", "cancelled, as a stop or off came after it")

    def take_line(self) -> "bytes | None":
        """The oldest of `lines`; None for one that was lost."""
        line = self.lines[0]
        is_lost = isinstance(line, int)
        if is_lost and line > 1:
            self.lines[0] -= 1
            return None
        self.lines.pop(0)
        self._waiting -= 0 if is_lost else _LINE_COST + len(line)
        self.cancelled = max(0, self.cancelled - 1)
        self._to_last_move = max(0, self._to_last_move - 1)
        return None if is_lost else line

    def distrust(self) -> None:
        """Some input may have been lost, so the line that is coming in must not run."""
        self._damaged = True

    def _feed(self, data: "bytes | bytearray", size: int, suspect: bool = False) -> None:
        """Take in the first `size` bytes. With `suspect`, some may be missing among them."""
        state = self._scanned
        after = scan(state, data, size)
        heard, self._scanned = after & HEARD, after & ~HEARD
        if heard:  # noted before anything is allocated, as that may fail
            self.news |= heard
            self.cancel_moves()
        pieces = bytes(data[:size]).replace(b"\r", b"\n").split(b"\n")
        rest = pieces.pop()
        for piece in pieces:
            line, self._part = self._part + piece, b""
            if heard and scan(state, piece + b"\n", len(piece) + 1) & HEARD:
                self._queue(ACTED, False)
            elif line:
                self._queue(line[: MAX_LINE + 1], suspect or self._damaged)
            state, self._damaged = 0, False
        self._part = (self._part + rest)[: MAX_LINE + 1]
        if suspect:
            self._damaged = True

    def _put(self, line: bytes) -> None:
        """A whole line that no bytes brought, such as a button's."""
        heard = scan(0, line + b"\n", len(line) + 1) & HEARD
        self.news |= heard
        self._queue(ACTED if heard else line, False)

    def _queue(self, line: bytes, damaged: bool) -> None:
        lines = self.lines
        if line is ACTED:  # the moves before it in its own link are cancelled too
            self.cancelled = len(lines)
        if self._waiting < _MOST_WAITING + (_KEPT_FOR_STOP if line is ACTED else 0) and not damaged:
            moves = self.shows_its_moves and may_move(line)
            lines.append(line)
            self._waiting += _LINE_COST + len(line)
            self._to_last_move = len(lines) if moves else self._to_last_move
        elif lines and isinstance(lines[-1], int):
            lines[-1] += 1
        else:
            lines.append(1)


class SerialLink(Link):
    """A port that drops input without a word when its buffer is full."""

    _full = False

    def _take(self, size: int, capacity: int) -> None:
        """`size` bytes have been read into SERIAL_BUFFER.

        A read that empties a full port may have a hole after it, so distrust all until it drains.
        """
        suspect, self._full = self._full, size >= capacity
        if size:
            self._feed(SERIAL_BUFFER, size, suspect)
        if self._full:  # so that the tail of `level off` is not taken for `off`
            self._damaged, self._scanned = True, SPOILT
        elif suspect and not (size and self._part):  # the flood is over, so a new line begins
            self._scanned = 0
