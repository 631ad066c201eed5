"""The map from a build's lines to the source's. The firmware's core/tracing.py reads it."""

import struct
from typing import NamedTuple

FILE = "hexapod/lines.map"  # on the board
_ROW = struct.Struct("<Hh")


class Place(NamedTuple):
    file: str
    line: int
    is_exact: bool  # or else it is somewhere in the function that starts at that line


class LineMap:
    def __init__(self, sources: dict[str, str]) -> None:
        """For the path of each source, its name inside the package. The map starts with those."""
        self.data = b""
        self._name_at = {}
        for path, name in sources.items():
            self._name_at[path] = len(self.data)
            self.data += f"hexapod/{name}\n".encode()

    def add(self, places: list[Place]) -> str:
        """The place of each line of a file, from line 0. Returns the name to give that file."""
        name = f"packed {len(self.data)}"
        for file, line, is_exact in places:
            self.data += _ROW.pack(self._name_at.get(file, 0), line if is_exact else -line)
        return name
