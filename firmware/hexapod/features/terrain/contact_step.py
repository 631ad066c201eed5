"""One step by feel, in three phases.

Its feet rise; they cross to their landings while the body moves on; and each goes down until its
switch closes. The body is still in the first and the last, so the step can be taken back exactly.
"""

from hexapod.features.terrain.contact_plan import PEAK, SHORTEST_CROSSING
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.features.terrain.contacts import Contacts
    from hexapod.motion.odometer import Odometer
    from hexapod.motion.step import Foot

RISING = const(0)
CROSSING = const(1)
DOWN = const(2)  # the feet are feeling for the ground, or have found it

_SHORTEST_RISE = 0.1  # seconds


class ContactStep:
    def __init__(
        self, feet: "list[Foot]", contacts: "Contacts", speed: float, odometer: "Odometer"
    ) -> None:
        self._feet, self._contacts, self._speed = feet, contacts, speed
        self._odometer = odometer
        self.phase = DOWN
        self.legs: "Sequence[int]" = ()
        self.starts = [foot.at for foot in feet]  # where the feet were before it
        self.part = 1.0  # of the present phase's way
        self._stop_feet()

    def _stop_feet(self) -> None:
        for foot in self._feet:
            foot.landing = foot.at

    def rise(self, legs: "Sequence[int]", tops: "list[float]") -> None:
        """`tops` has a height for each of the six feet."""
        contacts = self._contacts
        self._odometer.update([self._feet[leg] for leg in range(6) if leg not in legs])
        contacts.lift(legs)
        self.legs, self._tops = legs, tops
        self.starts = [foot.landing for foot in self._feet]
        way = max([abs(tops[leg] - contacts.heights[leg]) for leg in legs])
        self._begin(RISING, way, _SHORTEST_RISE)

    def cross(
        self, landings: "list[complex]", beyond: float, shortest: float = SHORTEST_CROSSING
    ) -> None:
        """The lifted feet go `beyond` mm further from the body, to feel for the ground there."""
        feet = self._feet
        self._from, self._to = [foot.at for foot in feet], list(landings)
        for foot, landing in zip(feet, landings):
            foot.landing = landing
        for leg in self.legs:
            self._to[leg] += feet[leg].home * (beyond / abs(feet[leg].home))
        way = max([abs(end - start) for start, end in zip(self._from, self._to)])
        self._begin(CROSSING, way, shortest)
        self._tops = self._from_heights

    def sink_to(self, heights: "list[float]") -> None:
        """Have the lifted feet come down to these in the crossing that has just begun."""
        self._tops = [min(pair) for pair in zip(self._from_heights, heights)]

    def go_down(self) -> None:
        self._contacts.probe()
        if self.part < 1.0:
            self._stop_feet()
        self.phase = DOWN

    def settle(self) -> None:
        """Each foot that has felt the ground comes in to its landing, before it bears weight."""
        for leg in self.legs:
            if leg not in self._contacts.probing:
                foot = self._feet[leg]
                foot.at = foot.landing

    def finish(self) -> None:
        """It can no longer be taken back."""
        self.legs = ()

    def put_back(self) -> None:
        """Instead of going on with the rise."""
        self._contacts.put_back()
        self.legs, self.phase = (), DOWN

    def _begin(self, phase: int, way: float, shortest: float) -> None:
        self.phase, self._clock, self.part = phase, 0.0, 0.0
        self._from_heights = list(self._contacts.heights)
        self._seconds = max(shortest, PEAK * way / self._speed)

    def advance(self, seconds: float) -> bool:
        """Rise or cross. It is true at the end of either."""
        self._clock += seconds
        time = self._clock / self._seconds
        part = self.part = time * time * (3.0 - 2.0 * time) if time < 1.0 else 1.0
        if self._tops is not self._from_heights:
            for leg in self.legs:
                start = self._from_heights[leg]
                self._contacts.hold_up(leg, start + (self._tops[leg] - start) * part)
        if self.phase == CROSSING:
            for leg in range(6):
                foot, start = self._feet[leg], self._from[leg]
                foot.at = start + (self._to[leg] - start) * part
        return part == 1.0
