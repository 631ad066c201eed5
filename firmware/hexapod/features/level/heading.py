"""How far the robot has turned, by the gyro, for the odometer."""

from math import atan2, cos, radians, sin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.features.level.attitude import Attitude
    from hexapod.motion.postures import Pose
    from hexapod.robot import Robot


def _heading_in(pose: "Pose") -> float:
    """Of the body's nose, over the feet."""
    if not pose.yaw:
        return 0.0
    roll, pitch, yaw = radians(pose.roll), radians(pose.pitch), radians(pose.yaw)
    return atan2(sin(yaw) * cos(roll), cos(yaw) * cos(pitch) - sin(yaw) * sin(roll) * sin(pitch))


class Heading:
    # once
    def __init__(self, attitude: "Attitude", robot: "Robot") -> None:
        self._attitude, self._robot = attitude, robot
        self._last: "float | None" = None  # if the gyro has worked ever since

    def forget(self) -> None:
        self._last = None

    def take_turn(self) -> "float | None":
        """In radians since the last call; None if the gyro has missed some of that time."""
        if not self._attitude.has_rested:  # its zero is too rough yet
            return None
        last = self._last  # the gyro feels a pose's turn too, which is not the stance's
        self._last = self._attitude.turned - _heading_in(self._robot.body.posture.pose)
        return None if last is None else self._last - last
