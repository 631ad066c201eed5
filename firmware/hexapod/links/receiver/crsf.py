"""CRSF, of Crossfire and ExpressLRS: an address, a length, a type, its data and a CRC.

It has no failsafe flag. The channels stop, while frames of other types go on.
"""

from hexapod.links.receiver.parser import (
    CHANNELS,
    NO_FRAME,
    OTHER,
    UNFINISHED,
    Protocol,
    unpack_11_bits,
)
from hexapod.native import const, ptr8

_USUAL_ADDRESS = const(0xC8)
_RC_CHANNELS = const(0x16)
_LINK_STATISTICS = const(0x14)
_POLYNOMIAL = const(0xD5)
# A length counts the bytes that follow it.
_SHORTEST = const(2)
_CHANNELS_LENGTH = const(24)  # the specification lets a later version add to it
_LONGEST = const(62)


# once
def _crc_table() -> bytearray:
    table = bytearray(256)
    for byte in range(256):
        crc = byte
        for _ in range(8):
            crc = (crc << 1 ^ (_POLYNOMIAL if crc & 0x80 else 0)) & 0xFF
        table[byte] = crc
    return table


_CRC = _crc_table()


# viper
def _size_at(data: object, at: int, end: int) -> int:
    frame = ptr8(data)
    if end - at < 3:
        return int(UNFINISHED)
    length = frame[at + 1]
    kind = frame[at + 2]
    if length < (_CHANNELS_LENGTH if kind == _RC_CHANNELS else _SHORTEST) or length > _LONGEST:
        return int(NO_FRAME)
    # Any address is allowed, but with any type too, a quarter of all noise would need a CRC.
    if frame[at] != _USUAL_ADDRESS and kind != _RC_CHANNELS and kind != _LINK_STATISTICS:
        return int(NO_FRAME)
    if end - at < 2 + length:
        return int(UNFINISHED)
    table = ptr8(_CRC)
    crc = 0
    for i in range(length):  # with the frame's own CRC taken in, it comes to 0
        crc = table[crc ^ frame[at + 2 + i]]
    return int(NO_FRAME) if crc else 2 + length


def _kind_of(data: bytearray, at: int, size: int) -> int:
    return CHANNELS if data[at + 2] == _RC_CHANNELS else OTHER


def _decode(data: bytearray, at: int, size: int, channels: object) -> None:
    unpack_11_bits(data, at + 3, channels)


_LINE = (420000, None, 1, 0)  # ExpressLRS's rate. Crossfire's 416666 is within 1 % of it
PROTOCOL = Protocol(_LINE, 16, False, _size_at, _kind_of, _decode)
