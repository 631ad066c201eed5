"""The frames that a radio-control receiver sends, for tests and benches. Channels are in µs."""

import struct
from collections.abc import Callable, Sequence
from typing import NamedTuple

SBUS_FRAME_LOST, SBUS_FAILSAFE = 0x04, 0x08


def ibus(channels: Sequence[int]) -> bytes:
    frame = struct.pack("<BB14H", 0x20, 0x40, *channels[:14])
    return frame + struct.pack("<H", 0xFFFF - sum(frame))


def _eleven_bits(channels: Sequence[int]) -> bytes:
    raw = [-((880 - us) * 8 // 5) for us in channels]  # rounded up, to decode as it was given
    return sum(value << 11 * n for n, value in enumerate(raw)).to_bytes(22, "little")


def sbus(channels: Sequence[int], flags: int = 0, footer: int = 0) -> bytes:
    return b"\x0f" + _eleven_bits(channels) + bytes([flags, footer])


def crsf_frame(kind: int, data: bytes, address: int = 0xC8) -> bytes:
    crc = 0
    for byte in (kind, *data):
        crc ^= byte
        for _ in range(8):
            crc = (crc << 1 ^ 0x1D5) if crc & 0x80 else crc << 1
    return bytes([address, len(data) + 2, kind, *data, crc])


def crsf(channels: Sequence[int]) -> bytes:
    return crsf_frame(0x16, _eleven_bits(channels))


class Radio(NamedTuple):
    encode: Callable[[Sequence[int]], bytes]
    line: str  # as a script gives it
    hz: int


RADIOS = {
    "ibus": Radio(ibus, "115200 8N1", 130),
    "sbus": Radio(sbus, "100000 8E2i", 70),
    "crsf": Radio(crsf, "420000 8N1", 500),
}
# Each control's channel by default, and two that are spare.
CHANNELS = dict(sideways=1, forward=2, height=3, turn=4, arm=5, gait=6, seven=7, eight=8)


def sticks(**widths: int) -> list[int]:
    """Sixteen channels: centred, with the switch low and the tripod gait, but for those named."""
    by_number = {CHANNELS[name]: us for name, us in ({"arm": 1000, "gait": 1000} | widths).items()}
    return [by_number.get(n, 1500) for n in range(1, 17)]
