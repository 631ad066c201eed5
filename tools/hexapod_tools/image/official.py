"""The one MicroPython image that the firmware can be frozen into, and where things are in it.

The file has no symbols, so each address says how it can be found again in another release.
"""

import hashlib
from pathlib import Path
from typing import NamedTuple

from hexapod_tools.errors import FileError

NAME = "ESP32_GENERIC-20251209-v1.27.0.bin"
URL = f"https://micropython.org/resources/firmware/{NAME}"
SHA256 = "aa4be80ec695911ba0f13f7558e559ce540f90efbf40c23b853ca49162136b9f"
_SIZE = 1_759_456  # bytes

# The starts of the three segments that grow.
FLASH_DATA = 0x3F400020
FLASH_CODE = 0x400D0020
IRAM = 0x40080000
IRAM_END = 0x400A0000  # of the RAM that can hold nothing but code

# Objects that frozen constants refer to. The table of built-ins has each of them after its name.
TYPE_STR = 0x3F420AC8
TYPE_BYTES = 0x3F420A98
TYPE_INT = 0x3F420490
TYPE_FLOAT = 0x3F420268
TYPE_COMPLEX = 0x3F41FCA4
TYPE_TUPLE = 0x3F420B38
ELLIPSIS = 0x3F42EAC0
FUNCTION_TABLE = 0x3F42E424  # mp_fun_table, for machine code. It starts with None, False and True


class Word(NamedTuple):
    """A word that freezing changes."""

    at: int
    value: int  # in the official file


# The last of MicroPython's pools of names. Each points back at the one before; the first has
# "__dir__" as its third name.
LAST_POOL = Word(at=0x400D17A4, value=0x3F42C5F8)
# mp_frozen_names, which has "_boot.py" in it, and mp_frozen_mpy_content, in the next word.
MODULE_NAMES = Word(at=0x4010F898, value=0x3F426CAC)
MODULES = Word(at=0x4010F89C, value=0x3F426C3C)
# ESP-IDF maps other parts of the flash after these two ends. Several words hold the first value:
# _rodata_reserved_end is the one that follows FLASH_DATA. The compiler has added PAGE_ROUNDING to
# _instruction_reserved_end.
PAGE_ROUNDING = 0xFFFF
FLASH_DATA_END = Word(at=0x4014DE6C, value=0x3F43F520)
FLASH_CODE_END = Word(at=0x4014DE80, value=0x4020C3B8 + PAGE_ROUNDING)
# In ESP-IDF's table of the regions that its allocator leaves alone, this follows IRAM.
IRAM_RESERVED_END = Word(at=0x3F43F42C, value=0x4009D5A0)
# MICROPY_GC_INITIAL_HEAP_SIZE. The one instruction that loads it, at 0x400F6BCC in mp_task, is
# followed by the call to malloc.
HEAP_SIZE = Word(at=0x400D0E90, value=56 * 1024)


def is_official(data: bytes) -> bool:
    return hashlib.sha256(data).hexdigest() == SHA256


def read_official(path: Path) -> bytes:
    """The file's content. Any other file is refused, as the addresses would be wrong for it."""
    cure = f"Fetch {NAME} from {URL}"
    try:
        with path.open("rb") as file:
            data = file.read(_SIZE + 1)
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}. {cure}") from error
    if not is_official(data):
        raise FileError(
            f"{path} is not MicroPython 1.27.0 for the ESP32_GENERIC, by its SHA-256. It may be for"
            f" another version or board, or a download that was cut short or damaged. {cure}"
        )
    return data
