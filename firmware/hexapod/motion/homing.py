"""Stepping home the feet that `foot` has displaced, so that none is dragged along the floor."""

from hexapod.kinematics import Refusal
from hexapod.motion.path import Path
from hexapod.motion.planner import timed_shift
from hexapod.motion.plans import Shift
from hexapod.motion.postures import AT_HOME, NO_OFFSET, Posture, feet_home, with_offset

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hexapod.motion.workspace import Workspace

_LIFT = 0.07  # of a leg's length, as in a step to a new stance
_MARGIN = 0.05  # of the same; with less balance than this, a foot waits for the next turn
_LEAST_LIFT = 2.0  # mm; any less is lost in the servos' play
_MOVE_SECONDS = 0.16  # each of up, across and down: three turns of feet then fit in 2 s
_SLIDING_SECONDS = 0.5


def steps_home(space: "Workspace", here: Posture) -> "Iterator[Shift | None]":
    """The moves that lift the displaced feet, carry them home and put them down.

    `stop` cannot wait for a plan, so this plans as it goes, and yields None to end a tick.
    It raises a Refusal if a foot has no straight way home at any height.
    """
    while here.offsets != AT_HOME:
        yield None
        lifts, shifts = _next_lifts(space.length, here), []
        if not lifts:  # the robot would tip without any one of them, so they slide
            yield Shift(feet_home(here), _SLIDING_SECONDS, 0.0, None)
            return
        while len(shifts) < 3:
            yield None
            start = shifts[-1].end if shifts else here
            path = Path(space, start, _step_corner(here, lifts, len(shifts)), False)
            path.follow(0.0)
            if not path.obstacle:
                shifts.append(timed_shift(path, _MOVE_SECONDS, None))
                continue
            code, leg, why = path.obstacle
            if leg not in lifts or not any(lifts[leg]):
                raise Refusal(code, why)
            _lift_less(lifts[leg], len(shifts) + path.part)
            shifts = []
        yield from shifts
        here = shifts[-1].end


def _next_lifts(length: float, here: Posture) -> "dict[int, list[float]]":
    """The feet that go home next: those in the air, and any others that can be spared.

    Each has two lifts: where it sets off, and over its home.
    """
    lift, lifts = _LIFT * length, {}
    for leg, (x, y, z) in enumerate(here.offsets):
        if z:
            lifts[leg] = [lift, lift] if x or y else [0.0, 0.0]
    for leg in (0, 2, 4, 1, 3, 5):  # a tripod at a time takes the fewest turns
        is_free = not any([(leg + n) % 6 in lifts for n in (-1, 0, 1)])
        if is_free and here.offsets[leg] != NO_OFFSET:
            margin = _MARGIN * length if lifts else 0.0
            if _stands_without(here, [leg] + list(lifts), margin):
                lifts[leg] = [lift, lift]
    return lifts


def _stands_without(posture: Posture, legs: "list[int]", margin: float) -> bool:
    """The other feet, which go round counter-clockwise, surround the centre by `margin` mm."""
    pose, stance, offsets = posture
    feet = [
        stance.homes[leg] + complex(x - pose.x, y - pose.y)
        for leg, (x, y, _) in enumerate(offsets)
        if leg not in legs
    ]
    edges = zip(feet, feet[1:] + feet[:1])
    return all([a.real * b.imag - a.imag * b.real > margin * abs(b - a) for a, b in edges])


def _step_corner(start: Posture, lifts: "dict[int, list[float]]", corner: int) -> Posture:
    """The feet in `lifts` are up at corner 0, over their homes at 1, and down again at 2."""
    offsets = start.offsets
    for leg, (first, last) in lifts.items():
        x, y, z = offsets[leg]
        corners = (x, y, max(z, first)), (0.0, 0.0, last), NO_OFFSET
        offsets = with_offset(offsets, leg, corners[corner])
    return Posture(start.pose, start.stance, offsets)


def _lift_less(lifts: "list[float]", moves_made: float) -> None:
    """Lower the end of a step that is nearer to an obstacle; or the other, if that one is down."""
    end = 1 if lifts[1] and (moves_made > 1.5 or not lifts[0]) else 0  # 1.5 is half way across
    lifts[end] = lifts[end] / 3 if lifts[end] > 3 * _LEAST_LIFT else 0.0
