"""The gait engine: it moves six feet under a body that travels over the floor.

One rule keeps every walk possible: no foot leaves its envelope. So the stride changes only as fast
as every foot can stay there until its next lift. A stride that the feet could keep to stays
possible, and so does any blend of two such; standing still is one of them, so braking always is.
"""

from math import sqrt

from hexapod.motion.gaits import LIFT_OFF, ON_TIME, TRIPOD, Rhythm, grounded, longest_stride
from hexapod.motion.step import Swing
from hexapod.motion.stride import STILL, ahead, blend, difference, scaled, travel
from hexapod.motion.workspace import Envelope, narrowest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.motion.gaits import Gait
    from hexapod.motion.odometer import Odometer
    from hexapod.motion.step import Foot
    from hexapod.motion.stride import Stride, WalkPlan

_RAMP = 0.34  # swings from one steering decision to the next
_SMOOTH = 0.9  # of the radius: the most that a tripod's stride may change in a swing
_BRAKE_SECONDS = 0.29  # from the longest stride; much less would be a jolt
_RATE_CHANGE = 4.0  # swings a second, in a second
_LIFT_CHANGE = 4.0  # of the lift itself, in a second
_CAUTION = 0.8  # the stride shrinks to this at each beat on which a new gait cannot join
_NEARLY = 1.02  # a stride that is this near to its goal need not be waited for
_ROUNDING = 1.001


class Walker:
    def __init__(self, feet: "list[Foot]", odometer: "Odometer") -> None:
        self.feet, self._homes = feet, tuple([foot.home for foot in feet])
        self._odometer = odometer
        self.stepping = False
        self.turned = 0.0  # radians to the left, in its last tick
        self._rhythm = Rhythm(TRIPOD)
        self._swings: list[Swing] = []
        self._stride, self._rate, self._lift = STILL, 1.0, 0.0
        self._envelope = Envelope(0.0, 0.0)
        # What each of those is heading for.
        self._goal, self._goal_rate, self._goal_gait = STILL, 1.0, TRIPOD
        self._goal_envelope, self._goal_lift = self._envelope, 0.0
        self._steering = False  # the stride or the rate has yet to get there
        self._allowed = STILL  # the goal, cut down to the envelope and the gait
        self._ramp, self._ramp_left = STILL, 0.0  # the stride to come, and the swings until then
        self._caution = 1.0

    def go(self, walk_plan: "WalkPlan") -> None:
        self._head_for(walk_plan.stride, walk_plan.rate, walk_plan.walk.gait)

    def _head_for(self, stride: "Stride", rate: float, gait: "Gait") -> None:
        if not self.stepping:
            self.stepping, self._rate = True, rate
            self._rhythm.beat_now()
        if stride is not self._goal or rate != self._goal_rate or gait is not self._goal_gait:
            self._goal, self._goal_rate, self._goal_gait = stride, rate, gait
            self._rethink()

    def halt(self) -> None:
        """Brake, then step each foot home."""
        if self.stepping:
            self._head_for(STILL, self._rate, self._rhythm.gait)

    def rehome(
        self, homes: "tuple[complex, ...]", envelope: Envelope, rate: float, gait: "Gait"
    ) -> None:
        """From rest, step each foot to a new home."""
        self._homes = homes
        for foot, home in zip(self.feet, homes):
            foot.home = home
        self.confine(envelope)
        self._head_for(STILL, rate, gait)

    def confine(self, envelope: Envelope) -> bool:
        """Ask for a new envelope, at every tick until this says that the steps now fit into it."""
        if envelope is self._envelope and envelope is self._goal_envelope:
            return True
        if envelope != self._goal_envelope:
            self._rethink()
        self._goal_envelope, self._goal_lift = envelope, min(envelope.lift, self._envelope.lift)
        if not self.stepping:
            self._lift = envelope.lift
        elif self._lift > envelope.lift or (
            envelope.radius < self._envelope.radius and self._too_wide(envelope)
        ):
            return False
        if envelope != self._envelope:
            self._rethink()
        self._envelope, self._goal_lift = envelope, envelope.lift
        return True

    def _too_wide(self, envelope: Envelope) -> bool:
        longest = longest_stride(self._rhythm.gait, envelope.radius)
        if travel(self._stride, self._homes) > _NEARLY * longest:
            return True
        for foot in self.feet:
            if abs(foot.at - foot.home) >= envelope.radius:
                return True
        return self._excursion(self._stride, self._rhythm) > envelope.radius

    def _rethink(self) -> None:
        self._steering, self._ramp_left = True, 0.0

    # native
    def advance(self, seconds: float) -> None:
        swings = seconds * self._rate
        if self._steering:
            self._follow_ramp(seconds, swings)
        if self._lift != self._goal_lift:
            most = _LIFT_CHANGE * seconds * max(self._goal_lift, self._lift)
            self._lift = _toward(self._lift, self._goal_lift, most)
        stride = self._stride
        shift = stride.shift * swings
        angle = self.turned = stride.turn * swings
        turn = 1.0 - angle * (0.5 * angle + 1j) if angle else None  # near enough, for one tick
        for foot in self.feet:  # in the air or not, every foot moves with the floor
            foot.at = (foot.at - shift) * turn if turn else foot.at - shift
        for swing in self._swings:
            swing.advance(swings, stride.shift, stride.turn, self._lift)
        if self._swings and self._swings[0].phase >= 1 - ON_TIME:
            for foot in self._swings.pop(0).feet:
                foot.height = 0.0
        if self._rhythm.count_down(swings):
            if self._rhythm.gait is not self._goal_gait:
                self._change_gait()
            if self._rhythm.wait <= ON_TIME:
                self._beat()

    def _beat(self) -> None:
        """Lift the feet whose turn it is."""
        rhythm = self._rhythm
        feet = [self.feet[leg] for leg in rhythm.next_legs()]
        late = rhythm.pass_beat()
        if self._stride == self._goal == STILL:  # only those that are not home yet
            feet = [foot for foot in feet if foot.is_away()]
            if not feet and not self._swings:
                self.stepping = any([foot.is_away() for foot in self.feet])
                rhythm.beat_now()
                return
        if feet:
            self._odometer.update([foot for foot in self.feet if not (foot.height or foot in feet)])
            homes = [foot.home for foot in feet]
            landings = ahead(self._landing_stride(), homes, grounded(rhythm.gait) / 2)
            for foot, landing in zip(feet, landings):
                foot.landing = landing
            self._swings.append(Swing(feet, late))
        self._ramp_left = 0.0

    def _landing_stride(self) -> "Stride":
        """Feet land half a stance ahead: of the stride to come, if that suits the present one."""
        stride, coming = self._stride, self._allowed
        if stride != coming:
            mismatch = travel(difference(coming, scaled(stride, 2)), self._homes)
            if mismatch <= travel(coming, self._homes) * _ROUNDING:
                return coming
        return stride

    def _change_gait(self) -> None:
        """Join the new gait at the beat that suits the feet best, if any suits them yet."""
        gait, radius = self._goal_gait, self._envelope.radius
        if travel(self._stride, self._homes) * gait.envelope_share > longest_stride(gait, radius):
            return
        wait = 1 - self._swings[0].phase if self._swings else self._rhythm.wait
        oldest = self._rhythm.next_legs()  # these have been down the longest
        for beat, legs in enumerate(gait.beats):
            if legs[0] in oldest or oldest[0] in legs:
                rhythm = Rhythm(gait, beat, wait)
                if self._stride == STILL or self._excursion(self._stride, rhythm) <= radius:
                    self._rhythm, self._allowed, self._caution = rhythm, self._stride, 1.0
                    self._rethink()
                    return
        self._caution *= _CAUTION
        self._steering = True

    def _follow_ramp(self, seconds: float, swings: float) -> None:
        self._rate = _toward(self._rate, self._goal_rate, _RATE_CHANGE * seconds)
        if self._ramp_left <= 0.0:
            self._steer()
        left = self._ramp_left
        self._stride = (
            blend(self._stride, self._ramp, swings / left) if swings < left else self._ramp
        )
        self._ramp_left = left - swings

    def _steer(self) -> None:
        """Plan the next ramp toward the goal: as steep as is smooth, and as the envelope allows."""
        stride, goal, gait, homes = self._stride, self._goal, self._rhythm.gait, self._homes
        radius = narrowest(self._envelope, self._goal_envelope).radius
        longest = longest_stride(gait, radius)
        if gait is not self._goal_gait:
            longest = self._caution * min(longest, longest_stride(self._goal_gait, radius))
        wanted = travel(goal, homes)
        if wanted > longest * _ROUNDING:
            goal = scaled(goal, longest / wanted)
        self._ramp = self._allowed = goal
        self._ramp_left = _RAMP
        if stride == goal:
            self._steering = self._rate != self._goal_rate
            return
        change = travel(difference(goal, stride), homes)
        if goal == STILL:
            self._ramp_left = _BRAKE_SECONDS * self._rate * min(1.0, change / longest)
            return
        smooth = _SMOOTH * _RAMP * self._envelope.radius / sqrt(grounded(gait))
        if change > smooth:
            self._ramp = blend(stride, goal, smooth / change)
        then = self._excursion(self._ramp, self._rhythm)
        if then > self._envelope.radius:
            now = self._excursion(stride, self._rhythm)
            if then > now:
                spare = max(0.0, self._envelope.radius - now)
                self._ramp = blend(stride, self._ramp, spare / (then - now))

    # native
    def _excursion(self, stride: "Stride", rhythm: Rhythm) -> float:
        """The furthest from home that a foot would be at its next lift, keeping to `stride`."""
        shift, spin = stride.shift, 1j * stride.turn
        wait, most = rhythm.wait + LIFT_OFF, 0.0
        for legs in rhythm.coming():
            for leg in legs:
                foot = self.feet[leg]
                lifts_at = foot.at + foot.to_go - (shift + spin * foot.home) * wait
                away = abs(lifts_at - foot.home)
                if away > most:
                    most = away
            wait += rhythm.gait.interval
        return most


def _toward(value: float, goal: float, most: float) -> float:
    return min(max(goal, value - most), value + most)
