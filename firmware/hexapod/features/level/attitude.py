"""Which way is up: the gyro follows it, and the accelerometer keeps that from drifting."""

from math import sqrt

from hexapod.features.level.mpu6050 import COUNTS_A_G, COUNTS_A_RADIAN
from hexapod.native import const
from hexapod.servos import split_mounting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.kinematics import Numbers

# Seconds over which the accelerometer is averaged. Steps shake it, but not the gyro.
_TRUST_MOVING = 3.0
_TRUST_STANDING = 0.5
_TRUST_GAINED = 0.12  # in each second from boot, as the gyro's zero, first taken roughly, settles

_FIRST_TICKS = const(25)  # over which the gyro's zero is first taken
_STILL_TICKS = const(25)  # of quiet
_QUIET_TURN = const(200)  # counts, 3 °/s: the most that a quiet reading strays from the first
_QUIET_PUSH = const(400)  # 0.05 g


def dot(a: "Numbers", b: "Numbers") -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: "Numbers", b: "Numbers") -> "list[float]":
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def unit(a: "Numbers") -> "list[float]":
    length = sqrt(dot(a, a)) or 1.0
    return [value / length for value in a]


class Attitude:
    # once
    def __init__(self) -> None:
        self.gyro_zero = [0.0] * 3  # counts; it can be 20 °/s, and differs each day
        self._first_ticks = 0
        self._earned = 0.0  # seconds of trust so far, up to _TRUST_MOVING
        self.still = False  # for the last half second or more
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
        if self._first_ticks < _FIRST_TICKS:
            self._first_ticks += 1
            for i in range(3):
                self.gyro_zero[i] += (sample[3 + i] - self.gyro_zero[i]) / self._first_ticks
        if moving:
            self.still, self._quiet_ticks = False, 0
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
                self.still, self._quiet_ticks = False, 0
                break
        if not self._quiet_ticks:
            self._first, self._sums = sample, [0, 0, 0]
        self._quiet_ticks += 1
        for i in range(3):
            self._sums[i] += sample[3 + i]
        if self._quiet_ticks == _STILL_TICKS:
            # Gravity says nothing of turns about itself, so that part of the zero is taken here.
            up = unit(first[:3])
            off = dot([self._sums[i] / _STILL_TICKS - self.gyro_zero[i] for i in range(3)], up)
            self.gyro_zero = [self.gyro_zero[i] + off * up[i] for i in range(3)]
            self.still, self._quiet_ticks = True, 0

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
        self.up = dot(right, seen), dot(forward, seen), dot(up, seen)
