"""The Bluefruit Connect app's control pad, turned into commands.

Its packets are "!", a type letter, a payload and a checksum, with no line ending.
"""

from hexapod.native import const

# Button, colour, accelerometer, gyro, magnetometer, location, quaternion, and no letter yet.
_SIZES = {b"B": 5, b"C": 6, b"A": 15, b"G": 15, b"M": 15, b"L": 15, b"Q": 19, b"": 2}

# The buttons, as the packets name them.
_STAND = b"1"
_SIT = b"2"
_NEXT_GAIT = b"3"
_STOP = b"4"
_UP = b"5"
_DOWN = b"6"
_LEFT = b"7"
_RIGHT = b"8"

_SPEED = const(100)  # mm/s
_TURN = const(30)  # degrees a second


class Pad:
    def __init__(self) -> None:
        self.packet = b""  # the start of one that is not whole yet
        self._held: list[bytes] = []  # the arrows

    def drop_packet(self) -> None:
        self.packet = b""

    def feed(self, data: bytes) -> "tuple[bytes, bytes | None]":
        """Take a packet off `data`. Returns (the rest, its command or b""; None if no packet)."""
        data = self.packet + data
        size = _SIZES.get(data[1:2])
        self.packet = data if size and len(data) < size else b""
        if not size:
            return data, None
        if self.packet:
            return b"", b""
        if data[1:2] != b"B" or sum(data[:size]) & 255 != 255:
            return data[size:], b""
        return data[size:], self._button(data[2:3], data[3:4] == b"1")

    def _button(self, button: bytes, pressed: bool) -> bytes:
        if button in (_UP, _DOWN, _LEFT, _RIGHT):
            self._held = [each for each in self._held if each != button] + [button] * pressed
            return self._walk()
        if pressed and button == _NEXT_GAIT:
            return self._walk() + b" gait=next"
        if pressed and button in (_STAND, _SIT, _STOP):
            self._held = []
            return b"stand" if button == _STAND else b"sit" if button == _SIT else b"stop"
        return b""

    def _walk(self) -> bytes:
        held = self._held
        forward, left = (_UP in held) - (_DOWN in held), (_LEFT in held) - (_RIGHT in held)
        return ("walk vy=%d turn=%d t=60" % (_SPEED * forward, _TURN * left)).encode()
