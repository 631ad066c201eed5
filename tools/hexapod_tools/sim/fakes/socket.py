"""The chip's sockets, over real ones on this computer's loopback.

They have only the calls that the firmware may use, as ports/esp32/modsocket.c has them, with lwIP's
limits. Each takes about as long as it does on the emulated chip.
"""

import errno
import socket as host
import sys

from .chip import Trap, chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

AF_INET, SOCK_STREAM, SOCK_DGRAM = 2, 1, 2
SOL_SOCKET, SO_REUSEADDR, IPPROTO_TCP, TCP_NODELAY = 0xFFF, 4, 6, 1

_ENFILE = 23
_MOST_SOCKETS = 10
_SEND_BUFFER = 5744
_MOST_HURRIED = 3  # packets sent with TCP_NODELAY, each of 1560 bytes, and nothing heard between
_SO_SNDBUF = getattr(host, "SO_SNDBUF", 7 if sys.platform == "linux" else 0x1001)
_ACCEPT_US, _RECEIVE_US, _SEND_US, _CLOSE_US = 400, 900, 1200, 500


def _attempt(call: "Any", *arguments: object) -> "Any":
    """With the chip's errors, whatever this computer's are."""
    try:
        return call(*arguments)
    except OSError as error:
        waits = error.errno == errno.EAGAIN or type(error).__name__ == "BlockingIOError"
        raise OSError(errno.EAGAIN if waits else errno.ECONNRESET, "")


class socket:
    def __init__(self, family: int = AF_INET, kind: int = SOCK_STREAM, real: "Any" = None) -> None:
        if len(chip().sockets) == _MOST_SOCKETS:
            if real:
                real.close()
            raise OSError(_ENFILE, "")
        is_stream = kind == SOCK_STREAM
        self.real = real or host.socket(
            host.AF_INET, host.SOCK_STREAM if is_stream else host.SOCK_DGRAM
        )
        self.real.setblocking(False)
        if is_stream:
            self.real.setsockopt(host.SOL_SOCKET, _SO_SNDBUF, _SEND_BUFFER)
            # Always, as this computer's delays would not be on the virtual clock.
            _attempt(self.real.setsockopt, IPPROTO_TCP, TCP_NODELAY, 1)
        self._blocks = True  # even one from a listener that does not
        self._hurries = self._at_end = False
        self._hurried = 0
        chip().sockets.append(self)

    def _use(self, microseconds: int) -> None:
        if self._blocks:
            raise Trap("a blocking socket would stall the loop")
        if self not in chip().sockets:
            raise OSError(errno.EBADF, "")
        chip().spend(microseconds)

    def setblocking(self, blocks: bool) -> None:
        self._blocks = blocks

    def setsockopt(self, level: int, option: int, value: int) -> None:
        if option == SO_REUSEADDR:
            self.real.setsockopt(host.SOL_SOCKET, host.SO_REUSEADDR, value)
        elif option == TCP_NODELAY:
            self._hurries = bool(value)
        else:
            raise Trap("the chip ignores this option, with a warning on the serial port")

    def bind(self, address: "tuple[str, int]") -> None:
        access_point = chip().access_point
        if not (access_point and access_point["security"]):
            raise Trap("anyone in range could reach a server on an open network")
        port = chip().ports.get(str(address[1]), 0)
        self.real.bind(host.getaddrinfo("127.0.0.1", port, host.AF_INET)[0][-1])

    def listen(self, backlog: int) -> None:
        self.real.listen(backlog)

    def accept(self) -> "tuple[socket, object]":
        self._use(_ACCEPT_US)
        real, address = _attempt(self.real.accept)
        return socket(real=real), address

    def recv(self, count: int) -> bytes:
        self._use(_RECEIVE_US)
        data = _attempt(self.real.recv, min(count, chip().packet_bytes))
        self._hurried = 0
        return data

    def recvfrom(self, count: int) -> "tuple[bytes, object]":
        """After one empty packet it gives nothing else."""
        self._use(_RECEIVE_US)
        data, sender = (b"", None) if self._at_end else _attempt(self.real.recvfrom, count)
        self._at_end = not data
        return data, sender

    def send(self, data: bytes) -> int:
        """It may take only a part."""
        self._use(_SEND_US)
        self._hurried += self._hurries
        if self._hurried > _MOST_HURRIED:
            raise Trap("packets that a vanished phone never acknowledges would take all the RAM")
        return _attempt(self.real.send, data[: chip().packet_bytes])

    def sendto(self, data: bytes, address: object) -> int:
        self._use(_SEND_US)
        return _attempt(self.real.sendto, data, address)

    def close(self) -> None:
        if self in chip().sockets:
            chip().sockets.remove(self)
            self.real.close()
            chip().spend(_CLOSE_US)
