"""The Bluefruit Connect app's control pad, turned into commands.

Its packets are "!", a type letter, a payload and a checksum, with no line ending.
"""

# Button, colour, accelerometer, gyro, magnetometer, location, quaternion, and no letter yet.
_SIZES = {b"B": 5, b"C": 6, b"A": 15, b"G": 15, b"M": 15, b"L": 15, b"Q": 19, b"": 2}


class Pad:
    def __init__(self) -> None:
        self.packet = b""  # the start of one that is not whole yet
        self._held = 0  # bits 0 to 3: up, down, left, right

    def feed(self, data: bytes) -> "tuple[bytes, bytes | None]":
        """Take a packet off `data`. Returns (the rest, its command or b""; None if no packet)."""
        data = self.packet + data
        size = _SIZES.get(data[1:2])
        self.packet = data if size and len(data) < size else b""
        if not size:
            return data, None
        if self.packet:
            return b"", b""
        whole = size == 5 and sum(data[:5]) & 255 == 255
        return data[size:], self._button(data[2] - 49, data[3] == 49) if whole else b""

    def _button(self, button: int, pressed: bool) -> bytes:
        if 4 <= button < 8:
            bit = 1 << button - 4
            self._held = self._held | bit if pressed else self._held & ~bit
        elif not (pressed and 0 <= button < 4):
            return b""
        elif button != 2:
            self._held = 0
            return (b"stand", b"sit", b"", b"stop")[button]
        held = self._held
        forward, left = (held & 1) - (held >> 1 & 1), (held >> 2 & 1) - (held >> 3)
        gait = " gait=next" if button == 2 else ""
        return ("walk vy=%d turn=%d t=60%s" % (100 * forward, 30 * left, gait)).encode()
