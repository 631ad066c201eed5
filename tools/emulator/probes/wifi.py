"""In place of main.py, for a robot with Wi-Fi: a phone on the chip's loopback. See relay.py.

The radio is a stand-in that takes RAM and no time, and the sockets are lwIP's own. This phone also
fetches the page at `#load`, and at `#stall` asks for a part of it that it never reads.
"""

import socket
import sys
from binascii import crc32

import ballast
from micropython import const
from relay import Relay

_BROWSER_LINES = const(8)
_STALL_TICKS = const(300)  # longer than the server's patience


class WLAN:
    IF_AP = SEC_WPA2 = 0

    def __init__(self, _: int) -> None:
        del sys.modules["network"]  # so that the real one can start lwIP
        ballast.take(True)

    def config(self, *_: object, **__: object) -> None:
        pass

    active = config

    def ifconfig(self) -> tuple:
        return ("192.168.4.1",)


class network:
    WLAN = WLAN


sys.modules["network"] = network  # type: ignore


def connect() -> socket.socket:
    connection = socket.socket()
    connection.connect(("127.0.0.1", 80))
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    connection.setblocking(False)
    return connection


def get(path: bytes, fields: bytes = b"") -> bytes:
    filler = b"Accept: as long as each line that a browser sends\r\n" * _BROWSER_LINES
    return b"GET " + path + b" HTTP/1.1\r\nHost: 127.0.0.1\r\n" + filler + fields + b"\r\n"


class Phone(Relay):
    def __init__(self) -> None:
        super().__init__()
        self.buffer = memoryview(bytearray(256))
        self.open()

    def open(self) -> None:
        upgrade = b"Upgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: "
        self.socket, self.unsent = connect(), get(b"/ws", upgrade + 24 * b"0" + b"\r\n")
        self.data, self.is_ready = b"", False

    def send(self, line: bytes) -> None:
        self.unsent += bytes((0x81, 0x80 | len(line), 0, 0, 0, 0)) + line

    def poll(self) -> None:
        if self.socket and not self.is_silent:
            self.listen(self.socket)
        if self.socket and self.unsent:
            self.unsent = self.unsent[self.socket.write(self.unsent) or 0 :]

    def listen(self, connection: socket.socket) -> None:
        if len(self.usb.unsent) < len(self.buffer):
            self.data += self.buffer[: connection.readinto(self.buffer) or 0]
        if not self.is_ready:
            _, self.is_ready, self.data = self.data.partition(b"\r\n\r\n")
        while len(data := self.data) >= 2:
            start, size = (2, data[1]) if data[1] < 126 else (4, int.from_bytes(data[2:4], "big"))
            if len(data) < start + size:
                return
            if data[0] == 0x89:  # a ping
                self.unsent += b"\x8a\x80\0\0\0\0"
            self.usb.unsent += data[start : start + size]
            self.data = data[start + size :]

    def load(self):  # noqa: ANN201
        spare = connect()
        for path in (b"/", b"/style.css", b"/main.js", b"/icon.svg"):
            connection, unsent, crc = connect(), get(path), 0
            while unsent := unsent[connection.write(unsent) or 0 :]:
                yield
            while (size := connection.readinto(self.buffer)) != 0:
                crc = crc32(self.buffer[: size or 0], crc)
                if size != len(self.buffer):
                    yield
            connection.close()
            self.usb.send("# fetched %s %d" % (path.decode(), crc))
        spare.close()

    def reload(self):  # noqa: ANN201
        assert self.socket
        self.socket = self.socket.close()
        yield from self.load()
        self.open()
        while not self.is_ready:
            yield

    def stall(self):  # noqa: ANN201
        connection = connect()
        connection.write(get(b"/main.js"))
        for _ in range(_STALL_TICKS):
            yield
        connection.close()


Phone().loop()
