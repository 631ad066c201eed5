"""The web server: a few connections at a time, served a small step at a time.

`hexapod build` has written every response in full into one file, so no request can name any other.
Its first line lists them, each as "|NAME START END ", where the name is a path or a status.
"""

import socket
from errno import EAGAIN
from time import ticks_diff, ticks_ms

from hexapod.links.wifi.request import NOT_FOUND, WEBSOCKET, Request
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_RESPONSES = "hexapod/page.http"
_PORT = const(80)
_BACKLOG = const(4)
_MOST_VISITS = const(4)  # the chip has ten sockets, and what waits on each takes its RAM
_PATIENCE_MS = const(5000)  # for a whole request, and then for each piece of the response
_CROWDED_MS = const(300)  # the same, once another connection wants the place
_LINGER_MS = const(700)  # for a replaced phone to hear so; one that saves power can take 300 ms
_READ_BYTES = const(256)
_SEND_BYTES = const(1024)  # in a tick. Any faster, and packets would queue in the little free RAM


class _Visit:
    def __init__(self, connection: socket.socket) -> None:
        self.connection: "Any" = connection  # after a WebSocket's request, the one it replaced
        self.request: "Request | None" = Request()  # until it is whole
        self.at = self.end = 0  # what is left of the response, in the file; 0 if it has none
        self.stalled = False  # at its last turn, the other end was not ready
        self.since = ticks_ms()
        self.stalled_ms = 0  # as of that turn: time spent waiting for the next is not its fault


class Server:
    # once
    def __init__(self, on_websocket: "Callable[[socket.socket, bytes, bytes], Any]") -> None:
        """`on_websocket` gets the connection, its key, and any bytes that followed the request.

        It returns the connection that this one replaces, or None.
        """
        self._on_websocket = on_websocket
        self._file = open(_RESPONSES, "rb")  # for good: opening it takes much of a tick
        self._index = self._file.readline()
        self._buffer = memoryview(bytearray(_SEND_BYTES))
        self.visits: list[_Visit] = []
        self._listener = listener = socket.socket()
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(("0.0.0.0", _PORT))
        listener.listen(_BACKLOG)
        listener.setblocking(False)

    def admit(self) -> bool:
        """Take in a new connection, if there is one. A browser's idle spare makes way for it."""
        visits = self.visits
        is_full = len(visits) == _MOST_VISITS
        idlest = max(visits, key=lambda visit: visit.stalled_ms) if is_full else None
        if idlest and idlest.stalled_ms < _CROWDED_MS:
            return False
        try:
            connection, _ = self._listener.accept()
        except OSError:  # there is none, or it has gone again
            return False
        connection.setblocking(False)
        if idlest:
            visits.remove(idlest)
            idlest.connection.close()
        visits.insert(0, _Visit(connection))
        return True

    def step(self) -> bool:
        """Serve the first connection, which keeps its place until it stalls.

        False if that is enough for this tick: something was sent, or all have stalled.
        """
        visits = self.visits
        if not visits:
            return False
        visit = visits.pop(0)
        request = visit.request
        try:
            if request:
                goes_on = self._read(visit, request)
            else:
                goes_on = self._send(visit) if visit.end else self._linger(visit)
        except (OSError, MemoryError) as error:
            visit.stalled = True
            goes_on = error.args[:1] == (EAGAIN,)
        visit.stalled_ms = ticks_diff(ticks_ms(), visit.since) if visit.stalled else 0
        if goes_on and visit.stalled_ms < _PATIENCE_MS:
            visits.insert(len(visits) if visit.stalled else 0, visit)
        elif visit.connection:
            visit.connection.close()
        return bool(request or visit.stalled) and not all([each.stalled for each in visits])

    def _read(self, visit: _Visit, request: Request) -> bool:
        """False once there is no more to do for it, as for `_send`."""
        data = visit.connection.recv(_READ_BYTES)
        answer = request.feed(data)
        visit.stalled = not answer and len(data) < _READ_BYTES
        if answer == WEBSOCKET:
            visit.connection = self._on_websocket(visit.connection, request.key, request.rest)
            visit.request, visit.since = None, ticks_ms()
            return visit.connection is not None
        if answer:
            visit.request, visit.since = None, ticks_ms()
            visit.at, visit.end = self._find(answer) or self._find(NOT_FOUND)
        return data != b""

    def _linger(self, visit: _Visit) -> bool:
        """Throw away what a replaced phone still sends.

        Closed at once, TCP would answer that with a reset. A browser would then miss the closing
        code, connect again, and take the robot back.
        """
        visit.stalled = True
        is_early = ticks_diff(ticks_ms(), visit.since) < _LINGER_MS
        return is_early and visit.connection.recv(_READ_BYTES) != b""

    def _find(self, name: bytes) -> "Any":
        """Where a response starts and ends; None if there is no such."""
        at = self._index.find(b"|" + name + b" ")
        if at < 0:
            return None
        start, end, _ = self._index[at + len(name) + 2 :].split(b" ", 2)
        return len(self._index) + int(start), len(self._index) + int(end)

    def _send(self, visit: _Visit) -> bool:
        piece = self._buffer[: visit.end - visit.at]
        self._file.seek(visit.at)
        self._file.readinto(piece)
        visit.at += visit.connection.send(piece)
        visit.stalled, visit.since = False, ticks_ms()
        return visit.at < visit.end
