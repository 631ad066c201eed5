"""One stance, tried for a purpose. Each figure is worked out when it is first asked for."""

from functools import cached_property
from math import atan2, degrees

from hexapod.kinematics import NEUTRAL, Refusal
from hexapod.motion.gaits import TRIPOD, Gait
from hexapod.motion.postures import make_stance, neutral
from hexapod.motion.stride import WalkPlan
from hexapod.motion.workspace import Workspace
from hexapod_tools.files.robot import Robot, Stance
from hexapod_tools.files.wiring import Wiring
from hexapod_tools.stances import speeds, torque
from hexapod_tools.stances.ability import Ability, Gauge
from hexapod_tools.stances.speeds import FORWARD, TERRAIN_OFF, TERRAIN_ON, Planner, Speeds


def _inside(start: complex, end: complex) -> float:
    """How far the centre lies to the left of the line between two feet."""
    return (start.conjugate() * end).imag / abs(end - start) if end != start else 0.0


class Bench:
    """One robot with its wiring, on which stances are tried."""

    def __init__(self, robot: Robot, wiring: Wiring) -> None:
        self.robot, self.body, self.gauge = robot, robot.body, Gauge(robot)
        self.space = Workspace(self.body, speeds.servo_speeds(robot, wiring))
        self.length: float = self.space.length


class Trial:
    """Any figure raises the firmware's Refusal if the robot could not walk in this stance."""

    def __init__(self, bench: Bench, stance: Stance) -> None:
        self._bench, self.stance, self.length = bench, stance, bench.length
        self._standing = neutral(make_stance(bench.body, *stance))
        self.clearance: float = self._standing.stance.height - bench.body.depth

    @cached_property
    def ability(self) -> Ability:
        return self._bench.gauge.measure(self.stance)

    @cached_property
    def walk(self) -> WalkPlan:
        """Forward in tripod, as fast as it can."""
        return speeds.fastest(TERRAIN_OFF, self._bench.space, self._standing, TRIPOD, FORWARD)

    @cached_property
    def terrain_walk(self) -> WalkPlan | None:
        """The same with `terrain on`; None if there is no room for that."""
        try:
            return speeds.fastest(TERRAIN_ON, self._bench.space, self._standing, TRIPOD, FORWARD)
        except Refusal:
            return None

    def top_speeds(self, planner: Planner, gait: Gait = TRIPOD) -> Speeds:
        return speeds.top_speeds(planner, self._bench.space, self._standing, gait)

    @cached_property
    def _angles(self) -> list[float]:
        body = self._bench.body
        return body.inverse(NEUTRAL, body.stance(*self.stance))

    @property
    def spare_degrees(self) -> float:
        """Of the joint that stands nearest to an end of its range."""
        pairs = zip(self._bench.robot.joints, self._angles, strict=True)
        return min(joint.spare(angle) for joint, angle in pairs)

    @cached_property
    def load(self) -> torque.Load:
        return torque.load(self._bench.robot, self._angles)

    @cached_property
    def margin(self) -> float:
        """The mm from the centre to the nearest edge of either tripod."""
        homes = self._standing.stance.homes
        return min(_inside(homes[n - 2], homes[n]) for n in range(len(homes)))

    @property
    def tipping_angle(self) -> float:
        """The tilt at which the centre passes over that edge."""
        return degrees(atan2(self.margin, self._standing.stance.height))
