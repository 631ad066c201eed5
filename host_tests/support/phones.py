"""Clients of the robot's server, on bare loopback sockets so that they can misbehave.

The simulator steps only while one of them waits, so the robot's times are exact.
"""

import socket
import struct
import time

MORE, TEXT, BINARY, CLOSE, PING, PONG = 0, 1, 2, 8, 9, 10
KEY, PROOF = "dGhlIHNhbXBsZSBub25jZQ==", "s3pPLMBiTxaQ9kYGzzhZRbK+xOo="  # RFC 6455's example
UPGRADE = ("Upgrade: websocket", f"Sec-WebSocket-Key: {KEY}", "Sec-WebSocket-Version: 13")


def request(path, *headers, host="192.168.4.1"):
    return "\r\n".join((f"GET {path} HTTP/1.1", f"Host: {host}", *headers, "", "")).encode()


def masked(kind, payload=b"", last=True, mask=b"\x12\x34\x56\x78"):
    size = len(payload)
    length = struct.pack("B", 128 + size) if size < 126 else struct.pack(">BH", 128 + 126, size)
    hidden = bytes(byte ^ mask[n % 4] for n, byte in enumerate(payload))
    return bytes([128 * last + kind]) + length + mask + hidden


class Visitor:
    def __init__(self, rig, first_words=b"", window=None):
        self.rig, self.data, self.ended = rig, b"", False
        self.socket = socket.socket()
        if window:
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, window)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.settimeout(20)
        self.socket.connect(("127.0.0.1", rig.sim.http_port))
        self.socket.setblocking(False)
        self.socket.sendall(first_words)

    def listen(self):
        if hasattr(socket, "TCP_QUICKACK"):  # a delayed acknowledgement would last many frames
            self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        try:
            while data := self.socket.recv(65536):
                self.data += data
        except BlockingIOError:
            return
        except ConnectionError:
            pass
        self.ended = True

    def until(self, check):
        deadline = time.monotonic() + 60
        while not check():
            assert time.monotonic() < deadline, self.data[-200:]
            self.rig.sim.step()
            self.listen()

    def response(self):
        """(status, body), once the robot has closed the connection."""
        self.until(lambda: self.ended)
        head, _, body = self.data.partition(b"\r\n\r\n")
        return int(head.split()[1]), body

    def reset(self):
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.socket.close()


class Phone(Visitor):
    """On the WebSocket. It can be a Client's transport. Clear `awake`, and it has vanished."""

    def __init__(self, rig):
        super().__init__(rig, request("/ws", *UPGRADE, "Origin: http://192.168.4.1"))
        self.awake, self.text, self.pongs, self.closed_with = True, b"", [], None
        self.until(lambda: b"\r\n\r\n" in self.data)
        head, _, self.data = self.data.partition(b"\r\n\r\n")
        assert head.startswith(b"HTTP/1.1 101 ") and PROOF.encode() in head
        rig.sim.observers.append(self._answer)

    def _answer(self, _):
        if not self.awake:
            return
        self.listen()
        while len(data := self.data) >= 2:
            start, size = (2, data[1]) if data[1] < 126 else (4, int.from_bytes(data[2:4]))
            if len(data) < start + size:
                return
            kind, payload, self.data = data[0] - 128, data[start:][:size], data[start + size :]
            if kind == TEXT:
                assert payload.endswith(b"\n")  # half a character would make a browser hang up
                self.text += payload
            elif kind == PING and not self.ended:
                self.socket.sendall(masked(PONG, payload))
            elif kind == PONG:
                self.pongs.append(payload)
            elif kind == CLOSE:
                self.closed_with = int.from_bytes(payload)

    def reset(self):
        self.rig.sim.observers.remove(self._answer)
        super().reset()

    def write(self, data):
        self.socket.sendall(masked(TEXT, data))

    def take(self):
        text, self.text = self.text, b""
        return text

    def read(self):
        self.rig.sim.step()
        return self.take()

    def now(self):
        return self.rig.sim.usb.now()
