"""One phone's WebSocket: its handshake, its frames both ways, and whether it is still there."""

import socket
from binascii import b2a_base64
from errno import EAGAIN
from hashlib import sha1

from hexapod.links.wifi.frames import CLOSE, PING, PONG, TEXT, Closing, Frames, frame
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_NORMAL = const(1000)  # closing codes
REPLACED = const(4000)  # tells a page not to connect again

_READ_BYTES = const(128)  # at a call
_BACKLOG_BYTES = const(256)  # or if more waits: a call takes 1 ms, and `off` may be at the end
_MOST_FRAMES = const(3)
# TCP would take minutes to notice that a phone has gone, so a quiet one is pinged.
_PING_MS = const(200)
_SILENT_MS = const(700)  # then its walk ends. A phone that saves power can take 300 ms to answer
_GONE_MS = const(10000)  # then its connection does, and what it sends late can never run

_HANDSHAKE = (
    b"HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
    b"Sec-WebSocket-Accept: "
)
_SALT = b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11"  # from RFC 6455


class WebSocket:
    def __init__(self, connection: socket.socket, key: bytes, early: bytes) -> None:
        self._connection, self._frames = connection, Frames()
        self._frames.add(early)
        proof = b2a_base64(sha1(key + _SALT).digest()).strip()
        self._out = _HANDSHAKE + proof + b"\r\n\r\n"  # what the socket has yet to take
        self._silent_ms = self._unpinged_ms = 0
        self.has_more = False  # the last `receive` may have left something
        self._may_hurry = False  # the phone has been heard since the last hurried packet

    def is_silent(self) -> bool:
        return self._silent_ms >= _SILENT_MS

    def is_ready(self) -> bool:
        """For more text. What a silent phone is sent would only pile up in the chip's RAM."""
        return not self._out and not self.is_silent()

    def send_text(self, text: bytes, is_awaited: bool) -> None:
        self._out = frame(TEXT, text)
        if is_awaited and self._may_hurry:
            self._hurry()
        else:
            self._flush()

    def _hurry(self) -> None:
        """Send at once, though earlier packets have yet to be acknowledged.

        Each packet takes 1.5 KB until it is. So the rest are left for TCP to join together, or a
        phone out of range would soon hold all the radio's RAM.
        """
        self._may_hurry = False
        try:
            self._connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._flush()
            self._connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 0)
        except OSError:  # it is broken, which the next read will show
            pass

    def _flush(self) -> None:
        try:
            self._out = self._out[self._connection.send(self._out) :]
        except OSError:  # it is full; or it is broken, which the next read will show
            pass

    def receive(self, ms: int, on_text: "Callable[[bytes, bool], None]") -> bool:
        """Called at every tick. False once the connection has ended."""
        self._silent_ms += ms
        self._unpinged_ms += ms
        try:
            size, self.has_more = _BACKLOG_BYTES if self.has_more else _READ_BYTES, False
            is_open = self._read(size)
            self._take_frames(on_text, is_open)
        except Closing as closing:
            self.end(closing.args[0]).close()
            return False
        if self._unpinged_ms >= _PING_MS and not self._out:
            self._out, self._unpinged_ms = frame(PING), 0
        if self._out:
            self._flush()
        return True

    def _read(self, size: int) -> bool:
        """False if no more will come."""
        if len(self._frames.data) >= _READ_BYTES:
            self.has_more = True
            return True
        try:
            data = self._connection.recv(size)
        except OSError as error:
            return error.args[0] == EAGAIN and self._silent_ms < _GONE_MS
        self._frames.add(data)
        self._silent_ms = self._unpinged_ms = 0
        self._may_hurry, self.has_more = True, len(data) == size
        return data != b""

    def _take_frames(self, on_text: "Callable[[bytes, bool], None]", is_open: bool) -> None:
        for _ in range(_MOST_FRAMES):
            taken = self._frames.take()
            if not taken and is_open:
                return
            kind, payload, ends_message = taken or (CLOSE, b"", True)
            if kind == TEXT:
                on_text(payload, ends_message)
            elif kind == PING and len(self._out) < _READ_BYTES:
                self._out += frame(PONG, payload)
            elif kind == CLOSE:
                raise Closing(_NORMAL)
        self.has_more = True

    def end(self, code: int) -> socket.socket:
        """Send the closing code. Returns the connection, for the caller to close."""
        self._out += frame(CLOSE, code.to_bytes(2, "big"))
        self._hurry()
        return self._connection
