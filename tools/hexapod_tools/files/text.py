"""Reading text files however an editor saved them."""

import codecs
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from hexapod_tools.errors import FileError

_MB = 2**20
LARGEST_TOML = 1 * _MB  # a robot, wiring, terrain or backup file; real ones are about 2 KB
LARGEST_SCRIPT = 10 * _MB  # hours of poses, at ten a second


def read_text(path: Path, largest: int = LARGEST_SCRIPT) -> str:
    if path.is_dir():
        raise FileError(f"{path}: is a folder; name a file in it")
    try:
        with path.open("rb") as file:
            data = file.read(largest + 1)  # a pipe or a device has no size to ask for
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from error
    if len(data) > largest:
        limit = f"the limit for such a file is {largest // _MB} MB"
        raise FileError(f"{path}: too large: {limit}. Is it the right file?")
    return decode(data)


def piped_lines(stream: BinaryIO) -> Iterator[str]:
    """Each line as it comes. There may be any number, but none larger than a whole script."""
    while data := stream.readline(LARGEST_SCRIPT + 1):
        if len(data) > LARGEST_SCRIPT:
            limit = f"the limit is {LARGEST_SCRIPT // _MB} MB"
            raise FileError(f"standard input: a line is too large: {limit}. Is it text?")
        yield from decode(data).split("\n")


def decode(data: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending, as text with LF."""
    if encoding := _wide_encoding(data):
        data = data.decode(encoding, "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return "\n".join(map(_decode_line, data.split(b"\n")))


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
