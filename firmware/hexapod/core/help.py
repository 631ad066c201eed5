"""The `help` command. The tools write its text to flash, from each command's docstring."""

from hexapod.core.table import command
from hexapod.kinematics import Refusal
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hexapod.core.core import Core
    from hexapod.core.link import Link

_FILE = "hexapod/commands/help.txt"  # each command has a line, and indented details under it
_PIECE = const(512)  # bytes


def _lines() -> "Iterator[bytes]":
    """Read in pieces: a full heap has no gap for the whole file."""
    with open(_FILE, "rb") as file:
        rest = b""
        while piece := file.read(_PIECE):
            *lines, rest = (rest + piece).split(b"\n")
            yield from lines


@command("help", ("[COMMAND]", None))
def help(core: "Core", link: "Link", values: dict) -> None:
    """List the commands, or say more of one."""
    words = values["[COMMAND]"]
    found, wanted = [], not words
    for line in _lines():
        detail = line.startswith(b" ")
        if words and not detail:
            wanted = line.startswith(words[0].encode() + b" ")
        if wanted and (words or not detail):
            found.append(b"# " + line)
    if not found:
        raise Refusal("syntax", "no command '%s'; try help" % words[0][:24])
    link.send(b"\r\n".join(found).decode())
