"""The records that say how the robot stands."""

from collections import namedtuple
from math import sqrt

from hexapod.kinematics import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.kinematics import Body

# The body, from its neutral place over the feet: mm and degrees.
AXES = ("x", "y", "z", "roll", "pitch", "yaw")
Pose = namedtuple("Pose", ["x", "y", "z", "roll", "pitch", "yaw"])
# One foot, from its home.
Offset = namedtuple("Offset", ["x", "y", "z"])
# `hip` turns the corner legs toward the middle ones and `leg` is the femurs' slope, in degrees.
# `reach` is from a hip out to its foot, along the leg, and `height` from the floor up to the body.
# `homes` holds the six points on which the feet stand. `form` says which figures were given; the
# others are worked out from them.
Stance = namedtuple("Stance", ["hip", "leg", "reach", "height", "form", "homes"])
Posture = namedtuple("Posture", ["pose", "stance", "offsets"])

BY_LEG = "by leg"
BY_REACH = "by reach"  # and height
SPREAD = "spread"  # nobody's choice: the feet are further out, to let the belly reach the floor

LEVEL = Pose(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
NO_OFFSET = Offset(0.0, 0.0, 0.0)
AT_HOME = (NO_OFFSET,) * 6


def neutral(stance: Stance) -> Posture:
    return Posture(LEVEL, stance, AT_HOME)


def feet_home(posture: Posture) -> Posture:
    return Posture(posture.pose, posture.stance, AT_HOME)


def with_pose(posture: Posture, pose: Pose) -> Posture:
    return Posture(pose, posture.stance, posture.offsets)


def with_offset(offsets: tuple, leg: int, offset: "Sequence[float]") -> tuple:
    return offsets[:leg] + (Offset(*offset),) + offsets[leg + 1 :]


def raised(posture: Posture, by: float) -> Posture:
    x, y, z, roll, pitch, yaw = posture.pose
    return with_pose(posture, Pose(x, y, z + by, roll, pitch, yaw))


def make_stance(
    body: "Body",
    hip: float,
    leg: float,
    reach: "float | None" = None,
    height: "float | None" = None,
) -> Stance:
    feet = body.stance(hip, leg, reach, height)
    homes = tuple([complex(x, y) for x, y, _ in feet])
    first, by_leg = body.legs[0], reach is None and height is None
    if not by_leg:
        try:
            leg = first.inverse(*feet[0])[1]
        except Refusal:  # whoever checks the stance will say what is wrong with it
            leg = 0.0
    reach = abs(homes[0] - complex(first.hip[0], first.hip[1]))
    if first.offset:
        reach = sqrt(abs(reach**2 - first.offset**2))
    _, _, floor = feet[0]
    return Stance(hip, leg, reach, -floor, BY_LEG if by_leg else BY_REACH, homes)


# native
def mix(start: "Sequence", end: "Sequence", part: float) -> list:
    """The numbers that lie `part` of the way from `start` to `end`."""
    mixed = list(start)
    for i in range(len(mixed)):
        if mixed[i] != end[i]:
            mixed[i] += (end[i] - mixed[i]) * part
    return mixed


def between(start: Posture, end: Posture, part: float) -> Posture:
    """A point of the straight path between two postures of one stance."""
    if part == 1.0:
        return end
    offsets = start.offsets
    if offsets != end.offsets:
        pairs = zip(offsets, end.offsets)
        offsets = tuple([a if a is b else Offset(*mix(a, b, part)) for a, b in pairs])
    return Posture(Pose(*mix(start.pose, end.pose, part)), start.stance, offsets)
