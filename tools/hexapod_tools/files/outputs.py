"""Telling the tools' own earlier output from a file that the user has made or edited."""

import io
import re
import zlib
from pathlib import Path
from typing import TYPE_CHECKING

from hexapod_tools import paths
from hexapod_tools.files import overwrite

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TRACE_COLUMNS = ["t_ms", *(f"{kind}{i}" for kind in ("us", "deg") for i in range(18))]
BODY_COLUMNS = ["x", "y", "z", "roll", "pitch", "heading"]  # follow those, with physics
EXTRA_COLUMN = "us_"  # last of all, one for each extra servo, with its name after this

_PNG_START = b"\x89PNG"
_PNG_END_BYTES = 12  # the chunk that must come last
_PLOT_DPI = 90


def is_trace(old: bytes) -> bool:
    legs, body = ",".join(TRACE_COLUMNS), ",".join(BODY_COLUMNS)
    return bool(re.match(rf"{legs}(,{body})?(,{EXTRA_COLUMN}[\w-]+)*\n".encode(), old))


def is_main(old: bytes) -> bool:
    """The firmware's own main.py, with no line added."""
    return old.split() == paths.MAIN.read_bytes().split()


def is_settings(old: bytes) -> bool:
    """A settings.json whose checksum still holds; see hexapod.storage."""
    first, _, rest = old.partition(b"\n")
    head = re.fullmatch(rb'\{"format": 1, "crc": (\d{1,10}), "data":', first)
    return head is not None and int(head[1]) == zlib.crc32(rest.strip())


def _sealed(data: bytes) -> bytes:
    """PNG or XML, with a checksum of itself in a comment. Any edit breaks this seal."""
    words = b"written by hexapod, crc %08x" % zlib.crc32(data)
    if not data.startswith(_PNG_START):
        return data + b"<!-- " + words + b" -->\n"
    text = b"Comment\0" + words
    chunk = len(text).to_bytes(4) + b"tEXt" + text + zlib.crc32(b"tEXt" + text).to_bytes(4)
    return data[:-_PNG_END_BYTES] + chunk + data[-_PNG_END_BYTES:]


def _is_sealed(old: bytes) -> bool:
    end = len(old) - (_PNG_END_BYTES if old.startswith(_PNG_START) else 0)
    seal_bytes = len(_sealed(old)) - len(old)
    return _sealed(old[: end - seal_bytes] + old[end:]) == old


def write_model(path: Path, xml: str) -> None:
    overwrite.write(path, _sealed(xml.encode()), _is_sealed)


def write_plot(path: Path, figure: "Figure") -> None:
    """In the format that the name's ending says. As in matplotlib, no ending means .png."""
    path = path if path.suffix else path.with_name(path.name + ".png")
    kind, image = path.suffix[1:].lower(), io.BytesIO()
    figure.savefig(image, format=kind, dpi=_PLOT_DPI)
    data = image.getvalue()
    overwrite.write(path, _sealed(data) if kind in ("png", "svg") else data, _is_sealed)
