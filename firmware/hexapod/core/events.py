"""What the robot says unasked: its events, and the errors of its own code."""

import io
import sys

from hexapod.native import const, forget_module, import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from hexapod.core.link import Link

_MOST_UNSENT = const(1024)  # bytes; a link that has fallen further behind misses events
_REMEMBERED = const(4)  # errors that are not told again, as each may come back at every tick
_TRACING = "core.tracing"


def traceback_of(error: "Any") -> str:
    text: "Any" = io.StringIO()  # the stubs lack its getvalue
    sys.print_exception(error, text)
    return text.getvalue()


class Events:
    # once
    def __init__(self, links: "list[Link]") -> None:
        self._links = links
        self._told: list[int] = []  # a hash of each

    def announce(self, event: str) -> None:
        for link in self._links:
            if len(link.unsent) < _MOST_UNSENT:
                link.send("evt " + event)

    def is_news(self, part: str, error: Exception) -> bool:
        """Errors differ by their message, and by where they were raised."""
        # A MemoryError's message has its size, which differs each time.
        told = hash(part if isinstance(error, MemoryError) else part + traceback_of(error))
        if told in self._told:
            return False
        self._told = [told] + self._told[: _REMEMBERED - 1]
        return True

    def tell(self, part: str, error: Exception) -> None:
        if self.is_news(part, error):
            self.announce("error %s %s" % (part, self.explain(error)))

    def explain(self, error: Exception, link: "Link | None" = None) -> str:
        """An error with its file and line. Its traceback goes to `link`, or else to USB."""
        if isinstance(error, MemoryError):  # the line that met the heap's end is not to blame
            return "MemoryError: %s" % error
        try:
            return import_module(_TRACING).explain(traceback_of(error), link or self._links[0])
        finally:
            forget_module(_TRACING)
