"""Walking by feel. It takes the place of the Walker while `terrain` is on.

A step has three phases. Its feet rise above anything that the robot could climb; they cross to
their landings while the body moves on; and each goes down until its switch closes. The body is
still in the first and the last, so a step that finds no floor can be taken back exactly.
"""

from math import radians

from hexapod.features.terrain.contacts import LAG, NEVER_OPENS, Contacts, Window
from hexapod.motion.gaits import RIPPLE, TETRAPOD, TRIPOD, grounded
from hexapod.motion.stride import STILL, WalkPlan, ahead, scaled, travel
from hexapod.motion.workspace import Envelope
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.motion.gaits import Gait
    from hexapod.motion.postures import Posture
    from hexapod.motion.step import Foot
    from hexapod.motion.stride import Walk
    from hexapod.motion.workspace import Workspace

_RISING = const(0)
_CROSSING = const(1)
_DOWN = const(2)  # the feet are feeling for the ground, or have found it

# Shares of a leg's length.
_ABOVE = 0.26  # clears a step of 0.2, although the standing legs sag
_BELOW = 0.13  # to reach further down, the body crouches
_MIDDLES = (0.0, -0.03, -0.06, 0.03, -0.09)  # of the window, to try for the longest stride
_GOOD_RADIUS = 0.13
_LEAST_RADIUS = 0.06  # for less than this, the window is made smaller
_LEAST_RISE = 0.05
_DRAW_BACK = 0.08  # of a foot that has slipped over an edge
_PROBE = 0.5  # a second. Faster would push the body up before the switch was heard

_EFFORT = 0.8  # of the femur servo's speed
_PEAK = 1.5  # an S-curve's greatest speed, over its mean
_SHORTEST_RISE = 0.1  # seconds
_SHORTEST_CROSSING = 0.4  # a quicker start and stop would rock the body
_NEARLY = 1.05  # of the envelope's radius, which has that much to spare
_MOST_CATCHES = const(12)  # in one place. A foot that slides down the side of a block needs several
_STRIDE_SHARES = (1.0, 0.75, 0.5, 0.25)


def _smooth(part: float) -> float:
    return part * part * (3.0 - 2.0 * part) if part < 1.0 else 1.0


def _foot_speed(space: "Workspace") -> float:
    return _EFFORT * radians(min(space.speeds)) * space.shape.legs[0].lengths[1]


def _probe_speed(space: "Workspace") -> float:
    return min(_PROBE * space.length, _foot_speed(space) / _PEAK)


def _without_overlap(gait: "Gait") -> "Gait":
    """Ripple lifts a foot while another is still in the air. Tetrapod is its nearest kin."""
    return TETRAPOD if gait is RIPPLE else gait


def _window(space: "Workspace", size: float = 1.0) -> "tuple[Window, float]":
    """For the posture that the workspace holds: the best window, and the radius that it leaves."""
    length, best, widest = space.length, Window(0.0, 0.0, 0.0), -space.length
    for middle in _MIDDLES:
        window = Window(*[length * (middle + size * up) for up in (-_BELOW, 0, _ABOVE)])
        radius = space.radius_between(window.bottom, window.top)
        if radius > widest:
            best, widest = window, radius
        if radius > _GOOD_RADIUS * length:
            break
    if widest < _LEAST_RADIUS * length and size * _ABOVE > _LEAST_RISE:
        return _window(space, 0.75 * size)
    return best, widest


def plan_contact_walk(
    space: "Workspace", posture: "Posture", walk: "Walk", present: "WalkPlan | None"
) -> WalkPlan:
    """As stride.plan_walk. `present` is a plan for this posture and lift, if there is one."""
    if present:
        envelope, window = present.envelope, present.window
    else:
        flat = space.envelope_in(posture, walk.lift)
        window, radius = _window(space)
        radius = min(max(radius, _LEAST_RISE * flat.radius), flat.radius)
        envelope = Envelope(radius, window.top - window.middle)
    speed, (radius, lift) = _foot_speed(space), envelope
    seconds = _PEAK * lift / speed + max(_SHORTEST_CROSSING, _PEAK * 2 * radius / speed)
    seconds += lift / _probe_speed(space) + LAG
    longest = 2 * radius / grounded(_without_overlap(walk.gait))
    wanted = travel(walk.velocity, posture.stance.homes) * seconds
    stride = scaled(walk.velocity, seconds * min(1.0, longest / wanted)) if wanted else STILL
    return WalkPlan(walk, stride, 1 / seconds, envelope, window)


class ContactWalker:
    def __init__(
        self, feet: "list[Foot]", heights: "list[float]", open_ms: "list[int]", space: "Workspace"
    ) -> None:
        self.feet, self.stepping = feet, False
        self._length, self._speed = space.length, _foot_speed(space)
        window = Window(-_BELOW * space.length, 0.0, _ABOVE * space.length)
        self.contacts = Contacts(feet, heights, open_ms, space.length, window, _probe_speed(space))
        self._stride, self._gait, self._radius = STILL, TRIPOD, 0.0
        self._ceiling = self.contacts.window.top  # what lifted feet rise to
        self._confined = True  # the feet are within that radius
        self._phase, self._beat = _DOWN, 0
        self._legs: "Sequence[int]" = ()  # those of the latest step
        self._starts = [foot.at for foot in feet]  # where the feet were before it
        self._catches = 0  # steps in a row that a slip has cut short
        self._retreating = False  # that step takes the one before it back
        self._drawn_back: list[int] = []  # feet that have been, since the last step onward
        self._still_closed: list[int] = []  # lifted feet whose switches have yet to open

    # What the body asks of any walker.

    def go(self, walk_plan: WalkPlan) -> None:
        self._stride, self._gait = walk_plan.stride, _without_overlap(walk_plan.walk.gait)
        self.contacts.set_off(walk_plan.window)
        self._ceiling = self.contacts.window.top
        self.stepping = True

    def halt(self) -> None:
        self._stride = STILL

    def rehome(
        self, homes: "tuple[complex, ...]", envelope: Envelope, rate: float, gait: "Gait"
    ) -> None:
        for foot, home in zip(self.feet, homes):
            foot.home = home
        self._stride, self._gait, self._ceiling = STILL, gait, envelope.lift
        self.stepping = True
        self.contacts.set_off(None)

    def confine(self, envelope: Envelope) -> bool:
        if envelope.radius != self._radius:
            self._radius, self._confined = envelope.radius, False
        self._confined = self._confined or not self.stepping or self._fits()
        return self._confined

    def _fits(self) -> bool:
        for foot in self.feet:
            if (
                max(abs(foot.at - foot.home), abs(foot.landing - foot.home))
                > _NEARLY * self._radius
            ):
                return False
        return True

    def advance(self, seconds: float) -> None:
        contacts = self.contacts
        if self._still_closed:
            self._still_closed = [leg for leg in self._still_closed if not contacts.open_ms[leg]]
        if self._phase == _DOWN:
            if not contacts.probing:
                self._choose_step()
        elif not self._retreating and contacts.slipped():
            self._catch_itself()
        elif self._phase == _RISING:
            self._rise(self._progress(seconds))
        else:
            self._cross(self._progress(seconds))

    def adapt(self, seconds: float, tip: "complex | None", held: bool, may_seek: bool) -> None:
        """Contacts.advance: at every tick, stepping or not."""
        if may_seek and not held:
            self.contacts.seek()
        leg = self.contacts.advance(seconds, tip, held)
        if leg is not None:
            self._retreat(leg)

    # A step.

    def _choose_step(self) -> None:
        beats = self._gait.beats
        self._beat = (self._beat + 1) % len(beats)
        legs = beats[self._beat]
        if self._stride == STILL:  # only those that are not home; beside a drop, home may be in it
            away = [
                leg for leg in range(6) if self.feet[leg].is_away() and not self.contacts.at_edge
            ]
            legs = [leg for leg in legs if leg in away]
            self.stepping = bool(away)
        if legs:
            self._retreating, self._drawn_back = False, []
            self.contacts.forget_hanging()
            self._lift(legs)

    def _lift(self, legs: "Sequence[int]") -> None:
        contacts = self.contacts
        contacts.lift(legs)
        self._legs, self._still_closed = legs, list(legs)
        self._below_ground = [contacts.grounds[leg] - contacts.heights[leg] for leg in range(6)]
        way = max([self._top(leg) - contacts.heights[leg] for leg in legs])
        self._begin(_RISING, max(_SHORTEST_RISE, _PEAK * way / self._speed))

    def _top(self, leg: int) -> float:
        return max(self._ceiling, self.contacts.grounds[leg] + _LEAST_RISE * self._length)

    def _begin(self, phase: int, seconds: float) -> None:
        self._phase, self._clock, self._seconds = phase, 0.0, seconds

    def _progress(self, seconds: float) -> float:
        self._clock += seconds
        return _smooth(self._clock / self._seconds)

    def _rise(self, part: float) -> None:
        for leg in self._legs:
            start = self.contacts.grounds[leg] - self._below_ground[leg]
            self.contacts.hold_up(leg, start + (self._top(leg) - start) * part)
        if part == 1.0:
            landings = self._starts if self._retreating else self._onward()
            self._starts = [foot.at for foot in self.feet]
            for foot, landing in zip(self.feet, landings):
                foot.landing = landing
            way = max([abs(foot.landing - foot.at) for foot in self.feet])
            self._begin(_CROSSING, max(_SHORTEST_CROSSING, _PEAK * way / self._speed))

    def _onward(self) -> "list[complex]":
        """Where each foot is to be after the crossing: the lifted ones half a stance ahead."""
        homes = [foot.home for foot in self.feet]
        stride, longest = self._stride, 2 * self._radius / grounded(self._gait)
        if travel(stride, homes) > longest:  # a pose has left less room than was granted
            stride = scaled(stride, longest / travel(stride, homes))
        landings = ahead(stride, homes, grounded(self._gait) / 2)
        standing = [leg for leg in range(6) if leg not in self._legs]
        for share in _STRIDE_SHARES:  # as much as keeps the standing ones in the envelope
            shift, angle = scaled(stride, share)
            turn = (2 - 1j * angle) / (2 + 1j * angle)  # of length 1, so that no foot slips
            for leg in standing:
                landings[leg] = (self.feet[leg].at - shift / 2) * turn - shift / 2
            if all([self._may_stand_at(self.feet[leg], landings[leg]) for leg in standing]):
                return landings
        for leg in standing:
            landings[leg] = self.feet[leg].at
        return landings

    def _may_stand_at(self, foot: "Foot", point: complex) -> bool:
        return abs(point - foot.home) <= max(_NEARLY * self._radius, abs(foot.at - foot.home))

    def _cross(self, part: float) -> None:
        for leg in range(6):
            foot, start = self.feet[leg], self._starts[leg]
            foot.at = start + (foot.landing - start) * part
        if part == 1.0:
            contacts, self._phase, self._catches = self.contacts, _DOWN, 0
            contacts.probe()
            for leg in self._still_closed:
                if contacts.heights[leg] - contacts.grounds[leg] > 2 * _LEAST_RISE * self._length:
                    contacts.find(NEVER_OPENS, leg)

    # When it goes wrong.

    def _catch_itself(self) -> None:
        """A standing foot was at the very edge of something. The lifted ones are needed down."""
        self._catches += 1
        if self._catches > _MOST_CATCHES:
            self.contacts.find_edge(self.contacts.probing[0])
            self._stride = STILL
        if self._phase == _RISING:
            self.contacts.put_back()
            self._legs, self._beat = (), self._beat - 1
        else:
            self.contacts.probe()
        for foot in self.feet:
            foot.landing = foot.at
        self._phase = _DOWN

    def _retreat(self, leg: int) -> None:
        """This foot has found no floor."""
        contacts = self.contacts
        contacts.find_edge(leg)
        self._stride = STILL
        if self._phase != _DOWN:  # one retreat at a time
            return
        if leg in self._legs and not self._retreating:
            self._lift(self._legs)
        elif leg not in self._drawn_back:  # it stood here, and has slipped off
            self._drawn_back.append(leg)
            home, self._starts = self.feet[leg].home, [foot.at for foot in self.feet]
            self._starts[leg] -= home * (_DRAW_BACK * self._length / abs(home))
            self._lift((leg,))
        else:
            contacts.give_up(leg)
        self.stepping = self._retreating = True
