"""FlySky's iBUS: 20 40, fourteen little-endian words, and a checksum. It has no failsafe flag."""

from hexapod.links.receiver.parser import CHANNELS, NO_FRAME, UNFINISHED, Protocol
from hexapod.native import const, ptr8, ptr16

_SIZE = const(32)  # which is also the first byte
_SERVO_COMMAND = const(0x40)
_CHANNELS = const(14)
_CHECKSUM_AT = const(30)


# viper
def _size_at(data: object, at: int, end: int) -> int:
    frame = ptr8(data)
    if end - at < _SIZE:
        return int(UNFINISHED)
    if frame[at] != _SIZE or frame[at + 1] != _SERVO_COMMAND:
        return int(NO_FRAME)
    total = frame[at + _CHECKSUM_AT] | frame[at + _CHECKSUM_AT + 1] << 8
    for i in range(_CHECKSUM_AT):
        total += frame[at + i]
    return _SIZE if total == 0xFFFF else int(NO_FRAME)


def _kind_of(data: object, at: int, size: int) -> int:
    return CHANNELS


# viper
def _decode(data: object, at: int, size: int, channels: object) -> int:
    """A word's top four bits mark a failsafe on some receivers, but more channels on others."""
    frame = ptr8(data)
    widths = ptr16(channels)
    for i in range(_CHANNELS):
        at += 2
        widths[i] = frame[at] | (frame[at + 1] & 0x0F) << 8
    return 0


_LINE = (115200, None, 1, 0)
PROTOCOL = Protocol(_LINE, _CHANNELS, True, _size_at, _kind_of, _decode)
