"""An HTTP request, read as its bytes come. Only the few headers that matter are kept."""

from hexapod.native import const

# What `feed` answers with, if not with a path.
WEBSOCKET = b"101"
_ELSEWHERE = b"302"
_MALFORMED = b"400"
_FORBIDDEN = b"403"
NOT_FOUND = b"404"
_NOT_GET = b"405"
_TOO_LARGE = b"431"

_MOST_BYTES = const(4096)
_MOST_LINES = const(40)
_LINE_BYTES = const(200)  # the rest of a line is passed over
_KEY_BYTES = const(24)
_WANTED = (b"host", b"origin", b"upgrade", b"sec-websocket-key", b"sec-websocket-version")


def _is_ours(host: bytes) -> bool:
    """An address that led here is the robot's. A name is not: its DNS answers to any."""
    name = host.split(b":")[0]
    return name.replace(b".", b"").isdigit() or name == b"localhost"


class Request:
    def __init__(self) -> None:
        self.rest = b""  # the start of a line; and at the end, what followed the request
        self.key = self._path = b""
        self._headers: dict[bytes, bytes] = {}
        self._bytes = self._lines = 0

    def feed(self, data: bytes) -> "bytes | None":
        """The name of the response, once that is known."""
        at = 0
        while True:
            end = data.find(b"\n", at) + 1
            piece = data[at:end] if end else data[at:]
            self._bytes += len(piece)
            if self._bytes > _MOST_BYTES:
                return _TOO_LARGE
            line = (self.rest + piece)[:_LINE_BYTES]
            if not end:
                self.rest = line
                return None
            self.rest, at = b"", end
            answer = self._take(line.rstrip())
            if answer:
                self.rest = data[end:]
                return answer

    def _take(self, line: bytes) -> "bytes | None":
        self._lines += 1
        if self._lines > _MOST_LINES:
            return _TOO_LARGE
        if not self._path:
            words = line.split(b" ")
            if len(words) != 3 or not (words[1].startswith(b"/") and words[2].startswith(b"HTTP/")):
                return _MALFORMED
            self._path = words[1].split(b"?")[0]
            return None if words[0] == b"GET" else _NOT_GET
        if not line:
            return self._answer()
        name, colon, value = line.partition(b":")
        if name.lower() in _WANTED:
            self._headers[name.lower()] = value.strip()
        return None if colon else _MALFORMED

    def _answer(self) -> bytes:
        header = self._headers.get
        host = header(b"host", b"localhost")
        if self._path != b"/ws":
            return _ELSEWHERE if self._path == b"/" and not _is_ours(host) else self._path
        # A browser always says which site's page is asking. Other clients need not.
        if not _is_ours(host) or header(b"origin", b"http://" + host) != b"http://" + host:
            return _FORBIDDEN
        self.key = header(b"sec-websocket-key", b"")
        upgrades = header(b"upgrade", b"").lower() == b"websocket"
        if upgrades and header(b"sec-websocket-version") == b"13" and len(self.key) == _KEY_BYTES:
            return WEBSOCKET
        return _MALFORMED
