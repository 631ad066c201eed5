"""Walking by feel: which step comes next. It takes the Walker's place while `terrain` is on."""

from hexapod.features.terrain import footholds
from hexapod.features.terrain.contact_plan import (
    foot_speed,
    make_window,
    probe_speed,
    without_overlap,
)
from hexapod.features.terrain.contact_step import CROSSING, DOWN, RISING, ContactStep
from hexapod.features.terrain.contacts import Contacts, neighbours
from hexapod.features.terrain.drop import Drop
from hexapod.features.terrain.findings import (
    NEVER_CLOSES,
    NO_FLOOR,
    NO_FOOTHOLD,
    OUT_OF_REACH,
    Finding,
)
from hexapod.features.terrain.recovery import Recovery
from hexapod.features.terrain.switch_watch import SwitchWatch
from hexapod.motion.gaits import TRIPOD, grounded
from hexapod.motion.stride import STILL, ahead, scaled, travel
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.features.ground import Room
    from hexapod.motion.gaits import Gait
    from hexapod.motion.odometer import Odometer
    from hexapod.motion.step import Foot
    from hexapod.motion.stride import Stride, WalkPlan
    from hexapod.motion.workspace import Envelope, Workspace

# What a step is for.
_ONWARD = const(0)  # along the walk, or home
_TAKE_BACK = const(1)  # to where its feet were, as one of them found no floor
_BACK_OFF = const(2)  # after that, the body moves back until that foot is at its home
_UNDO = const(3)  # back through the air, as a switch has closed that should not have
_TEST = const(4)  # one foot is lifted alone, to try its switch; often to a new foothold too

# Shares of a leg's length.
_LEAST_RISE = 0.05
_LOW_RISE = 0.08  # of a step home: clear of the ground, and soon over
_TEST_RISE = 0.11  # clear of it even with soft servos
_INWARD = 0.08  # how far a foot is drawn in
_FOOTHOLD = 0.03  # a foot stands this far inside the spot that it felt, so never on a table's rim
_FORGOTTEN = 1.0  # this far from a drop, the feet have slipped too much to say where it is

_QUICK_CROSSING = 0.16  # seconds, for one that the body takes no part in
_TEST_SECONDS = 0.3  # for which a foot is held up alone
_PAUSE = 0.18  # after feet are put back: a standing foot that is still off the ground then seeks it
_REGAINING = 0.14  # of that pause, for the body to settle and the switches to be heard
_HEARD = 0.25  # of a crossing's way. By here a lifted foot's switch has long been open


class ContactWalker:
    def __init__(
        self,
        feet: "list[Foot]",
        heights: "list[float]",
        open_ms: "list[int]",
        space: "Workspace",
        odometer: "Odometer",
    ) -> None:
        self.feet, self.stepping = feet, False
        self._length = space.length
        self.contacts = Contacts(feet, heights, open_ms, space.length, probe_speed(space))
        self._step = ContactStep(feet, self.contacts, foot_speed(space), odometer)
        self._watch = SwitchWatch(self.contacts)
        self._stride, self._gait, self._radius = STILL, TRIPOD, 0.0
        self._taken = STILL  # the stride of the latest step
        self._ceiling = self.contacts.window.top  # what lifted feet rise to
        self._confined = True  # the feet are within that radius
        self._beat, self._purpose = 0, _ONWARD
        self._is_striding = False  # the step under way carries the body along the walk
        self._pause = 0.0  # seconds until the next may begin
        self._is_trusted = True  # the switches are
        self._finding: "Finding | None" = None
        self._drop: "Drop | None" = None
        self._start_afresh()

    def _start_afresh(self) -> None:
        """Forget the trouble of the last place."""
        self._recovery = Recovery()
        self._watch.move_on()

    # What the feature asks of it.

    def trust(self, is_trusted: bool) -> None:
        self._is_trusted = is_trusted

    def take_finding(self) -> "Finding | None":
        finding, self._finding = self._finding, None
        return finding

    def forget_drop(self) -> None:
        self._drop = None

    # What the body asks of any walker.

    def go(self, walk_plan: "WalkPlan") -> None:
        self._stride, self._gait = walk_plan.stride, without_overlap(walk_plan.walk.gait)
        if not self.stepping:
            self._watch.set_off()
        window = walk_plan.window or self.contacts.window
        if window != self.contacts.window and self._drop and self._drop.finding.kind != NO_FLOOR:
            self._drop = None  # in this pose, the leg may reach
        self.contacts.set_window(window)
        self._ceiling, self.stepping = window.top, True

    def halt(self) -> None:
        self._stride, self._gait = STILL, TRIPOD  # the quickest way home

    def rehome(
        self, homes: "tuple[complex, ...]", envelope: "Envelope", rate: float, gait: "Gait"
    ) -> None:
        for foot, home in zip(self.feet, homes):
            foot.home = home
        self._stride, self._gait, self._ceiling = STILL, gait, envelope.lift
        self.contacts.set_window(make_window(self._length))
        self._start_afresh()
        self.stepping = True

    def confine(self, envelope: "Envelope") -> bool:
        if envelope.radius != self._radius:
            self._radius, self._confined = envelope.radius, False
        if not self._confined:
            self._confined = not self.stepping or footholds.are_within(self.feet, self._radius)
        return self._confined

    def advance(self, seconds: float) -> None:
        step = self._step
        if step.phase == DOWN:
            step.settle()
            self._pause -= seconds
            if (self._pause <= 0 or not self._is_trusted) and not self.contacts.probing:
                self._choose_step()
        elif self._purpose == _ONWARD and self._is_cut_short(seconds):
            return
        elif step.phase == RISING:
            if step.advance(seconds):
                self._cross()
        elif step.advance(seconds):
            self._end_crossing()
        elif self._is_striding or step.part > _HEARD:
            self._watch.listen()

    def _is_cut_short(self, seconds: float) -> bool:
        """Whether the lifted feet must wait or turn back, for what the switches say."""
        step, watch = self._step, self._watch
        minds_slips = self._is_striding or self._recovery.still_minds_slips()
        if step.phase == CROSSING and watch.finds_a_closure():
            self._purpose, self._is_striding = _UNDO, False
            step.cross(step.starts, 0.0, _QUICK_CROSSING)
        elif minds_slips and (leg := self.contacts.slipped()) is not None:
            self._catch_itself(leg)
        elif step.phase == CROSSING:
            return False
        elif self._is_striding and self._stride == STILL:  # a step home need not be so high
            self._lift_onward(step.legs)
        elif not watch.holds_rise(seconds):
            return False
        elif watch.has_waited_in_vain():
            self._recovery.doubt_hold(watch.judge_rise(self._is_striding))
            self._put_back()
        return True

    def adapt(
        self, seconds: float, tip: "complex | None", held: bool, may_seek: bool, room: "Room"
    ) -> None:
        """Contacts.advance: at every tick, stepping or not."""
        contacts, step = self.contacts, self._step
        if held:  # in the air, there is nothing to learn
            tip = 0j
        elif may_seek and self._may_seek():
            contacts.seek()
        finding = contacts.advance(seconds, tip, held or not self._is_trusted, room)
        if finding:
            self.stepping = True
            if step.phase == DOWN:  # else it is found again, once the lifted feet are down
                self._cannot_land(finding)

    def _may_seek(self) -> bool:
        """Not while the open switch may be that of another foot, which is or was just lifted."""
        if self._step.phase == DOWN:
            return self._pause <= _PAUSE - _REGAINING
        return self._step.phase == CROSSING and self._purpose not in (_TEST, _UNDO)

    # The next step.

    def _choose_step(self) -> None:
        purpose, self._purpose, recovery = self._purpose, _ONWARD, self._recovery
        self._step.finish()
        self._watch.suspect(self.contacts.take_too_high())
        if not self._is_trusted and self._stride == STILL:  # the Walker will bring the feet home
            self.stepping = False
        elif purpose == _TAKE_BACK and self._taken != STILL:
            other_tripod = TRIPOD.beats[1 - recovery.staying[-1] % 2]
            self._lift(_BACK_OFF, other_tripod, [self._ceiling] * 6, None)
        elif recovery.unsure is not None:
            self._draw_in(recovery.unsure)
        elif self._watch.suspects and self._is_trusted:
            leg = self._watch.next_suspect()
            self._test(leg, self.feet[leg].landing, self.contacts.grounds[leg])
        elif self._stride == STILL:
            self._step_home()
        elif (drop := self._drop) and drop.blocks(self.feet[drop.finding.leg].home, self._stride):
            self._report(drop.finding)
        else:  # a foot that hangs steps first, as it can bear no weight
            self._lift_onward(self._next_beat(self.contacts.hanging or range(6)))

    def _next_beat(self, wanted: "Sequence[int]") -> "Sequence[int]":
        """The next that lifts any of these legs."""
        beats = self._gait.beats
        while True:
            self._beat = (self._beat + 1) % len(beats)
            if any([leg in wanted for leg in beats[self._beat]]):
                return beats[self._beat]

    def _step_home(self) -> None:
        staying, hanging = self._recovery.staying, self.contacts.hanging
        away = [leg for leg in range(6) if self.feet[leg].is_away() and leg not in staying]
        self.stepping = bool(away) and not any([leg in staying for leg in hanging])
        if self.stepping:
            beat = self._next_beat(hanging or away)
            self._lift_onward([leg for leg in beat if leg in away or leg in hanging])

    def _lift_onward(self, legs: "Sequence[int]") -> None:
        tops = self._low_tops() if self._stride == STILL else [self._ceiling] * 6
        self._lift(_ONWARD, legs, tops, None)

    def _low_tops(self) -> "list[float]":
        contacts, gap = self.contacts, _LOW_RISE * self._length
        tops = footholds.over_the_bumps(self.feet, contacts.grounds, contacts.slope(), gap)
        return [min(top, self._ceiling) for top in tops]

    def _test(self, leg: int, landing: complex, highest_ground: float) -> None:
        landings, gap = [foot.landing for foot in self.feet], _TEST_RISE * self._length
        landings[leg] = landing
        top = max(min(highest_ground + gap, self._ceiling), self.contacts.grounds[leg] + gap)
        self._lift(_TEST, (leg,), [top] * 6, landings)

    def _lift(
        self,
        purpose: int,
        legs: "Sequence[int]",
        tops: "list[float]",
        landings: "list[complex] | None",
    ) -> None:
        """With no `landings`, they are chosen once the feet are up, by the latest stride."""
        grounds, least = self.contacts.grounds, _LEAST_RISE * self._length
        self._purpose, self._landings = purpose, landings
        self._is_striding = purpose == _ONWARD and self._stride != STILL
        self._watch.begin_step()
        self._step.rise(legs, [max(tops[leg], grounds[leg] + least) for leg in range(6)])

    def _cross(self) -> None:
        step, homes = self._step, [foot.home for foot in self.feet]
        margin = _FOOTHOLD * self._length
        if self._purpose == _TAKE_BACK and self._landings:
            step.cross(self._landings, 0.0)
        elif self._landings:
            step.cross(self._landings, margin, _TEST_SECONDS)
        elif self._purpose == _BACK_OFF:
            back = footholds.stride_back(self.feet[self._recovery.staying[-1]], self._taken)
            step.cross(self._carry(back, homes), margin)
        elif not self._is_striding:
            step.cross(self._carry(STILL, homes), margin, _QUICK_CROSSING)
        else:  # the lifted feet go half a stance ahead
            stride, longest = self._stride, 2 * self._radius / grounded(self._gait)
            if travel(stride, homes) > longest:  # a pose has left less room than was granted
                stride = scaled(stride, longest / travel(stride, homes))
            step.cross(self._carry(stride, ahead(stride, homes, grounded(self._gait) / 2)), margin)

    def _carry(self, stride: "Stride", landings: "list[complex]") -> "list[complex]":
        """The `landings` of the lifted feet, and where the stride leaves the standing ones."""
        feet, lifted = self.feet, self._step.legs
        standing = [feet[leg] for leg in range(6) if leg not in lifted]
        taken = self._taken = footholds.possible_stride(standing, stride, self._radius)
        return [
            landings[leg] if leg in lifted else footholds.carried(feet[leg].landing, taken)
            for leg in range(6)
        ]

    def _end_crossing(self) -> None:
        step, feet = self._step, self.feet
        failure = self._watch.judge_test(step.legs[0]) if self._purpose == _TEST else None
        if failure:
            self._fail_test(failure)
        if failure or self._purpose == _UNDO:
            self._put_back()
            return
        if self._purpose == _ONWARD:
            self._watch.judge_crossing()
        if self._is_striding:
            self._is_striding = False
            self._start_afresh()
            self._follow_drop()
            if self._stride == STILL:  # going home now saves these feet a step
                homes = [feet[n].home if n in step.legs else feet[n].at for n in range(6)]
                step.cross(homes, _FOOTHOLD * self._length, _QUICK_CROSSING)
                step.sink_to(self._low_tops())
                return
        step.go_down()

    def _follow_drop(self) -> None:
        if drop := self._drop:
            drop.follow(self._taken)
            if drop.distance(self.feet[drop.finding.leg].home) > _FORGOTTEN * self._length:
                self._drop = None

    # When it goes wrong.

    def _report(self, finding: Finding) -> None:
        self._finding = finding
        self.halt()

    def _doubt(self, finding: Finding) -> None:
        self._report(finding)
        self._is_trusted = False
        self.contacts.guess_ground(finding.leg)

    def _fail_test(self, finding: Finding) -> None:
        leg = finding.leg
        if not self.contacts.is_above(leg, _LOW_RISE):  # so it may truly be on the ground
            self._report(Finding(OUT_OF_REACH, leg))
        elif (loose := self._watch.loose_neighbour) is not None and self._recovery.fail_test():
            self._recovery.doubt_hold(loose)  # the body may only have tipped onto the lifted foot
            self._watch.try_again(leg)
        else:
            self._doubt(finding)

    def _put_back(self) -> None:
        self._step.put_back()
        self._beat, self._pause = self._beat - 1, _PAUSE  # to try the same feet again

    def _catch_itself(self, leg: int) -> None:
        """This standing foot was at the very edge of something. The lifted ones are needed down."""
        if self._recovery.slip(leg, self._stride == STILL):
            self._report(Finding(NO_FOOTHOLD, leg))
        if self._step.phase == RISING:
            self._put_back()
        else:
            self._step.go_down()

    def _cannot_land(self, finding: Finding) -> None:
        kind, leg = finding
        if kind == NO_FOOTHOLD:
            if not self._recovery.may_try_again(leg, self._stride == STILL):
                self.contacts.go_on_down(leg)
            elif self.contacts.have_all_touched():
                self._draw_in(leg)
        elif kind != NEVER_CLOSES:
            self._retreat(finding)
        elif self._purpose == _TEST and leg in self._step.legs:
            self._doubt(finding)
        else:  # it may only be on the side of something
            self._draw_in(leg)

    def _retreat(self, finding: Finding) -> None:
        step, leg = self._step, finding.leg
        if self._recovery.find_no_floor(leg):
            self._report(finding)
            if self._taken != STILL:
                self._drop = Drop(finding, self.feet[leg].home, self._taken)
        self.halt()
        if leg in step.legs and self._purpose in (_ONWARD, _BACK_OFF):
            if self._purpose == _BACK_OFF:  # once is enough
                self._taken = STILL
            self._lift(_TAKE_BACK, step.legs, [self._ceiling] * 6, step.starts)
        elif self._recovery.may_draw_in(leg):  # it stood here, and has slipped off
            self._draw_in(leg)
        else:
            self.contacts.give_up(leg)

    def _draw_in(self, leg: int) -> None:
        """Put one foot down nearer the body, where an edge is further off."""
        foot, grounds = self.feet[leg], self.contacts.grounds
        way = _INWARD * self._length if self._recovery.may_draw_in(leg) else 0.0
        self._recovery.draw_in(leg)
        landing = foot.landing - foot.home * (way / abs(foot.home))
        self._test(leg, landing, max([grounds[other] for other in neighbours(leg)]))
