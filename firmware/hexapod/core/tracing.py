"""Reading a traceback. This is loaded for each error, and then freed again.

Packing joins the firmware's files, so each build writes a map of its lines. A
packed file is named "packed N", where N is the place in the map of its line 0. Each line has the
place there of its source's name, and its number in that source. A negative number is that of its
function, in a build that keeps no more.
"""

from struct import unpack

from hexapod.core.link import MOST_UNREAD
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.link import Link

_MAP = "hexapod/lines.map"
_ROW = "<Hh"
_ROW_BYTES = const(4)
_LONGEST = const(160)  # of a message


def _place(file: str, line: int) -> str:
    kind, _, start = file.partition(" ")
    try:
        if kind == "packed":
            with open(_MAP, "rb") as rows:
                rows.seek(int(start) + _ROW_BYTES * line)
                name_at, line = unpack(_ROW, rows.read(_ROW_BYTES))
                rows.seek(name_at)
                file = rows.readline().decode().strip()
    except (OSError, ValueError):  # a new frozen image, whose files have yet to be flashed
        pass
    # The simulator's files are in some folder of the computer's.
    file = file.replace("\\", "/")
    pattern = "%s line %d" if line >= 0 else "%s, in the function at line %d"
    return pattern % (file[max(0, file.rfind("hexapod/")) :], abs(line))


def explain(traceback: str, link: "Link | None") -> str:
    """Gives "FILE line N: NameError: ...". Each call is sent to `link`, or else printed."""
    places, message = [], []
    for text in traceback.split("\n")[1:]:
        if text.startswith('  File "'):  # and then: robot.py", line 12, in stand
            file, _, rest = text[len('  File "') :].partition('", line ')
            places.append(_place(file, int(rest.split(",")[0])))
        elif text:
            message.append(text)
    say = link.send if link else print
    if not link or len(link.unsent) < MOST_UNREAD:
        say("# Traceback (most recent call last):")
        for place in places:
            say("#   " + place)
    return ": ".join(places[-1:] + [" ".join(message)[:_LONGEST]])
