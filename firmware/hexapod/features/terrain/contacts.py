"""The feet on uneven ground, or feeling for it: how high each is, and what its switch says.

Heights are from the floor that plans assume. The lengths named here are shares of a leg's length.
"""

from collections import namedtuple

from hexapod.features.ground import shrunk
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.motion.step import Foot

# The heights that the feet keep between, and the one that they are kept around, in mm.
Window = namedtuple("Window", ["bottom", "middle", "top"])
# What a foot has found out, for whoever is in charge to take: `kind` is one of the three below.
Finding = namedtuple("Finding", ["kind", "leg"])
NO_FLOOR = "no floor"
NEVER_CLOSES = "never closes"
NEVER_OPENS = "never opens"

LAG = 0.06  # seconds from sending a pulse to hearing the switch that it closed
_DEEPEST = 0.28  # ground this far below where a foot last stood is no floor
_WIDEST_SPAN = 0.34  # between the highest foot and the lowest; beyond it the body has to lean
_CENTRED = 0.002  # the body's height is left alone within this, so that the servos can rest
_RECENTRING = 3.0  # of the body's error in height, in a second
_FOLLOWING = 1.5  # of the ground's slope under the feet, in a second, with no IMU to level by
_WELL_UP = 0.03  # a lifted foot has begun to hand its load over by here
_SEEK = 0.4  # of the probing speed, for a standing foot that has lost the ground

# How long a switch must be open to mean something.
_SLIPPED_MS = const(40)  # under one of the few feet that bear the weight during a step
_JACKED_MS = const(60)  # under both neighbours of a foot that is pushing down
_LOST_MS = const(120)  # under any standing foot: a lightly loaded one opens for less


class Contacts:
    def __init__(
        self,
        feet: "list[Foot]",
        heights: "Sequence[float]",
        open_ms: "list[int]",
        length: float,
        window: Window,
        probe_speed: float,
    ) -> None:
        """The feet start at `heights`. `open_ms` is that of the switches, which it only reads."""
        self._feet, self.open_ms, self._length = feet, open_ms, length
        self.heights = list(heights)
        self.grounds = list(heights)  # where each foot stands, or last stood
        self.window, self._probe_speed = window, probe_speed
        self.lifted: "Sequence[int]" = ()  # the feet that the ContactWalker has in the air
        self.probing: list[int] = []  # those that are going down
        self._landing: "Sequence[int]" = ()  # of those, the ones that come from a step
        self._hanging: list[int] = []  # those that have reached for the ground in vain
        self._blind = False  # the switches are not to be believed
        self.at_edge = False  # it has met a drop, and is still beside it
        self._held = False  # the robot is in the air
        self.limited = False
        self._finding: "Finding | None" = None

    def trust(self, is_trusted: bool) -> None:
        self._blind = not is_trusted

    def take_finding(self) -> "Finding | None":
        finding, self._finding = self._finding, None
        return finding

    def set_off(self, window: "Window | None") -> None:
        """A new walk leaves any drop behind."""
        self.window, self.at_edge = window or self.window, False

    def forget_hanging(self) -> None:
        self._hanging = []

    def hold_up(self, leg: int, height: float) -> None:
        """Of a lifted foot."""
        self.heights[leg] = height

    def shrink(self, share: float) -> None:
        self.heights = shrunk(self.heights, share)

    def lift(self, legs: "Sequence[int]") -> None:
        self.lifted = legs
        self.probing = [leg for leg in self.probing if leg not in legs]

    def probe(self) -> None:
        """Send the lifted feet down."""
        self._landing, self.lifted = self.lifted, ()
        self.probing += self._landing

    def put_back(self) -> None:
        """The same, for feet that are still right over where they stood."""
        for leg in self.lifted:
            self.heights[leg] = self.grounds[leg]
        self.lifted = ()

    def slipped(self) -> bool:
        """Whether one of only three standing feet has lost the ground. It feels for it again.

        Of more than three, one often bears no weight. Nor may it until the others are well up.
        """
        found = False
        if len(self.lifted) == 3 and self._is_well_up() and not (self._blind or self._held):
            for leg in range(6):
                if self.open_ms[leg] > _SLIPPED_MS and leg not in self.lifted:
                    found = True
                    if leg not in self.probing:
                        self.probing.append(leg)
        return found

    def _is_well_up(self) -> bool:
        leg = self.lifted[0]
        return self.heights[leg] - self.grounds[leg] > _WELL_UP * self._length

    def find(self, kind: str, leg: int) -> None:
        if not (self._blind or (self.at_edge and kind == NO_FLOOR)):
            self._finding, self._blind = Finding(kind, leg), kind != NO_FLOOR

    def find_edge(self, leg: int) -> None:
        self.find(NO_FLOOR, leg)
        self.at_edge = True

    def give_up(self, leg: int) -> None:
        """Let a foot hang, level with the rest."""
        self.heights[leg] = self.grounds[leg]
        self.probing.remove(leg)
        self._hanging.append(leg)

    def seek(self) -> None:
        """Have each standing foot that is not on the ground reach for it."""
        for leg in range(6):
            if self.open_ms[leg] > _LOST_MS and not self._blind:
                if not (leg in self.lifted or leg in self.probing or leg in self._hanging):
                    self.probing.append(leg)

    def advance(self, seconds: float, tip: "complex | None", held: bool) -> "int | None":
        """Probe, and keep the body level and at its height. Returns a leg that finds no floor.

        `tip` is the change of slope that levelling asks for. `held` is for a robot in the air.
        """
        crouch, lost, self._held = 0.0, None, held
        for leg in list(self.probing):
            speed = self._probe_speed * (1.0 if leg in self._landing else _SEEK)
            drop = self.grounds[leg] - self.heights[leg]
            if (self._blind or held) and drop < 0 and self.heights[leg] > self.window.bottom:
                self._lower(leg, speed * seconds)
            elif self._blind or held:  # the ground is taken to be where it was
                self._land(leg)
            elif not self.open_ms[leg]:
                if leg in self._landing:  # one that had lost the ground had better press on it
                    self.heights[leg] += speed * LAG  # it was sent this much too far meanwhile
                self._land(leg)
            elif self._is_jacking(leg):
                self.find(NEVER_CLOSES, leg)
            elif drop > _DEEPEST * self._length or self._is_at_the_end(leg):
                lost = leg
            else:
                crouch = max(crouch, self._lower(leg, speed * seconds))
        if not held:
            self._carry_body(seconds, tip, crouch)
        return lost

    def _lower(self, leg: int, by: float) -> float:
        """Returns how far the body must crouch instead, if the leg is at the window's bottom."""
        possible = max(0.0, min(by, self.heights[leg] - self.window.bottom))
        self.heights[leg] -= possible
        return by - possible

    def _land(self, leg: int) -> None:
        self.probing.remove(leg)
        self.grounds[leg] = self.heights[leg]
        self._landing = [each for each in self._landing if each != leg]

    def _is_jacking(self, leg: int) -> bool:
        """It is the last foot that goes down, and both its neighbours are coming off the ground."""
        if self.probing != [leg] or self.lifted or self.at_edge:
            return False
        return min(self.open_ms[leg - 1], self.open_ms[leg - 5]) > _JACKED_MS

    def _is_at_the_end(self, leg: int) -> bool:
        return self.heights[leg] <= self.window.bottom and max(self.grounds) > self.window.top

    def _carry_body(self, seconds: float, tip: "complex | None", crouch: float) -> None:
        """Move the ground under all the feet as one piece, which moves the body the other way.

        Contact always lags the command, so a body that only followed its feet would sink. This
        anchors it half way between the highest ground and the lowest.
        """
        window, lowest, highest = self.window, min(self.grounds), max(self.grounds)
        rise = crouch
        if not crouch:
            error = max(window.middle - (lowest + highest) / 2, window.bottom - lowest)
            rise = _RECENTRING * seconds * error if abs(error) > _CENTRED * self._length else 0.0
        self.limited = highest - lowest > _WIDEST_SPAN * self._length
        if tip is None or self.limited:
            tip = self.slope() * (-_FOLLOWING * seconds)
        along_x, along_y = tip.real, tip.imag
        for leg in range(6):
            at = self._feet[leg].at
            change = rise + at.real * along_x + at.imag * along_y
            self.grounds[leg] += change
            at_bottom = crouch and leg in self.probing and self.heights[leg] <= window.bottom
            if not (leg in self.lifted or at_bottom):
                self.heights[leg] += change

    def slope(self) -> complex:
        """About that of the plane through the feet: exactly, if they stand evenly round."""
        mean, moment, spread = sum(self.grounds) / 6, 0j, 0.0
        for foot, ground in zip(self._feet, self.grounds):
            moment += foot.home * (ground - mean)
            spread += abs(foot.home) ** 2
        return 2 * moment / spread
