"""`cal level`: learning how the IMU is mounted, by tilting the body on a level floor."""

from math import radians, sqrt

from hexapod.features.level.attitude import cross, dot, unit
from hexapod.features.level.mpu6050 import COUNTS_A_G, COUNTS_A_RADIAN
from hexapod.kinematics import Refusal
from hexapod.motion.path import Path
from hexapod.motion.postures import AXES, LEVEL, Pose, neutral, with_pose
from hexapod.native import const
from hexapod.robot import STANDING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.kinematics import Numbers
    from hexapod.robot import Robot

# Degrees. It takes the first that the legs have room for. With sloppy servos in the simulator,
# the last still give the IMU's axes to about 0.6°; below them, the servos' play spoils that.
_TILTS = (5.0, 4.0, 3.0, 2.0)
_TURNS = (12.0, 9.0, 6.0, 4.0)
_SPARE = 0.5  # degrees of room beyond each, as levelling and feeling move the feet a little
_ANGLES = ("roll", "pitch", "yaw")
_MOVE_SECONDS = 0.6
_SETTLING_TICKS = const(15)  # after the body has arrived at each
_MEASURING_TICKS = const(20)

_LEAST_ANSWER = 0.5  # of the tilt or turn that was asked for; the most is its inverse
_AGREEMENT = 0.94  # cos 20°, between two findings of one axis
_LEVEL_FLOOR = 0.99  # cos 8°: the data sheet's false zeros come to 6° at most


def _minus(a: "Numbers", b: "Numbers") -> "list[float]":
    return [a[i] - b[i] for i in range(3)]


def _both_ways(axis: str, degrees: float) -> "list[Pose]":
    return [Pose(*[way if name == axis else 0.0 for name in AXES]) for way in (degrees, -degrees)]


def _largest(robot: "Robot", axis: str, sizes: tuple) -> float:
    """The first size that the body can turn by, both ways; or else the last."""
    for size in sizes:
        ends = [with_pose(robot.body.target, pose) for pose in _both_ways(axis, size + _SPARE)]
        if not any([robot.space.obstacle(end) for end in ends]):
            return size
    return sizes[-1]


def _check_route(robot: "Robot", poses: "list[Pose]") -> None:
    """Refuse now, and say what to change, if it would be refused on the way."""
    start = here = robot.body.target
    try:
        for pose in poses:
            there = with_pose(start, pose)
            Path(robot.space, here, there, False).check()
            here = there
    except Refusal as refusal:
        cure = "Change the stance: hexapod check suggests one"
        if start != neutral(robot.stance):
            cure = "Send stand first"
        raise Refusal(refusal.code, "%s, so it has no room to tilt and turn. %s" % (refusal, cure))


class MountingRoutine:
    """It holds each pose in turn, and measures there."""

    def __init__(self, robot: "Robot") -> None:
        robot.allow((STANDING,))
        if robot.moving():
            raise Refusal("state", "wait until it stands still")
        if not robot.is_up():
            raise Refusal("state", "the body is too low; send stand first")
        self._robot, self._index = robot, 0
        self._ticks = 0
        self._sums = [0] * 6  # of the samples while it measures
        self._way, self._way_ticks = [0] * 3, 0  # of the gyro's, since it left the last pose
        self._pulls: list = []  # gravity in each pose, in g
        self._turns: list = []  # the turn into each pose, in radians about each axis
        roll, pitch = _largest(robot, "roll", _TILTS), _largest(robot, "pitch", _TILTS)
        yaw = _largest(robot, "yaw", _TURNS)
        self._sizes = roll, pitch, yaw
        self._poses = _both_ways("roll", roll) + _both_ways("pitch", pitch)
        self._poses += _both_ways("yaw", -yaw) + [LEVEL]
        _check_route(robot, self._poses)
        robot.pose(self._poses[0], _MOVE_SECONDS, False)

    def take(self, sample: tuple, seconds: float) -> "list[float] | None":
        """Called with each sample. At the end it gives what Attitude.mount takes, or refuses."""
        moving = self._robot.body.posture.pose != self._poses[self._index]
        if self._measure(sample, moving, seconds):
            self._index += 1
            if self._index == len(self._poses):
                return self._mounting()
            self._robot.pose(self._poses[self._index], _MOVE_SECONDS, False)
        return None

    def _measure(self, sample: tuple, moving: bool, seconds: float) -> bool:
        """True once this pose is done."""
        self._ticks = 0 if moving else self._ticks + 1
        if self._ticks <= _SETTLING_TICKS:
            self._way = [self._way[i] + sample[3 + i] * seconds for i in range(3)]
            self._way_ticks += seconds
            return False
        self._sums = [total + value for total, value in zip(self._sums, sample)]
        if self._ticks < _SETTLING_TICKS + _MEASURING_TICKS:
            return False
        means = [total / _MEASURING_TICKS for total in self._sums]
        self._pulls.append([value / COUNTS_A_G for value in means[:3]])
        drift = [zero * self._way_ticks for zero in means[3:]]
        self._turns.append([value / COUNTS_A_RADIAN for value in _minus(self._way, drift)])
        self._sums, self._way = [0] * 6, [0] * 3
        self._ticks = self._way_ticks = 0
        return True

    def _mounting(self) -> "list[float]":
        right_low, right_high, nose_up, nose_down, _, _, _ = self._pulls
        right, forward = _minus(right_high, right_low), _minus(nose_up, nose_down)
        turn = self._turns[-2]  # from one end of the yaw to the other
        for name, found, degrees in zip(_ANGLES, (right, forward, turn), self._sizes):
            share = sqrt(dot(found, found)) / radians(2 * degrees)
            if not _LEAST_ANSWER < share < 1 / _LEAST_ANSWER:
                message = (
                    "the IMU felt %d %% of the body's %s. Is it fixed, and the robot on the floor?"
                )
                raise Refusal("hardware", message % (100 * share, name))
        # Gravity's direction is up to 3° out, by the accelerometer's false zero. The turn's is not.
        up = unit(turn)
        # Opposite tilts cancel, and so does the play in the joints as it leans each way.
        level = [sum(each) / 4 for each in zip(right_low, right_high, nose_up, nose_down)]
        if min(dot(up, unit(level)), dot(up, cross(unit(right), unit(forward)))) < _AGREEMENT:
            message = "the IMU's tilts do not fit together. Check each joint's direction"
            raise Refusal("hardware", message)
        if dot(up, unit(level)) < _LEVEL_FLOOR:
            raise Refusal("hardware", "the floor is not level")
        right = [a + b for a, b in zip(unit(right), cross(unit(forward), up))]
        right = unit(cross(cross(up, right), up))
        return [round(value, 4) for value in right + up + _minus(level, up)]
