"""The two built-ins with which a program's loops take time; sim/programs.py puts them in."""

from .chip import chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

_LAP_US = 10  # about what the chip takes for a short loop in bytecode


def _lap() -> bool:
    chip().spend(_LAP_US)
    return True


def _laps(items: "Iterable") -> "Iterator":
    for item in items:
        _lap()
        yield item


BUILTINS = {"_lap": _lap, "_laps": _laps}
