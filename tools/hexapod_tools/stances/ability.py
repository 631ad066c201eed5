"""What a robot can do in a stance. The firmware's own Workspace says, so the robot will agree."""

from dataclasses import dataclass

from hexapod.motion import restance
from hexapod.motion.gaits import TRIPOD, grounded, longest_stride
from hexapod.motion.postures import Posture, make_stance, neutral, raised
from hexapod.motion.workspace import Workspace
from hexapod_tools.files.robot import Robot, Stance

_USUAL = 0.0  # asking for no lift gives the usual one
_HALVINGS = 9  # find the body's highest and lowest to 0.2 % of a leg's length
_TOUCHING = 0.5  # mm: a belly that is this near the floor rests on it


@dataclass(frozen=True)
class Rest:
    """How the robot lies when it wakes and after `sit`, in mm."""

    gap: float  # under the belly
    spread: float  # how much further out the feet are than in the stance

    @property
    def on_belly(self) -> bool:
        return self.gap < _TOUCHING


@dataclass(frozen=True)
class Ability:
    """A stance in which the robot can walk, measured in mm."""

    stance: Stance
    length: float  # of the shortest leg: coxa + femur + tibia
    reach: float
    height: float
    clearance: float  # under the belly
    usual_lift: float
    highest_lift: float
    stride: float  # from one print of a foot to its next: the tripod's longest, at the usual lift
    rise: float  # how far `pose` can raise the body
    sink: float  # and lower it
    lever: float  # from the femur's axis out to the foot; its servo's torque grows with this
    rest: Rest


class Gauge:
    """Measures one robot in any stance."""

    def __init__(self, robot: Robot) -> None:
        self._body = robot.body
        self._space = Workspace(self._body, [joint.speed for joint in robot.joints])
        self.length: float = self._space.length

    def measure(self, stance: Stance) -> Ability:
        """Raises the firmware's Refusal if the robot could not stand or walk in it."""
        space, placed = self._space, make_stance(self._body, *stance)
        standing = neutral(placed)
        usual, highest = (
            space.envelope_in(standing, _USUAL),
            space.envelope_in(standing, self.length),
        )
        clearance = placed.height - self._body.depth
        rest = restance.descent(space, placed).rest
        return Ability(
            stance=stance,
            length=self.length,
            reach=placed.reach,
            height=placed.height,
            clearance=clearance,
            usual_lift=usual.lift,
            highest_lift=max(usual.lift, highest.lift),  # the two searches round differently
            stride=longest_stride(TRIPOD, usual.radius) * (grounded(TRIPOD) + 1),
            rise=self._travel(standing, self.length),
            sink=self._travel(standing, -self.length),
            lever=placed.reach - self._body.legs[0].lengths[0],
            rest=Rest(clearance + rest.pose.z, rest.stance.reach - placed.reach),
        )

    def _travel(self, standing: Posture, too_far: float) -> float:
        """How far the body can go straight up, or with a negative `too_far` down."""
        possible = 0.0
        for _ in range(_HALVINGS):
            middle = (possible + too_far) / 2
            if self._space.obstacle(raised(standing, middle)):
                too_far = middle
            else:
                possible = middle
        return abs(possible)
