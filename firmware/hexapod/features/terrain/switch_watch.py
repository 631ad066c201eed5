"""Keeping the switches honest: that of a foot in the air must be open.

A healthy switch can look bad, as when the body tips and takes a lifted foot down with it. So one
that looks bad is only a suspect, until its foot has been lifted alone.
"""

from hexapod.features.terrain.contacts import neighbours
from hexapod.features.terrain.findings import CHATTERS, NEVER_OPENS, Finding
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.features.terrain.contacts import Contacts

# Of a leg's length. A foot is clear of the ground by here, although the other legs sag. A body
# that follows it this far has tilted by about 5°.
_CLEAR = 0.09
_SOFTER = 1.3  # how much further the feet may rise, each time that this proves too little
_BRUSH_TICKS = const(3)
_LONGEST_WAIT = 0.1  # seconds, for the servos to catch up and the switch to be heard


class SwitchWatch:
    def __init__(self, contacts: "Contacts") -> None:
        self._contacts = contacts
        self.suspects: list[int] = []
        self.set_off()
        self.move_on()
        self.begin_step()

    def set_off(self) -> None:
        self._clear = _CLEAR

    def move_on(self) -> None:
        self._tested: list[int] = []  # in this place

    def begin_step(self) -> None:
        self._waited, self._ticks = 0.0, 0
        self._was_closed: list[int] = []
        self.loose_neighbour: "int | None" = None  # off the ground, while a lifted foot was on it
        # A leg for each tick of the crossing at which its switch was closed, and for each closing.
        self._closed_ticks: list[int] = []
        self._closings: list[int] = []

    def suspect(self, legs: "Sequence[int]") -> None:
        for leg in legs:
            if leg not in self.suspects and leg not in self._tested:
                self.suspects.append(leg)

    def try_again(self, leg: int) -> None:
        self.suspects.insert(0, leg)

    def next_suspect(self) -> int:
        self._tested.append(self.suspects.pop(0))
        return self._tested[-1]

    def _closed(self) -> "list[int]":
        contacts = self._contacts
        return [] if contacts.is_blind else [n for n in contacts.lifted if not contacts.open_ms[n]]

    def holds_rise(self, seconds: float) -> bool:
        """Whether the rising feet must wait for a switch to open."""
        for leg in self._closed():
            if self._contacts.is_above(leg, self._clear):
                self._waited += seconds
                return True
        return False

    def has_waited_in_vain(self) -> bool:
        return self._waited > _LONGEST_WAIT

    def judge_rise(self, is_thorough: bool) -> "int | None":
        """Those switches are wrong, or a standing foot has no hold although its own is closed.

        Returns that foot, if it is plain which.
        """
        closed, self._clear = self._closed(), self._clear * _SOFTER
        between = [leg for leg in range(6) if all([n in closed for n in neighbours(leg)])]
        if len(between) == 1 and between[0] not in self._tested:
            self._tested.append(between[0])
            return between[0]
        self.suspect(closed)
        for leg in closed if is_thorough else ():
            self.suspect(neighbours(leg))
        return None

    def listen(self) -> None:
        """At each tick for which the feet are held up."""
        closed = self._closed()
        self._ticks += 1
        self._closed_ticks += closed
        self._closings += [leg for leg in closed if leg not in self._was_closed]
        self._was_closed = closed
        for leg in neighbours(closed[0]) if closed else ():
            if self._contacts.open_ms[leg]:
                self.loose_neighbour = leg

    def finds_a_closure(self) -> bool:
        """Whether a foot that should be in the air has been pressed for more than a brush."""
        for leg in self._was_closed:
            if self._closed_ticks.count(leg) >= _BRUSH_TICKS and leg not in self._tested:
                self.suspect((leg,))
                return True
        return False

    def judge_crossing(self) -> None:
        """One closing may be a foot that has met something."""
        for leg in self._closings:
            if self._closings.count(leg) > 1 or leg in self._was_closed:
                self.suspect((leg,))

    def judge_test(self, leg: int) -> "Finding | None":
        if len(self._closed_ticks) == self._ticks > 0:
            return Finding(NEVER_OPENS, leg)
        return Finding(CHATTERS, leg) if self._closings else None
