"""Which way is up, and how far the body has turned about it.

The gyro follows both. The accelerometer keeps the first from drifting, and the gyro's zero, which
is learned while the robot is still, the second.
"""

from math import atan2, cos, degrees, radians, sin, sqrt

from hexapod.features.level.mpu6050 import COUNTS_A_G, COUNTS_A_RADIAN
from hexapod.native import const
from hexapod.servos import split_mounting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.kinematics import Numbers
    from hexapod.motion.postures import Pose

# Seconds over which the accelerometer is averaged. Steps shake it, but not the gyro.
_TRUST_MOVING = 3.0
_TRUST_STANDING = 0.5
_TRUST_GAINED = 0.12  # in each second from boot, as the gyro's zero, first taken roughly, settles

_STEEPEST = 0.95  # the sine of 72°: a nose that points straight up has no heading

_FIRST_TICKS = const(25)  # over which the gyro's zero is first taken
_STILL_TICKS = const(25)  # of quiet
_SPELLS_AVERAGED = const(8)  # of those half seconds, for the zero: it follows a chip that warms up
_QUIET_TURN = const(200)  # counts, 3 °/s: the most that a quiet reading strays from the first
_QUIET_PUSH = const(400)  # 0.05 g


def dot(a: "Numbers", b: "Numbers") -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: "Numbers", b: "Numbers") -> "list[float]":
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def unit(a: "Numbers") -> "list[float]":
    length = sqrt(dot(a, a)) or 1.0
    return [value / length for value in a]


def heading_in(pose: "Pose") -> float:
    """Of the body's nose, over the feet."""
    if not pose.yaw:
        return 0.0
    roll, pitch, yaw = radians(pose.roll), radians(pose.pitch), radians(pose.yaw)
    return atan2(sin(yaw) * cos(roll), cos(yaw) * cos(pitch) - sin(yaw) * sin(roll) * sin(pitch))


class Attitude:
    # once
    def __init__(self) -> None:
        self.gyro_zero = [0.0] * 3  # counts; it can be 20 °/s, and differs each day
        self._zero_at_rest = [0.0] * 3  # for the heading: steps make the other wander a little
        self._first_ticks = 0
        self._earned = 0.0  # seconds of trust so far, up to _TRUST_MOVING
        self.still = 0  # for so many half seconds
        self.turned, self.has_rested = 0.0, False  # radians to the left; true only after a rest
        self._first: tuple = ()  # the sample with which the present quiet began
        self._sums, self._quiet_ticks = [0, 0, 0], 0
        self.mount(None)

    def mount(self, mounting: "Numbers | None") -> None:
        self.mounting = mounting
        self.up: "tuple[float, float, float] | None" = None  # seen from the body
        if mounting:
            right, up, self._false_g = split_mounting(mounting)
            self._axes = right, cross(up, right), up

    def take(self, sample: tuple, seconds: float, moving: bool) -> None:
        """`moving` says that the robot is, by its own doing."""
        self._sample = sample
        if self._first_ticks < _FIRST_TICKS:
            self._first_ticks += 1
            for i in range(3):
                self.gyro_zero[i] += (sample[3 + i] - self.gyro_zero[i]) / self._first_ticks
                self._zero_at_rest[i] = self.gyro_zero[i]
        if moving:
            self.still = self._quiet_ticks = 0
        else:
            self._note_quiet(sample)
        if self.mounting:
            if self._earned < _TRUST_MOVING:
                self._earned += _TRUST_GAINED * seconds
            self._follow(sample, seconds, max(_TRUST_STANDING, self._earned if moving else 0))

    def _note_quiet(self, sample: tuple) -> None:
        first = self._first
        for i in range(len(first)):
            most = _QUIET_PUSH if i < 3 else _QUIET_TURN
            if not -most < sample[i] - first[i] < most:
                self.still = self._quiet_ticks = 0
                break
        if not self._quiet_ticks:
            self._first, self._sums = sample, [0, 0, 0]
        self._quiet_ticks += 1
        for i in range(3):
            self._sums[i] += sample[3 + i]
        if self._quiet_ticks == _STILL_TICKS:
            if self.still:  # in the first half second, the body may yet have been settling
                self._learn_zero(unit(first[:3]), 1 / min(self.still, _SPELLS_AVERAGED))
            self.still, self._quiet_ticks = self.still + 1, 0

    def _learn_zero(self, up: "Numbers", share: float) -> None:
        at_rest, self.has_rested = self._zero_at_rest, True
        for i in range(3):
            at_rest[i] += (self._sums[i] / _STILL_TICKS - at_rest[i]) * share
        # Gravity says nothing of turns about itself, so that part of the zero is taken here.
        off = dot([at_rest[i] - self.gyro_zero[i] for i in range(3)], up)
        self.gyro_zero = [self.gyro_zero[i] + off * up[i] for i in range(3)]

    def _turning(self) -> "tuple[float, float, float]":
        """In counts, about the IMU's own axes."""
        sample, zero = self._sample, self._zero_at_rest
        return sample[3] - zero[0], sample[4] - zero[1], sample[5] - zero[2]

    def rates(self) -> "list[float]":
        """Degrees a second about the body's x, y and z."""
        counts = self._turning()
        return [degrees(dot(axis, counts) / COUNTS_A_RADIAN) for axis in self._axes]

    def _follow(self, sample: tuple, seconds: float, trust: float) -> None:
        """All in the IMU's own axes, and only the result in the body's."""
        ax, ay, az, gx, gy, gz = sample
        fx, fy, fz = self._false_g
        ax, ay, az = ax / COUNTS_A_G - fx, ay / COUNTS_A_G - fy, az / COUNTS_A_G - fz
        x, y, z = self._seen if self.up else (ax, ay, az)
        zx, zy, zz = self.gyro_zero
        scale = seconds / COUNTS_A_RADIAN
        gx, gy, gz = (gx - zx) * scale, (gy - zy) * scale, (gz - zz) * scale
        x, y, z = x + y * gz - z * gy, y + z * gx - x * gz, z + x * gy - y * gx
        if self._first_ticks == _FIRST_TICKS:
            # What still pulls it off is an error in the gyro's zero.
            learn = seconds * COUNTS_A_RADIAN / (2 * trust) ** 2  # as fast as cannot overshoot
            dx, dy, dz = cross((x, y, z), (ax, ay, az))
            self.gyro_zero = [zx + dx * learn, zy + dy * learn, zz + dz * learn]
        share = seconds / trust
        seen = self._seen = x + (ax - x) * share, y + (ay - y) * share, z + (az - z) * share
        right, forward, up = self._axes
        rise = dot(forward, seen)  # the sine of the nose's
        self.up = dot(right, seen), rise, dot(up, seen)
        if not self.still and -_STEEPEST < rise < _STEEPEST:
            # A roll about a nose that points up or down is partly about "up", yet turns nothing.
            turning = self._turning()
            turn = dot(seen, turning) - rise * dot(forward, turning)
            self.turned += turn * scale / (1.0 - rise * rise)
