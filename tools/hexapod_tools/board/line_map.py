"""The map from a build's lines to the source's. The firmware's core/tracing.py reads it."""

import struct
from collections.abc import Iterable

FILE = "hexapod/lines.map"  # on the board
_ROW = struct.Struct("<HH")


class LineMap:
    def __init__(self, sources: Iterable[str]) -> None:
        """It starts with the names of the sources, such as "hexapod/app.py"."""
        self.data = b""
        self._name_at = {}
        for name in sources:
            self._name_at[name] = len(self.data)
            self.data += name.encode() + b"\n"

    def add(self, places: list[tuple[str, int]]) -> str:
        """The source and line of each line of a file, from line 0. Returns the name to give it."""
        name = f"packed {len(self.data)}"
        self.data += b"".join(_ROW.pack(self._name_at[file], line) for file, line in places)
        return name
