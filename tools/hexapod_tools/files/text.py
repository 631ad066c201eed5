"""Reading text files however an editor saved them."""

import codecs
import re
from pathlib import Path

from hexapod_tools.errors import FileError


def read_text(path: Path) -> str:
    try:
        return decode(path.read_bytes())
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from error


def decode(data: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending, as text with LF."""
    if encoding := _wide_encoding(data):
        data = data.decode(encoding, "replace").encode()
    lines = re.split(rb"\r\n|\r|\n", data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a"))
    return "\n".join(_decode_line(line) for line in lines)


def _wide_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no mark, UTF-16 shows as a zero in every other byte.
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) * 0.4 and min(even, odd) < len(data) * 0.05:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")
