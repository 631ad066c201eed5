"""Links: bytes in and out, turned into whole lines. None of them ever blocks the loop."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.motion.path import Steps

MAX_LINE = 200


class Link:
    """What all links share. A subclass adds `poll(ms)`, which writes `unsent` and reads."""

    name = ""

    def __init__(self) -> None:
        self.dropped = False  # the connection was lost, and its walk has yet to be ended
        self._clear()

    def _clear(self) -> None:
        self.lines: list = []  # bytes; or an int, for that many lines lost to an overflow
        self.unsent = b""
        self.job: "Steps | None" = None  # the command under way
        self.stream: "Steps | None" = None  # what `watch` started
        self._part = b""
        self._damaged = False

    def send(self, line: str) -> None:
        self.unsent += line.encode() + b"\r\n"

    def distrust(self) -> None:
        """Some input may have been lost, so the line that is coming in must not run."""
        self._damaged = True

    def _feed(self, data: bytes, suspect: bool = False) -> None:
        """Take in bytes. With `suspect`, some may be missing before or among them."""
        pieces = data.replace(b"\r", b"\n").split(b"\n")
        pieces[0] = self._part + pieces[0]
        self._part = pieces.pop()[: MAX_LINE + 1]
        for line in pieces:
            if line:
                self._queue(line[: MAX_LINE + 1], suspect or self._damaged)
            self._damaged = False
        if suspect:
            self._damaged = True

    def _queue(self, line: bytes, damaged: bool) -> None:
        lines = self.lines
        waiting = sum([16 if isinstance(each, int) else 16 + len(each) for each in lines])
        # There is always some room kept for the two commands that make the robot safe.
        if not damaged and waiting < (1200 if line.strip().lower() in (b"stop", b"off") else 1000):
            lines.append(line)
        elif lines and isinstance(lines[-1], int):
            lines[-1] += 1
        else:
            lines.append(1)
