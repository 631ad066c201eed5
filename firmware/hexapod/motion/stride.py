"""How far and how fast the robot strides for a walk, from its envelope and its servos' speed."""

from collections import namedtuple

from hexapod.fixed import copy
from hexapod.motion.gaits import grounded, longest_stride
from hexapod.motion.path import seconds_since
from hexapod.motion.step import swing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.motion.postures import Posture
    from hexapod.motion.workspace import Envelope, Workspace

# The body's travel over the floor in one swing: `shift` in mm, and `turn` in radians to the left.
Stride = namedtuple("Stride", ["shift", "turn"])
# What was asked for. `velocity` is the Stride of a second, and a `lift` of 0 means the usual one.
# A walk to a goal has a `pilot`, which steers it.
Walk = namedtuple("Walk", ["velocity", "gait", "lift", "pilot"])
# What the robot makes of a walk: `rate` strides a second, within `envelope`. Only a walk by feel
# has a `window`.
WalkPlan = namedtuple("WalkPlan", ["walk", "stride", "rate", "envelope", "window"])

STILL = Stride(0j, 0.0)
EASY_SWING = 0.35  # seconds; slower walks keep to this, and shorten the stride
_QUICKEST_SWING = 0.2  # ten ticks are the fewest that draw a smooth step
_EFFORT = 0.88  # the share of the servos' speed to plan with: the samples miss the very peak
# The joints are fastest between two of these phases of a swing.
_FAST_PHASES = [(phase, swing(phase)) for phase in (0.2, 0.32, 0.68, 0.8)]


def scaled(stride: Stride, share: float) -> Stride:
    return Stride(stride.shift * share, stride.turn * share)


def blend(start: Stride, end: Stride, part: float) -> Stride:
    shift, turn = start
    return Stride(shift + (end.shift - shift) * part, turn + (end.turn - turn) * part)


def difference(a: Stride, b: Stride) -> Stride:
    return Stride(a.shift - b.shift, a.turn - b.turn)


# native
def travel(stride: Stride, homes: "Sequence[complex]") -> float:
    """How far the fastest foot moves in a stride."""
    shift, turn = stride
    if not turn:
        return abs(shift)
    spin, most = 1j * turn, 0.0
    for home in homes:
        way = abs(shift + spin * home)
        if way > most:
            most = way
    return most


def ahead(stride: Stride, homes: "Sequence[complex]", swings: float) -> "list[complex]":
    """The spots of floor that will be under `homes` after so many swings."""
    shift, turn = stride.shift * swings, 1.0 + 1j * stride.turn * swings
    return [home * turn + shift for home in homes]


def plan_walk(
    space: "Workspace", posture: "Posture", walk: Walk, envelope: "Envelope | None" = None
) -> WalkPlan:
    """The walk in this posture, scaled down to what the servos can do; or a Refusal.

    `envelope` saves finding it, if it is known.
    """
    envelope = envelope or space.envelope_in(posture, walk.lift)
    homes = posture.stance.homes
    wanted, longest = travel(walk.velocity, homes), longest_stride(walk.gait, envelope.radius)
    if not wanted:
        return WalkPlan(walk, STILL, 1 / EASY_SWING, envelope, None)
    full, down = scaled(walk.velocity, longest / wanted), grounded(walk.gait)
    # Time the joints through a swing of the full length.
    space.load(posture)
    quickest, last = _QUICKEST_SWING, 0.0
    for phase, (gone, height) in _FAST_PHASES:
        swings = (down + 1) * gone - down / 2 - phase
        space.try_stride(full.shift * swings, full.turn * swings, envelope.lift * height)
        if last:
            quickest = max(quickest, seconds_since(space) / (phase - last) / _EFFORT)
        copy(space.solver.angles, space.earlier)
        last = phase
    seconds = max(quickest, min(EASY_SWING, longest / wanted))
    return WalkPlan(
        walk, scaled(full, min(1.0, wanted * seconds / longest)), 1 / seconds, envelope, None
    )
