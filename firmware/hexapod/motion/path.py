"""A straight path between two postures, checked at points along it before anything moves."""

from math import sqrt

from hexapod.fixed import DEGREE, MM, copy
from hexapod.motion.postures import AT_HOME, between, feet_home
from hexapod.motion.workspace import ALL_FEET, Obstacle, narrowest
from hexapod.native import const, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.motion.postures import Posture
    from hexapod.motion.workspace import Envelope, Workspace

# Distances here are how far a foot moves against the body, as a share of femur + tibia.
_WIDEST_STEP = 0.15  # between two points that are checked
_CLOSEST_STEP = 0.04  # at a limit; a joint bends away from a straight line by under 0.1° in this
_STEP_A_DEGREE = 0.012  # added to that for each degree that all joints are from their limits
_FINEST_STEP = 0.008  # for a foot that passes its hip's axis as closely as its offset allows
_EDGE_FOUND = 0.004  # how closely an edge is located
_FIRST_LOOK = 0.012  # to either side of a guess at it
_FURTHEST = 3  # no leg reaches further than this from any posture that it can hold

_SWUNG_ROUND = const(1 << 18)  # a coxa that jumps a quarter turn has flipped to reach backwards


# viper
def _slowest(before: object, after: object, speeds: object) -> int:
    """The greatest change of angle over its joint's speed, times 64; or -1 - a leg that flips."""
    old = ptr32(before)
    new = ptr32(after)
    speed = ptr32(speeds)
    most = 0
    for leg in range(6):
        for joint in range(3):
            i = 3 * leg + joint
            change = new[i] - old[i] if new[i] > old[i] else old[i] - new[i]
            if not joint and change > _SWUNG_ROUND:
                return -1 - leg
            time = (change << 6) // speed[i]
            if time > most:
                most = time
    return most


def seconds_since(space: "Workspace") -> float:
    """What the slowest joint needs, to go from the workspace's `earlier` angles to its latest."""
    return _slowest(space.earlier, space.solver.angles, space.speeds) / (64 * DEGREE)


def _length(space: "Workspace", start: "Posture", end: "Posture") -> float:
    square = 0.0
    if start.pose != end.pose:
        lever = abs(start.stance.homes[1]) / 57.3  # mm at a foot, for each degree of the body
        for axis in range(6):
            if way := end.pose[axis] - start.pose[axis]:
                square += (way if axis < 3 else way * lever) ** 2
    if start.offsets != end.offsets:
        for old, new in zip(start.offsets, end.offsets):
            if old is not new:
                square += (old.x - new.x) ** 2 + (old.y - new.y) ** 2 + (old.z - new.z) ** 2
    _, femur, tibia = space.shape.legs[0].lengths
    return sqrt(square) / (femur + tibia)


class Path:
    """`follow` goes along it as far as it can, and leaves what it found in the attributes.

    With `must_step`, a posture that has no room to step is an obstacle too.
    """

    def __init__(
        self, space: "Workspace", start: "Posture", end: "Posture", must_step: bool
    ) -> None:
        self._space, self._start, self._end, self._must_step = space, start, end, must_step
        self._length = max(_length(space, start, end), 1e-6)
        self._standing, self._shuns_singularities = ALL_FEET, False
        self._steady = False  # only feet move, and the others are known to hold the body up
        if not start.offsets == end.offsets == AT_HOME:
            self._standing, self._steady = (), start.pose == end.pose
            for leg in range(6):
                old, new = start.offsets[leg], end.offsets[leg]
                if old == new and not new.z:
                    self._standing += (leg,)
                elif not old.z:  # else the body has been held up without this foot already
                    self._steady = False
        self.part = 0.0  # of the way that is possible
        self.end = start  # the posture there
        self.obstacle: "Obstacle | None" = None  # what ended it early
        self._envelopes: "list[Envelope | None]" = []  # to step in, at the points before the end
        self._rates: list[tuple[float, float]] = []  # (part, seconds for the whole way at its rate)

    def _try(self, part: float) -> "Obstacle | None":
        posture, space = between(self._start, self._end, part), self._space
        obstacle = None
        if posture.offsets != AT_HOME and not self._steady:  # `stop` must be able to put them back
            obstacle = space.obstacle(feet_home(posture))
        obstacle = space.obstacle(posture, None if self._steady else self._standing) or obstacle
        if not obstacle and self._standing is not ALL_FEET:
            self._steady = self._start.pose == self._end.pose
        if self._shuns_singularities and not obstacle:
            obstacle = space.singularity()
        return obstacle or (space.step_obstacle() if self._must_step else None)

    def check(self, lift: "float | None" = None) -> None:
        """`follow`, and raise a Refusal unless the whole way is possible."""
        self._march(lift)
        if self.obstacle:
            on_the_way = self._refusal(self.obstacle)
            at_the_end = self._try(1.0)  # which says more, if it is impossible too
            if at_the_end and self.obstacle.why != "offset":  # no way leads to what is behind that
                raise self._refusal(at_the_end)
            raise on_the_way

    def _refusal(self, obstacle: Obstacle) -> Exception:
        return self._space.refusal(obstacle, self._standing)

    def follow(self, gap: float, lift: "float | None" = None) -> None:
        """Go as far as is possible, but stay `gap` short of an obstacle."""
        bad = self._march(lift)
        if self.obstacle:
            good, self.part = self.part, self._edge(self.part, bad, gap)
            self.end = between(self._start, self._end, self.part)
            self._space.load(self.end)
            if self.part > good:
                self._time(good, self.part, seconds_since(self._space))

    def leap(self, gap: float, guess: float) -> float:
        """As `follow`, but only find the end. The way there is not checked, nor timed.

        It stops short of places in which the joints would race, too. Returns how far along the
        path the edge is, which is a good `guess` for the next path.
        """
        self._shuns_singularities = True
        good, bad, step = 0.0, min(1.0, _FURTHEST / self._length), _FIRST_LOOK / self._length
        part = min(guess / self._length, bad) or bad
        while good < part <= bad and not (good and self.obstacle):  # until the edge is bracketed
            obstacle = self._try(part)
            if obstacle:
                self.obstacle, bad, part = obstacle, part, part - step
            else:
                good, part = part, min(part + step, bad)
            step *= 2
        self.part = self._edge(good, bad, gap) if self.obstacle else good
        self.end = between(self._start, self._end, self.part)
        return self.part * self._length + gap

    def _march(self, lift: "float | None") -> float:
        """Step toward the end. Returns the first part that is not possible, or 1.

        Given the `lift` of a walk, it notes the envelope as it goes.
        """
        space, solver = self._space, self._space.solver
        space.load(self._start)  # where the robot is cannot be refused
        copy(solver.angles, space.earlier)
        self._lift = lift
        if not self._must_step:  # steps that are under way fit the start already
            self._note_envelope()
        while self.part < 1.0:
            step = min(_CLOSEST_STEP + _STEP_A_DEGREE * solver.margin() / DEGREE, _WIDEST_STEP)
            if way := solver.way_to_axis():
                # Half of it, as a shift and a turn can add up to more than `_length` says.
                step = min(step, max(way / (2 * MM * space.length), _FINEST_STEP))
            part = min(self.part + step / self._length, 1.0)
            self.obstacle = self._try(part)
            if self.obstacle:
                return part
            slowest = _slowest(space.earlier, solver.angles, space.speeds)
            if slowest < 0:
                self.obstacle = Obstacle("limit", -1 - slowest, "alpha")
                return part
            self._time(self.part, part, slowest / (64 * DEGREE))
            if part < 1.0:
                self._note_envelope()
            self.part = part
            copy(solver.angles, space.earlier)
        self.end = self._end
        return 1.0

    def _note_envelope(self) -> None:
        if self._lift is not None:
            self._envelopes.append(
                None if self._space.step_obstacle() else self._space.envelope(self._lift)
            )

    def envelope(self, at_the_end: "Envelope | None") -> "Envelope | None":
        """The room to step that there is all along the way; None if some point has none."""
        if not at_the_end:
            self._space.load(self.end)
            self._note_envelope()
        least = at_the_end or self._envelopes[-1]
        for envelope in self._envelopes:
            least = least and envelope and narrowest(least, envelope)
        return least

    def _edge(self, good: float, bad: float, gap: float) -> float:
        while (bad - good) * self._length > _EDGE_FOUND:
            middle = (good + bad) / 2
            obstacle = self._try(middle)
            if obstacle:
                bad, self.obstacle = middle, obstacle
            else:
                good = middle
        return max(0.0, good - gap / self._length)

    def _time(self, first: float, last: float, seconds: float) -> None:
        self._rates.append(((first + last) / 2, abs(seconds) / (last - first)))

    def eased_seconds(self) -> float:
        """What it takes from rest to rest, if the busiest joint just touches its top speed."""
        most = 0.0
        for at, rate in self._rates:
            if at < self.part:
                most = max(most, rate * sqrt(at * (self.part - at)))
        # The S-curve's speed at a point of its way is just under 3.3 × that square root.
        return 3.3 * most

    def flat_out_seconds(self) -> float:
        """What it takes at one speed throughout, which no joint would exceed."""
        return self.part * max([0.0] + [rate for _, rate in self._rates])
