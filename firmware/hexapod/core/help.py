"""The `help` command. The tools write its text to flash, from each command's docstring."""

from hexapod.core.table import command
from hexapod.kinematics import Refusal
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hexapod.core.core import Core
    from hexapod.core.link import Link

# It starts with the size of the list of commands, and that list as it is sent. Then each command
# has a line, and indented details under it.
_FILE = "hexapod/commands/help.txt"
_SIZE_DIGITS = const(4)
_PIECE = const(320)  # bytes: fewer reads are quicker, but larger ones break up a tight heap
_SPACE = const(32)


def _pieces() -> "Iterator[list[bytes]]":
    """Some lines at a time: a full heap has no gap for the whole file."""
    with open(_FILE, "rb") as file:
        file.seek(_SIZE_DIGITS + int(file.read(_SIZE_DIGITS)))
        rest = b""
        while piece := file.read(_PIECE):
            lines = (rest + piece).split(b"\n")
            rest = lines.pop()
            yield lines


@command("help", ("[COMMAND]", None))
def help(core: "Core", link: "Link", values: dict) -> None:
    """List the commands, or say more of one."""
    words = values["[COMMAND]"]
    if not words:  # in one read, as an `off` waits for this tick
        with open(_FILE, "rb") as file:
            return link.send(file.read(int(file.read(_SIZE_DIGITS))).decode())
    found, wanted = [], False
    for lines in _pieces():
        for line in lines:
            if line[0] != _SPACE:
                wanted = line.startswith(words[0].encode() + b" ")
            if wanted:
                found.append(line)
    if not found:
        raise Refusal("syntax", "no command '%s'; try help" % words[0][:24])
    link.send("# " + b"\r\n# ".join(found).decode())
