"""A WebSocket's frames (RFC 6455). MicroPython's own loses its place on a non-blocking socket."""

from hexapod.native import const, ptr8

_MORE = const(0)  # of a message that an earlier frame began
TEXT = const(1)
_BINARY = const(2)
CLOSE = const(8)
PING = const(9)
PONG = const(10)

_MALFORMED = const(1002)  # these are the codes that a connection is closed with
_TOO_LARGE = const(1009)

_LAST = const(0x80)  # in the first byte: this frame ends its message
_MASKED = const(0x80)  # in the second, beside the length
_MOST_SHORT = const(125)  # the next length says that two more bytes hold the real one
_TWO_BYTES = const(126)
_MOST_BYTES = const(1024)  # in a frame


class Closing(Exception):
    """The connection must end. Its argument is the code to close it with."""


def frame(kind: int, payload: bytes = b"") -> bytes:
    size = len(payload)
    length = (size,) if size <= _MOST_SHORT else (_TWO_BYTES, size >> 8, size & 255)
    return bytes((_LAST | kind,) + length) + payload


# viper
def _unmask(payload: object, size: int, mask: object, offset: int) -> int:
    data = ptr8(payload)
    key = ptr8(mask)
    for i in range(size):
        data[i] = data[i] ^ key[offset + i & 3]
    return 0


class Frames:
    """`add` bytes, and `take` what they hold. A long frame comes in pieces."""

    def __init__(self) -> None:
        self.data = b""
        self._kind = self._size = self._taken = 0  # of the frame that is being read
        self._mask = b""  # empty between frames
        self._last = True  # that frame ends its message
        self._in_message = False

    def add(self, data: bytes) -> None:
        self.data += data

    def take(self) -> "tuple[int, bytes, bool] | None":
        """(kind, payload, whether it ends a message), or None until more has come."""
        if not (self._mask or self._read_header()):
            return None
        left = self._size - self._taken
        size = min(left, len(self.data))
        if size < left and (self._kind >= CLOSE or not size):  # a control frame comes whole
            return None
        payload, self.data = bytearray(self.data[:size]), self.data[size:]
        _unmask(payload, size, self._mask, self._taken)
        self._taken += size
        if size == left:
            self._mask = b""
        return self._kind, bytes(payload), self._last and size == left

    def _read_header(self) -> bool:
        data = self.data
        if len(data) < 2:
            return False
        last, kind, size = data[0] >= _LAST, data[0] & ~_LAST, data[1] & ~_MASKED
        if kind in (CLOSE, PING, PONG):
            in_order = last and size <= _MOST_SHORT
        else:
            in_order = kind == _MORE if self._in_message else kind in (TEXT, _BINARY)
        if not (in_order and data[1] & _MASKED):
            raise Closing(_MALFORMED)
        if size > _TWO_BYTES:
            raise Closing(_TOO_LARGE)
        mask_at = 4 if size == _TWO_BYTES else 2
        if len(data) < mask_at + 4:
            return False
        if size == _TWO_BYTES:
            size = data[2] << 8 | data[3]
        if size > _MOST_BYTES:
            raise Closing(_TOO_LARGE)
        if kind < CLOSE:
            kind, self._in_message = TEXT, not last
        self._kind, self._size, self._taken, self._last = kind, size, 0, last
        self._mask, self.data = data[mask_at : mask_at + 4], data[mask_at + 4 :]
        return True
