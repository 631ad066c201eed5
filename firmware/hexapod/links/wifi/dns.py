"""Answers every name with the robot's own address.

A phone tests a new network by fetching a known page, and may leave if that fails. This brings it
to the robot's server, which has those pages. ESP-IDF's DHCP names the robot as the DNS server.
"""

import socket

from hexapod.native import const

_PORT = const(53)
_MOST_BYTES = const(300)  # of a query; a name has up to 255
_HEADER_BYTES = const(12)
_NOT_A_QUERY = const(0xF8)  # the bits of its third byte that a plain query leaves clear
_AN_ADDRESS = b"\0\1\0\1"  # the type A, in the class IN
_ANSWERED = b"\x85\x80\0\1"  # a response's flags, and its one question
_THAT_NAME = b"\xc0\x0c"  # points back at the question
_BRIEFLY = b"\0\0\0\5\0\4"  # true for 5 s, so that no phone takes it elsewhere; then 4 bytes follow


def response_to(query: bytes, address: bytes) -> "bytes | None":
    end = query.find(b"\0", _HEADER_BYTES) + 1 + len(_AN_ADDRESS)  # of the name, and of its type
    if not _HEADER_BYTES < end <= len(query) or query[2] & _NOT_A_QUERY or query[4:6] != b"\0\1":
        return None
    question = query[_HEADER_BYTES:end]
    known = question.endswith(_AN_ADDRESS)
    counts = bytes((0, known, 0, 0, 0, 0))  # of answers, and of two other kinds of record
    answer = _THAT_NAME + _AN_ADDRESS + _BRIEFLY + address if known else b""
    return query[:2] + _ANSWERED + counts + question + answer


class Dns:
    # once
    def __init__(self, address: str) -> None:
        self._address = bytes([int(part) for part in address.split(".")])
        self._open()

    def _open(self) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("0.0.0.0", _PORT))
        self._socket.setblocking(False)

    def answer(self) -> bool:
        """One query, if any waits."""
        try:
            query, asker = self._socket.recvfrom(_MOST_BYTES)
            if not query:  # MicroPython takes an empty packet for the end, and would read no more
                self._socket.close()
                self._open()
            response = response_to(query, self._address)
            if response:
                self._socket.sendto(response, asker)
        except OSError:
            return False
        return True
