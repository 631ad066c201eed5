"""The feet on uneven ground, or feeling for it: how high each is, and what its switch says.

Heights are from the floor that plans assume. The lengths named here are shares of a leg's length.
"""

from hexapod.features.ground import shrunk
from hexapod.features.terrain.carrier import Carrier, fitted_slope
from hexapod.features.terrain.contact_plan import LAG, make_window
from hexapod.features.terrain.findings import (
    NEVER_CLOSES,
    NO_FLOOR,
    NO_FOOTHOLD,
    OUT_OF_REACH,
    Finding,
)
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.features.ground import Room
    from hexapod.features.terrain.contact_plan import Window
    from hexapod.motion.step import Foot

_DEEPEST = 0.28  # ground this far below where a foot last stood is no floor
_HIGHEST = 0.195  # ground this far above it is more likely a switch that has stuck
_PAST_A_STAIR = 0.25  # a leg that runs out before this cannot tell a drop from a stair of 0.2
_DEEPEST_SEEK = 0.08  # a standing foot that finds nothing by here may have another leg's switch
_GIVING_WAY = 0.02  # at each try to bring a foot in the air within reach
_WELL_UP = 0.03  # a lifted foot has begun to hand its load over by here

_SEEK = 0.4  # of the probing speed, for a standing foot that has lost the ground

# How long a switch must be open to mean something.
_SLIPPED_MS = const(40)  # under one of the few feet that bear the weight during a step
_JACKED_MS = const(60)  # under both neighbours of a foot that is pushing down
_LOST_MS = const(120)  # under any standing foot: a lightly loaded one opens for less
_HOLDING_TICKS = const(2)  # for which it must stay closed under a foot that has come down


def neighbours(leg: int) -> "tuple[int, int]":
    return (leg + 1) % 6, (leg + 5) % 6


class Contacts:
    def __init__(
        self,
        feet: "list[Foot]",
        heights: "Sequence[float]",
        open_ms: "list[int]",
        length: float,
        probe_speed: float,
    ) -> None:
        """The feet start at `heights`. `open_ms` is that of the switches, which it only reads."""
        self._feet, self.open_ms, self._length = feet, open_ms, length
        self.heights = list(heights)
        self.grounds = list(heights)  # where each foot stands, or last stood
        self.window, self._probe_speed = make_window(length), probe_speed
        self.lifted: "Sequence[int]" = ()  # the feet that a step has in the air
        self.probing: list[int] = []  # those that are going down
        self._landing: list[int] = []  # of those, the ones that come from a step
        self._at_limit: list[int] = []  # and the ones that the solver could take no further
        self._touching: list[int] = []  # a leg for each tick that it has touched the ground
        self._is_cramped = False  # a standing leg has met a limit since the last was sent down
        self._probed = 0.0  # mm that they have been sent since, so that none can try for ever
        self._up_for = 0.0  # seconds since the lifted feet were well up
        self.hanging: list[int] = []  # the feet that have reached for the ground in vain
        self._too_high: list[int] = []
        self.is_blind = False  # the switches are to be ignored
        self.carrier = Carrier(feet, length)

    def set_window(self, window: "Window") -> None:
        self.window = window

    def hold_up(self, leg: int, height: float) -> None:
        """Of a lifted foot."""
        self.heights[leg] = height

    def give_way(self, leg: int, share: float) -> None:
        """This leg is out of reach. If it stands, so that it cannot move alone, all shrink."""
        if leg in self.lifted or leg in self.probing:
            height, most = self.heights[leg], _GIVING_WAY * self._length
            if height < 0 and leg in self.probing:
                self._at_limit.append(leg)
            self.heights[leg] = share * height - max(-most, min(share * height, most))
            if height:
                return
        self._is_cramped = True
        self.heights, self.grounds = shrunk(self.heights, share), shrunk(self.grounds, share)

    def relax(self, share: float) -> None:
        """Ease the feet back toward a flat floor, as the belly needs for its rest."""
        self.probing, self.hanging = [], []
        self.heights = shrunk(self.heights, share)
        self.grounds = list(self.heights)

    def lift(self, legs: "Sequence[int]") -> None:
        self.lifted = legs
        for leg in legs:
            self._end_probe(leg)
        self.hanging = [leg for leg in self.hanging if leg not in legs]

    def probe(self) -> None:
        """Send the lifted feet down."""
        for leg in self.lifted:
            self._send_down(leg)
            self._landing.append(leg)
        self.lifted = ()

    def _send_down(self, leg: int) -> None:
        self._end_probe(leg)
        self.probing.append(leg)
        self._is_cramped, self._probed = False, 0.0

    def put_back(self) -> None:
        """Send them straight to where they stood, as they are still right over it."""
        for leg in self.lifted:
            self.heights[leg] = self.grounds[leg]
        self.lifted = ()

    def have_all_touched(self) -> bool:
        """Each foot that was going down has landed, or has slid off something."""
        return all([self.open_ms[n] and n in self._touching for n in self.probing])

    def go_on_down(self, leg: int) -> None:
        """Of a foot that has slid off something."""
        self._touching = [each for each in self._touching if each != leg]

    def take_too_high(self) -> "list[int]":
        """The feet that have landed on something higher than the robot can climb."""
        legs, self._too_high = self._too_high, []
        return legs

    def guess_ground(self, leg: int) -> None:
        """For a foot whose switch cannot be believed: it is no higher than both its neighbours'."""
        highest = max([self.grounds[other] for other in neighbours(leg)])
        self.grounds[leg] = min(self.grounds[leg], highest)

    def give_up(self, leg: int) -> None:
        """Let a foot hang, level with the rest."""
        self.heights[leg] = self.grounds[leg]
        self._end_probe(leg)
        self.hanging.append(leg)

    def slipped(self) -> "int | None":
        """One of only three standing feet that has lost the ground.

        Of more than three, one often bears no weight. Nor may it until the others are well up.
        """
        if self._up_for > _SLIPPED_MS / 1000 and len(self.lifted) == 3 and not self.is_blind:
            for leg in range(6):
                if self.open_ms[leg] > _SLIPPED_MS and leg not in self.lifted:
                    return leg
        return None

    def is_above(self, leg: int, share: float) -> bool:
        """Whether a foot is higher than where it stood, by this share of a leg's length."""
        return self.heights[leg] - self.grounds[leg] > share * self._length

    def seek(self) -> None:
        """Have a standing foot that is not on the ground reach for it.

        They take turns, so that one with a bad switch shows itself by lifting its neighbours.
        """
        for leg in range(6):
            if self.open_ms[leg] > _LOST_MS and not (self.probing or self.is_blind):
                if not (leg in self.lifted or leg in self.hanging):
                    self._send_down(leg)

    def advance(
        self, seconds: float, tip: "complex | None", is_blind: bool, room: "Room"
    ) -> "Finding | None":
        """Probe, and keep the body level and at its height. Returns a foot that cannot land.

        `tip` is the change of slope that levelling asks for.
        """
        self.is_blind = is_blind
        is_up = self.lifted and self.is_above(self.lifted[0], _WELL_UP)
        self._up_for = self._up_for + seconds if is_up else 0.0
        self._probed += self._probe_speed * seconds
        wanted, stretched, finding = 0.0, 0, None
        for leg in list(self.probing):
            is_landing = leg in self._landing
            speed = self._probe_speed * (1.0 if is_landing else _SEEK)
            if is_blind:
                self._land_blind(leg, speed * seconds)
            elif not self.open_ms[leg]:
                self._touch(leg, speed)
            elif is_landing and leg in self._touching:
                finding = finding or Finding(NO_FOOTHOLD, leg)
            elif self._is_jacking(leg) or not (is_landing or self.is_above(leg, -_DEEPEST_SEEK)):
                finding = Finding(NEVER_CLOSES, leg)
            elif not self.is_above(leg, -_DEEPEST) or self._probed > self._length:
                finding = self._lost(leg)
            elif self._is_stretched(leg):
                wanted, stretched = speed * seconds, leg
            else:
                self.heights[leg] -= speed * seconds
        if not wanted:
            rise, tip = self.carrier.carry(self.grounds, self.window, room, tip, seconds)
            self._move_ground(rise, tip, False)
        elif not self._reach_further(stretched, wanted, seconds, room):
            if stretched in self._landing:
                return finding or self._lost(stretched)
            self.give_up(stretched)  # as in a pose that leaves it no reach to seek with
        return finding

    def _reach_further(self, leg: int, by: float, seconds: float, room: "Room") -> bool:
        """For a foot at the window's bottom. It is false when there is no way left."""
        highest, highest_allowed = max(self.grounds), self.carrier.highest_ground(room)
        spare = min(self.window.top, highest_allowed) - highest
        if self._is_cramped:
            return False
        if spare >= by:  # crouch
            self._move_ground(by, 0j, True)
        elif tip := self.carrier.lean_toward(leg, self.grounds, seconds):
            self._move_ground(max(spare, -by), tip, True)
        elif room.is_tight or leg in self._at_limit:
            return False
        else:  # the window allows for any place in a stride, so here the legs may have more
            crouch = by / 2 if highest < highest_allowed else 0.0
            self._move_ground(crouch, 0j, True)
            self.heights[leg] -= by - crouch
        return True

    def _lost(self, leg: int) -> Finding:
        return Finding(OUT_OF_REACH if self.is_above(leg, -_PAST_A_STAIR) else NO_FLOOR, leg)

    def _is_stretched(self, leg: int) -> bool:
        return self.heights[leg] <= self.window.bottom or leg in self._at_limit

    def _touch(self, leg: int, speed: float) -> None:
        """The foot stops at once, but has landed only if it does not slide off under the load."""
        if self._touching.count(leg) < _HOLDING_TICKS:
            self._touching.append(leg)
            return
        if self.is_above(leg, _HIGHEST):
            self._too_high.append(leg)
        if leg in self._landing:  # one that had lost the ground had better press on it
            self.heights[leg] += speed * LAG  # it was sent this much too far meanwhile
        self.grounds[leg] = self.heights[leg]
        self._end_probe(leg)

    def _land_blind(self, leg: int, by: float) -> None:
        """The ground is taken to be where it was."""
        gap = self.grounds[leg] - self.heights[leg]
        self.heights[leg] += max(-by, min(gap, by))
        if abs(gap) <= by:
            self._end_probe(leg)

    def _end_probe(self, leg: int) -> None:
        for legs in (self.probing, self._landing, self._touching, self._at_limit):
            while leg in legs:
                legs.remove(leg)

    def _is_jacking(self, leg: int) -> bool:
        """Both its neighbours are off the ground. So it bears weight, whatever its switch says."""
        for other in neighbours(leg):
            if self.open_ms[other] <= _JACKED_MS or other in self.probing or other in self.hanging:
                return False
        return len(self.lifted) < 3

    def _move_ground(self, rise: float, tip: complex, is_crouching: bool) -> None:
        """Move the ground under all the feet as one piece, which moves the body the other way."""
        along_x, along_y = tip.real, tip.imag
        for leg in range(6):
            at = self._feet[leg].at
            change = rise + at.real * along_x + at.imag * along_y
            self.grounds[leg] += change
            is_left = is_crouching and leg in self.probing and self._is_stretched(leg)
            if not (leg in self.lifted or is_left):
                self.heights[leg] += change

    def slope(self) -> complex:
        return fitted_slope(self._feet, self.grounds)
