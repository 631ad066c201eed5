"""The ESP image format: a file for the flash, and the segments that its application loads.

esptool reads and writes the application, so the padding, the checksum and the hash are its work.
"""

import struct
from typing import Any, NamedTuple

from esptool.bin_image import ELFSection, LoadFirmwareImage
from esptool.util import FatalError

from hexapod_tools.errors import ToolError

FLASH_OFFSET = 0x1000  # where the file goes in a classic ESP32's flash: it starts with a bootloader
FILES_OFFSET = 0x200000  # where the file system starts

_PARTITION_TABLE = slice(0x8000 - FLASH_OFFSET, 0x8C00 - FLASH_OFFSET)
_PARTITION_ROW = struct.Struct("<2sBBII16sI")
_PARTITION_MAGIC = b"\xaa\x50"
_APPLICATION = 0  # a partition's type
_PAGE = 0x10000  # the chip maps flash into memory in pages of this size
_SEGMENT_HEADER = 8  # bytes
_PADDING = 0  # the address of a segment that only fills a gap in the file


class ImageError(ToolError):
    """The image cannot be made, or is not what it should be."""


class Partition(NamedTuple):
    magic: bytes
    type: int
    subtype: int
    offset: int
    size: int
    label: bytes
    flags: int


def words(*values: int) -> bytes:
    """As the chip stores them: 32 bits each, the lowest byte first."""
    return struct.pack(f"<{len(values)}I", *(value & 0xFFFFFFFF for value in values))


class Segment:
    """Bytes that the chip finds at an address in its memory."""

    def __init__(self, address: int, data: bytes) -> None:
        self.address, self.data = address, bytearray(data)

    @property
    def end(self) -> int:
        return self.address + len(self.data)

    def append(self, data: bytes, alignment: int = 4) -> int:
        """Returns the address that the data has got."""
        self.data += bytes(-self.end % alignment) + data
        return self.end - len(data)


class Image:
    """A bootloader, a partition table and an application, whose segments can be changed."""

    def __init__(self, file: bytes) -> None:
        self.partition = _application_partition(file)
        start = self.partition.offset - FLASH_OFFSET
        self.head = file[:start]  # the bootloader and the partition table
        self._application = _load(file[start:])
        self.segments: list[Segment] = []
        for piece in sorted(self._application.segments, key=lambda piece: piece.addr):
            if self.segments and self.segments[-1].end == piece.addr:  # split, to fill a gap
                self.segments[-1].data += piece.data
            elif piece.addr != _PADDING:
                self.segments.append(Segment(piece.addr, piece.data))

    def segment_at(self, address: int) -> Segment:
        for segment in self.segments:
            if segment.address <= address < segment.end:
                return segment
        raise ImageError(f"the image has nothing at {address:#x}")

    def read(self, address: int, size: int) -> bytes:
        segment = self.segment_at(address)
        start = address - segment.address
        return bytes(segment.data[start : start + size])

    def word(self, address: int) -> int:
        return int.from_bytes(self.read(address, 4), "little")

    def set_word(self, address: int, value: int) -> None:
        segment = self.segment_at(address)
        start = address - segment.address
        segment.data[start : start + 4] = words(value)

    def file(self) -> bytes:
        self._application.segments = [
            ELFSection(b"", segment.address, bytes(segment.data), 0) for segment in self.segments
        ]
        application = self._application.save(None)
        if (excess := len(application) - self.partition.size) > 0:
            raise ImageError(f"the firmware is {excess} bytes too large for the image")
        return self.head + application


def _application_partition(file: bytes) -> Partition:
    for row in map(Partition._make, _PARTITION_ROW.iter_unpack(file[_PARTITION_TABLE])):
        if row.magic == _PARTITION_MAGIC and row.type == _APPLICATION:
            return row
    raise ImageError("the image has no partition for an application")


def _load(data: bytes) -> Any:
    """An application, if it passes the checks that the bootloader will make."""
    try:
        application: Any = LoadFirmwareImage("esp32", data)
    except FatalError as error:
        raise ImageError(f"esptool cannot read the image: {error}") from error
    if application.checksum != application.calculate_checksum():
        raise ImageError("the image's checksum is wrong")
    if application.stored_digest != application.calc_digest:
        raise ImageError("the image's hash is wrong")
    for piece in application.segments:
        in_file = piece.file_offs + _SEGMENT_HEADER
        if application.is_flash_addr(piece.addr) and (piece.addr - in_file) % _PAGE:
            raise ImageError(f"the segment at {piece.addr:#x} is not aligned with the flash")
    return application
