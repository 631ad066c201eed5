"""What programs say to the links: their prints, and how they ended."""

from hexapod.core.link import MOST_UNREAD
from hexapod.core.parse import MAX_LINE
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.link import Link

# How many bytes a link may have to send, with the new line. Prints must leave its commands served.
FOR_A_PRINT = MOST_UNREAD - 24  # less the length of `evt lost`
FOR_AN_ENDING = const(4096)  # more than any reply, so only a link that has long been deaf misses it

_lost: "dict[Link, int]" = {}  # the lines that each link has missed, until it has been told


def say(links: "list[Link]", event: str, text: str, most_unsent: int) -> None:
    line = "evt " + event + text[:MAX_LINE].replace("\r", " ").replace("\n", " ")
    most_unsent -= len(line.encode())
    for link in links:
        if len(link.unsent) < most_unsent:
            _tell_loss(link)
            link.send(line)
        else:
            _lost[link] = _lost.get(link, 0) + 1


def tell_losses(ms: int) -> None:
    """To a link that has caught up."""
    for link in _lost:
        if not link.unsent:
            return _tell_loss(link)


def _tell_loss(link: "Link") -> None:
    if link in _lost:
        link.send("evt lost lines=%d" % _lost[link])
        del _lost[link]
