"""Futaba's SBUS: 0F, sixteen channels in 22 bytes, flags and a footer. It has no checksum.

SBUS2 puts slots of telemetry between its frames. Here they count as the start of the next frame.
"""

from machine import UART

from hexapod.links.receiver.parser import (
    CHANNELS,
    FAILSAFE,
    NO_FRAME,
    OTHER,
    UNFINISHED,
    Protocol,
    unpack_11_bits,
)
from hexapod.native import const, ptr8

_SIZE = const(25)
_HEADER = const(0x0F)
# The flags.
_FRAME_LOST = const(0x04)  # the values are old. ExpressLRS repeats them for seconds
_FAILSAFE = const(0x08)
_UNUSED_FLAGS = const(0xF0)
# SBUS2's footers are 04, 14, 24 and 34, and its slots start with a byte that ends in binary 011.
_FOOTER_MASK = const(0xCF)
_SBUS2_FOOTER = const(0x04)
_SLOT_MASK = const(7)
_SLOT = const(3)
_SLOT_SIZE = const(3)
_MOST_SLOTS = const(8)


# viper
def _size_at(data: object, at: int, end: int) -> int:
    frame = ptr8(data)
    header = at
    for _ in range(_MOST_SLOTS):
        if header >= end or frame[header] & _SLOT_MASK != _SLOT:
            break
        header += _SLOT_SIZE
    if header < end and frame[header] != _HEADER:
        return int(NO_FRAME)
    if end - header < _SIZE:
        return int(UNFINISHED)
    footer = frame[header + _SIZE - 1]
    if frame[header + _SIZE - 2] & _UNUSED_FLAGS:
        return int(NO_FRAME)
    if footer & _FOOTER_MASK == _SBUS2_FOOTER or (footer == 0 and header == at):
        return header + _SIZE - at
    return int(NO_FRAME)


def _kind_of(data: bytearray, at: int, size: int) -> int:
    flags = data[at + size - 2]
    return FAILSAFE if flags & _FAILSAFE else OTHER if flags & _FRAME_LOST else CHANNELS


def _decode(data: bytearray, at: int, size: int, channels: object) -> None:
    unpack_11_bits(data, at + size - _SIZE + 1, channels)


_LINE = (100000, 0, 2, UART.INV_RX)  # parity 0 is even
PROTOCOL = Protocol(_LINE, 16, False, _size_at, _kind_of, _decode)
