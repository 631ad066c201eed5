"""Making room on the heap: unloading code, and keeping a large gap at its end.

Work that fills the heap with garbage leaves what lasts scattered all over it. A long string may
then find no room, and the heap would grow into the RAM that a radio needs for its packets.
"""

import gc
import sys

from hexapod.native import const

_BETWEEN_COLLECTIONS = const(7000)  # bytes


def pack_heap(on: bool) -> None:
    """While this is on, work is slower, and what it keeps lies near the heap's start."""
    gc.threshold(_BETWEEN_COLLECTIONS if on else -1)


def unload_cal() -> None:
    """For when calibrating is over. Its next use loads it again."""
    if sys.modules.pop("hexapod.commands.cal", None):
        sys.modules["hexapod.commands"].cal = None  # type: ignore
