"""Walking by feel. It takes the place of the Walker while `terrain` is on.

A step has three phases. Its feet rise above anything that the robot could climb; they cross to
their landings while the body moves on; and each goes down until its switch closes. The body is
still in the first and the last, so a step that finds no floor can be taken back exactly.

Heights are from the floor that plans assume, and the body is level in that frame. The lengths
named here are shares of a leg's length.
"""

from collections import namedtuple
from math import radians

from hexapod.motion.gaits import RIPPLE, TETRAPOD, TRIPOD, grounded
from hexapod.motion.postures import AT_HOME
from hexapod.motion.stride import STILL, Grant, ahead, scaled, travel
from hexapod.motion.workspace import Room
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.motion.gaits import Gait
    from hexapod.motion.postures import Posture
    from hexapod.motion.step import Foot
    from hexapod.motion.stride import Stride, Walk
    from hexapod.motion.workspace import Workspace

# The heights that the feet keep between, and the one that they are kept around, in mm.
Window = namedtuple("Window", ("bottom", "middle", "top"))
# What a foot has found out, for whoever is in charge to take: `kind` is one of the three below.
Finding = namedtuple("Finding", ("kind", "leg"))
NO_FLOOR = "no floor"
NEVER_CLOSES = "never closes"
NEVER_OPENS = "never opens"

_RESTING = const(0)
_RISING = const(1)
_CROSSING = const(2)
_PROBING = const(3)

_ABOVE = 0.26  # clears a step of 0.2, although the standing legs sag
_BELOW = 0.13  # to reach further down, the body crouches
_DEEPEST = 0.28  # ground this far below where a foot last stood is no floor
_DRAW_BACK = 0.08  # of a foot that has slipped over an edge
_LEAST_RISE = 0.05
_GOOD_RADIUS = 0.13
_LEAST_RADIUS = 0.06  # for less than this, the window is made smaller
_MIDDLES = (0.0, -0.03, -0.06, 0.03, -0.09)  # to try, for the one that leaves the longest stride
_WIDEST_SPAN = 0.34  # between the highest foot and the lowest; beyond it the body has to lean

_EFFORT = 0.8  # of the femur servo's speed
_PEAK = 1.5  # an S-curve's greatest speed, over its mean
_SHORTEST_CROSSING = 0.4  # seconds: a quicker start and stop would rock the body
_PROBE = 0.5  # a second. Faster would push the body up before the switch was heard
_LAG = 0.06  # seconds from sending a pulse to hearing the switch that it closed
_SEEK = 0.4  # of the probing speed, for a standing foot that has lost the ground
_LOST_MS = const(120)  # a lightly loaded switch opens for less
_SLIPPED_MS = const(40)  # one of the few that bear the weight does not
_LIFTED_MS = const(60)
_RECENTRING = 3.0  # of the body's error in height, in a second
_FOLLOWING = 1.5  # of the ground's slope under the feet, in a second, with no IMU to level by


def _smooth(part: float) -> float:
    return part * part * (3.0 - 2.0 * part) if part < 1.0 else 1.0


def _foot_speed(space: "Workspace") -> float:
    return _EFFORT * radians(min(space.speeds)) * space.shape.legs[0].lengths[1]


def _window(space: "Workspace") -> "tuple[Window, float]":
    """For the posture that the workspace holds: the best window, and the radius that it leaves."""
    length, size = space.length, 1.0
    while True:
        best = None
        for middle in _MIDDLES:
            window = Window(*[length * (middle + size * up) for up in (-_BELOW, 0, _ABOVE)])
            radius = space.radius_between(window.bottom, window.top)
            if not best or radius > best[1]:
                best = window, radius
            if radius > _GOOD_RADIUS * length:
                break
        assert best
        if best[1] > _LEAST_RADIUS * length or size < 0.3:
            return best
        size *= 0.8


class Feeler:
    def __init__(
        self, feet: "list[Foot]", heights: "list[float]", open_ms: "list[int]", space: "Workspace"
    ) -> None:
        """It keeps `heights` up to date, and reads the switches' `open_ms`."""
        self.feet, self._heights, self._open_ms = feet, heights, open_ms
        self._homes = tuple([foot.home for foot in feet])
        self.stepping = False
        self.blind = False  # the switches are not to be believed
        self.limited = False
        self.finding: "Finding | None" = None
        self._length, self._speed = space.length, _foot_speed(space)
        self._probe = min(_PROBE * self._length, self._speed / _PEAK)
        self._window = Window(-_BELOW * self._length, 0.0, _ABOVE * self._length)
        self._stride, self._gait, self._radius = STILL, TRIPOD, 0.0
        self._phase, self._beat = _RESTING, 0
        self._legs: "Sequence[int]" = ()  # those of the step under way
        self._probing: list[int] = []  # those that are going down
        self._grounds = list(heights)  # where each foot last stood
        self._drawn_back: list[int] = []  # feet that have been, since the last step onward
        self._given_up: list[int] = []  # feet that reached for the ground in vain
        self._wary = False  # it has met a drop, so even the feet's homes may not be safe
        self._still_closed: list[int] = []  # lifted feet whose switches have yet to open
        self._retreating = False

    @staticmethod
    def grant(space: "Workspace", posture: "Posture", walk: "Walk", room: Room) -> Grant:
        window, radius = _window(space)
        radius = max(min(radius, room.radius), 1.0)
        gait, speed = _without_overlap(walk.gait), _foot_speed(space)
        longest, lift = 2 * radius / grounded(gait), window.top - window.middle
        seconds = _PEAK * lift / speed + max(_SHORTEST_CROSSING, _PEAK * 2 * radius / speed)
        seconds += lift / min(_PROBE * space.length, speed / _PEAK) + _LAG
        wanted = travel(walk.velocity, posture.stance.homes) * seconds
        stride = scaled(walk.velocity, seconds * min(1.0, longest / wanted)) if wanted else STILL
        return Grant(walk, stride, 1 / seconds, Room(radius, lift), window)

    # What the body asks of any walker.

    def go(self, grant: Grant) -> None:
        self._stride, self._gait = grant.stride, _without_overlap(grant.walk.gait)
        self._window = grant.window or self._window
        self.stepping, self._wary = True, False

    def halt(self) -> None:
        self._stride = STILL

    def rehome(self, homes: "tuple[complex, ...]", room: Room, rate: float, gait: "Gait") -> None:
        self._homes, self._gait, self._stride = homes, gait, STILL
        for foot, home in zip(self.feet, homes):
            foot.home = home
        self._window = Window(self._window.bottom, self._window.middle, room.lift)
        self.stepping, self._wary = True, False

    def confine(self, room: Room) -> bool:
        self._radius = room.radius
        return not self.stepping or all(
            [
                max(abs(foot.at - foot.home), abs(foot.landing - foot.home)) <= 1.05 * room.radius
                for foot in self.feet
            ]
        )

    def advance(self, seconds: float) -> None:
        if self._still_closed:
            self._still_closed = [leg for leg in self._still_closed if not self._open_ms[leg]]
        if self._phase == _RESTING and not self._probing:
            self._choose_step()
        if self._phase in (_RISING, _CROSSING) and self._has_slipped():
            self._catch_itself()
        if self._phase == _RISING:
            self._rise(seconds)
        elif self._phase == _CROSSING:
            self._cross(seconds)
        elif self._phase == _PROBING and not self._probing:
            self._phase, self._legs = _RESTING, ()

    # A step.

    def _choose_step(self) -> None:
        beats = self._gait.beats
        self._beat = (self._beat + 1) % len(beats)
        legs = beats[self._beat]
        if self._stride == STILL:  # only those that are not home yet
            away = [leg for leg in range(6) if self.feet[leg].is_away() and not self._wary]
            legs = [leg for leg in legs if leg in away]
            self.stepping = bool(away)
        if legs:
            self._retreating, self._given_up, self._drawn_back = False, [], []
            self._lift(legs)

    def _lift(self, legs: "Sequence[int]") -> None:
        self._legs, self._probing, self._still_closed = legs, [], list(legs)
        self._from = list(self._heights)
        way = max([self._top(leg) - self._heights[leg] for leg in legs])
        self._begin(_RISING, _PEAK * way / self._speed)

    def _top(self, leg: int) -> float:
        return max(self._window.top, self._grounds[leg] + _LEAST_RISE * self._length)

    def _begin(self, phase: int, seconds: float) -> None:
        self._phase, self._clock, self._seconds = phase, 0.0, max(seconds, 0.1)

    def _rise(self, seconds: float) -> None:
        self._clock += seconds
        part = _smooth(self._clock / self._seconds)
        for leg in self._legs:
            self._heights[leg] = self._from[leg] + (self._top(leg) - self._from[leg]) * part
        if part == 1.0:
            self._set_off()

    def _set_off(self) -> None:
        """Give every foot the place that it will have at the end of the crossing."""
        if self._retreating:
            landings = self._starts
        else:
            landings = self._carried(self._stride)
            homes = [self._homes[leg] for leg in self._legs]
            for leg, landing in zip(
                self._legs, ahead(self._stride, homes, grounded(self._gait) / 2)
            ):
                landings[leg] = landing
        self._starts = [foot.at for foot in self.feet]
        for foot, landing in zip(self.feet, landings):
            foot.landing = landing
        way = max([abs(foot.landing - foot.at) for foot in self.feet])
        self._begin(_CROSSING, max(_SHORTEST_CROSSING, _PEAK * way / self._speed))

    def _carried(self, stride: "Stride") -> "list[complex]":
        """Where the floor takes the feet, in as much of a stride as keeps the standing in room."""
        for share in (1.0, 0.75, 0.5, 0.25):
            shift, angle = scaled(stride, share)
            turn = (2 - 1j * angle) / (2 + 1j * angle)  # of length 1, so that no foot slips
            points = [(foot.at - shift / 2) * turn - shift / 2 for foot in self.feet]
            if all(
                [
                    leg in self._legs
                    or abs(points[leg] - foot.home)
                    <= max(1.05 * self._radius, abs(foot.at - foot.home))
                    for leg, foot in enumerate(self.feet)
                ]
            ):
                return points
        return [foot.at for foot in self.feet]

    def _cross(self, seconds: float) -> None:
        self._clock += seconds
        part = _smooth(self._clock / self._seconds)
        for leg in range(6):
            foot, start = self.feet[leg], self._starts[leg]
            foot.at = start + (foot.landing - start) * part
        if part == 1.0:
            self._phase, self._probing = _PROBING, self._probing + list(self._legs)
            for leg in self._still_closed:
                if self._heights[leg] - self._grounds[leg] > 2 * _LEAST_RISE * self._length:
                    self._find(NEVER_OPENS, leg)

    def _has_slipped(self) -> bool:
        """A foot that bears the weight has lost the ground: it stood at the very edge of something."""
        for leg in range(6):
            if self._open_ms[leg] > _SLIPPED_MS and leg not in self._legs:
                return not (self.blind or self._retreating)
        return False

    def _catch_itself(self) -> None:
        """Put the lifted feet down where they are, and have the one that slipped feel again."""
        for leg in range(6):
            if leg in self._legs and self._phase == _RISING:  # it knows the ground there
                self._heights[leg] = self._grounds[leg] = self._from[leg]
            elif leg not in self._probing and (
                leg in self._legs or self._open_ms[leg] > _SLIPPED_MS
            ):
                self._probing.append(leg)
        if self._phase == _RISING:
            self._legs, self._beat = (), self._beat - 1
        self._phase = _PROBING

    def _find(self, kind: str, leg: int) -> None:
        if not (self.blind or (self._wary and kind == NO_FLOOR)):
            self.finding, self.blind = Finding(kind, leg), kind != NO_FLOOR

    # The feet that are down, or going down.

    def adapt(self, seconds: float, tip: "complex | None", posture: "Posture", held: bool) -> None:
        """At every tick: probe for the ground, and keep the body level and at its height.

        `tip` is the change of slope that levelling asks for. `held` is for a robot in the air.
        """
        in_the_air = self._legs if self._phase in (_RISING, _CROSSING) else ()
        standing = [leg for leg in range(6) if leg not in in_the_air and leg not in self._probing]
        if not (self.blind or held) and posture.offsets == AT_HOME:
            for leg in standing:
                if self._open_ms[leg] > _LOST_MS and leg not in self._given_up:
                    self._probing.append(leg)
        crouch = 0.0
        for leg in list(self._probing):
            if leg in self._probing:  # one that finds no floor lifts the others
                crouch = max(crouch, self._go_down(leg, seconds, held))
        if held or not standing:
            return
        heights, window = [self._heights[leg] for leg in standing], self._window
        lowest, highest = min(heights), max(heights)
        lift = crouch
        if not crouch:
            error = max(window.middle - (lowest + highest) / 2, window.bottom - lowest)
            lift = _RECENTRING * seconds * error if abs(error) > 0.002 * self._length else 0.0
        self.limited = highest - lowest > _WIDEST_SPAN * self._length
        if tip is None or self.limited:
            tip = self._slope(standing) * (-_FOLLOWING * seconds)
        for leg in range(6):
            at = self.feet[leg].at
            change = lift + at.real * tip.real + at.imag * tip.imag
            self._grounds[leg] += change
            if leg not in in_the_air and not (crouch and self._is_at_bottom(leg)):
                self._heights[leg] += change

    def _is_at_bottom(self, leg: int) -> bool:
        return leg in self._probing and self._heights[leg] <= self._window.bottom

    def _slope(self, legs: "Sequence[int]") -> complex:
        """About that of the plane through these feet: exactly, if they stand evenly round."""
        mean = sum([self._heights[leg] for leg in legs]) / len(legs)
        moment = sum([self._homes[leg] * (self._heights[leg] - mean) for leg in legs])
        return 2 * moment / sum([abs(self._homes[leg]) ** 2 for leg in legs])

    def _go_down(self, leg: int, seconds: float, held: bool) -> float:
        """Lower a foot. Returns how far the body must crouch, if the leg is at its end."""
        heights, open_ms = self._heights, self._open_ms
        speed = self._probe if leg in self._legs else self._probe * _SEEK
        drop = self._grounds[leg] - heights[leg]
        if self.blind or held:
            if drop >= 0:
                self._land(leg)
                return 0.0
        elif not open_ms[leg]:
            heights[leg] += speed * _LAG  # it was sent this much too far, before the news came
            self._land(leg)
            return 0.0
        elif self._is_jacking(leg):
            self._find(NEVER_CLOSES, leg)
        elif drop > _DEEPEST * self._length or (
            self._is_at_bottom(leg) and max(self._grounds) > self._window.top
        ):
            self._no_floor(leg)
            return 0.0
        heights[leg] -= speed * seconds
        short, heights[leg] = (
            self._window.bottom - heights[leg],
            max(heights[leg], self._window.bottom),
        )
        return min(short, speed * seconds) if short > 0 else 0.0

    def _is_jacking(self, leg: int) -> bool:
        """It is the last foot that goes down, and both its neighbours are coming off the ground."""
        if self._probing != [leg] or self._phase in (_RISING, _CROSSING) or self._wary:
            return False
        return min(self._open_ms[leg - 1], self._open_ms[leg - 5]) > _LIFTED_MS

    def _land(self, leg: int) -> None:
        self._probing.remove(leg)
        self._grounds[leg] = self._heights[leg]

    def _no_floor(self, leg: int) -> None:
        self._find(NO_FLOOR, leg)
        self._stride, self._wary = STILL, True
        if leg in self._legs and not self._retreating:
            self._retreating = True
            self._lift(self._legs)
        elif leg in self._drawn_back:  # it can only hang, level with the rest
            self._probing.remove(leg)
            self._given_up.append(leg)
            self._heights[leg] = self._grounds[leg]
        elif (
            self._phase in (_RESTING, _PROBING) and self._probing[0] == leg
        ):  # it stood here, at the very edge, and has slipped off
            self._drawn_back.append(leg)
            self._starts = [foot.at for foot in self.feet]
            inward = -self._homes[leg] / abs(self._homes[leg])
            self._starts[leg] += inward * (_DRAW_BACK * self._length)
            self.stepping = self._retreating = True
            others = self._probing[1:]
            self._lift((leg,))
            self._probing = others


def _without_overlap(gait: "Gait") -> "Gait":
    """Ripple lifts a foot while another is still in the air. Tetrapod is its nearest kin."""
    return TETRAPOD if gait is RIPPLE else gait
