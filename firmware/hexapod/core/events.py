"""What the robot says unasked, on every link."""

from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.link import Link

_MOST_UNSENT = const(1024)  # bytes; a link that has fallen further behind misses events


class Events:
    # once
    def __init__(self, links: "list[Link]") -> None:
        self._links = links
        self._told: dict = {}  # the last error of each part

    def announce(self, event: str) -> None:
        for link in self._links:
            if len(link.unsent) < _MOST_UNSENT:
                link.send("evt " + event)

    def is_news(self, part: str, error: Exception) -> bool:
        """An error that comes back at every tick is told once."""
        last, self._told[part] = self._told.get(part), type(error)
        return last is not type(error)

    def tell(self, part: str, error: Exception) -> None:
        if self.is_news(part, error):
            self.announce("error %s %r" % (part, error))
