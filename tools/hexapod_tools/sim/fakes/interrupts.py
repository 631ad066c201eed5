"""What happens by itself as the clock runs, and the callbacks that wait for their turn."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

NEVER = 1 << 61
_MOST_WAITING = 8  # MicroPython's scheduler drops any more


class Interrupts:
    def __init__(self) -> None:
        self._alarms: dict[Any, int] = {}  # the µs at which each part's `ring` is to be called
        self.next_at = NEVER
        self.waiting: list[tuple[Callable, object]] = []  # each callback, and its argument
        self.in_callback = self.disabled = False

    def set_alarm(self, part: "Any", at: int) -> None:
        """A part has one alarm at most, and none at NEVER."""
        self._alarms[part] = at
        self.next_at = min(self._alarms.values())

    def ring(self) -> None:
        part = min(self._alarms, key=lambda each: self._alarms[each])
        self.set_alarm(part, NEVER)
        part.ring()

    def schedule(self, callback: "Callable", argument: object) -> bool:
        has_room = len(self.waiting) < _MOST_WAITING
        if has_room:
            self.waiting.append((callback, argument))
        return has_room
