"""Names that MicroPython's compiler treats specially, in a form that any Python can run.

A `_NAME = const(1)` is put in wherever it is used, so it takes no RAM.

`hexapod flash` compiles each function that is marked `# native` or `# viper` to machine code;
with Wi-Fi, and in the frozen image, only the second kind. Stock MicroPython with Wi-Fi has least
RAM, so there one that is marked `# viper optional` stays bytecode too.
Native code does just what the source says, faster. In viper code a variable of type int is also a
bare 32-bit number, and `ptr32(array)` and its kin give unchecked access to an array's items.

A function marked `# once` is called only once. On the board it deletes itself, to free its RAM.
"""

import sys

from hexapod import __packed__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def const(value: int) -> int:
    return value


def ptr32(items: "Any") -> "Any":
    return items


ptr8 = ptr16 = ptr32


def _name_on_board(name: str) -> str:
    """Packing leaves no folders in `hexapod`."""
    return "hexapod." + (name.replace(".", "_") if __packed__ else name)


def import_module(name: str) -> "Any":
    """One of the firmware's that no `import` statement names, such as "features.battery"."""
    name = _name_on_board(name)
    __import__(name)
    return sys.modules[name]


def forget_module(name: str) -> None:
    """Free its RAM. The next import loads it again."""
    name = _name_on_board(name)
    package, _, last = name.rpartition(".")
    if sys.modules.pop(name, None):
        setattr(sys.modules[package], last, None)


_open_files: list = []  # for good, as opening one takes much of a tick


def stored_text(at: int, size: int) -> str:
    """Packing leaves each message in a file, and puts a call of this in its place."""
    if not _open_files:
        _open_files.append(open("hexapod/messages.txt", "rb"))
    _open_files[0].seek(at)
    return _open_files[0].read(size).decode()
