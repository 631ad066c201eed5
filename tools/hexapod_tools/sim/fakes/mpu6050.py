"""An MPU6050, register by register, with the errors of a cheap one."""

from math import cos, radians, sin, sqrt
from struct import pack

_FILTER, _GYRO_RANGE, _ACCEL_RANGE, _ACCEL_FILTER = 0x1A, 0x1B, 0x1C, 0x1D
_DATA, _POWER, _WHO_AM_I = 0x3B, 0x6B, 0x75
_RESET, _SLEEP, _AWAKE = 0x80, 0x40, 0x01
_RESET_AWAKE = (0x70, 0x71)  # the identities of the MPU6500 and the MPU9250
_RESET_US = 100000  # it ignores writes for this long
_BANDWIDTHS = (260, 184, 94, 44, 21, 10, 5, 260)  # Hz, for each setting of a filter
_ACCEL_NOISE, _GYRO_NOISE = 400e-6, 0.005  # g and °/s, for the root of a hertz
_FRAME = 0.02


def turned(roll: float, pitch: float, yaw: float) -> "list[list[float]]":
    """The IMU's x, y and z axes as the body sees them, for a mounting in degrees."""
    (sr, cr), (sp, cp), (sy, cy) = [(sin(radians(a)), cos(radians(a))) for a in (roll, pitch, yaw)]
    return [
        [cr * cy, cp * sy + sp * sr * cy, sp * sy - cp * sr * cy],
        [-cr * sy, cp * cy - sp * sr * sy, sp * cy + cp * sr * sy],
        [sr, -sp * cr, cp * cr],
    ]


class Mpu6050:
    def __init__(self, address: int) -> None:
        self.address = address
        self.identity = 0x68  # its relatives give 0x70, 0x71, 0x98 and others
        self.axes = turned(177, 4, 88)  # as it might be stuck under the deck
        # Each near the worst that the data sheet allows: x, y and z, in g and then in °/s.
        self.zeros = [0.045, -0.04, 0.07, 14.0, -18.0, 9.0]
        self.gains = [1.02, 0.98, 1.025, 0.975, 1.02, 1.025]
        self.frozen = False
        self._seed = 1
        self._filtered = [0.0, 0.0, 1.0, 0.0, 0.0, 0.0]
        self._deaf_until = 0
        self.lose_power()

    def lose_power(self) -> None:
        """It comes back with no filters and its smallest ranges, and on most chips asleep."""
        self.registers = bytearray(256)
        self.registers[_POWER] = _AWAKE if self.identity in _RESET_AWAKE else _SLEEP
        self.registers[_WHO_AM_I] = self.identity

    def write(self, data: bytes, now: int) -> None:
        if now < self._deaf_until:
            return
        for offset, value in enumerate(data[1:]):
            self.registers[data[0] + offset] = value
        if self.registers[_POWER] & _RESET:
            self.lose_power()
            self._deaf_until = now + _RESET_US

    def feel(self, motion: "list[float]") -> None:
        """Take a frame's mean acceleration in g and turn rate in °/s, in the body's axes."""
        registers = self.registers
        if registers[_POWER] & _SLEEP or self.frozen:
            return
        accel_filter = _FILTER if self.identity == 0x68 else _ACCEL_FILTER
        bandwidths = [_BANDWIDTHS[registers[at] & 7] for at in [accel_filter] * 3 + [_FILTER] * 3]
        for i, hertz in enumerate(bandwidths):  # a frame's mean is as slow as the 21 Hz filter
            self._filtered[i] += (motion[i] - self._filtered[i]) * min(1, 2.5 * hertz * _FRAME)
        counts = []
        for i, hertz in enumerate(bandwidths):
            gyro = i >= 3
            true = sum([a * b for a, b in zip(self.axes[i % 3], self._filtered[3 * gyro :])])
            noise = self._noise() * (_GYRO_NOISE if gyro else _ACCEL_NOISE) * sqrt(1.6 * hertz)
            shift = registers[_GYRO_RANGE if gyro else _ACCEL_RANGE] >> 3 & 3
            count = (true * self.gains[i] + self.zeros[i] + noise) * (131 if gyro else 16384)
            counts.append(max(-32768, min(32767, round(count / (1 << shift)))))
        registers[_DATA : _DATA + 14] = pack(">7h", *(counts[:3] + [-3900] + counts[3:]))

    def _noise(self) -> float:
        """Nearly normal, and the same on every run and on both runtimes."""
        total = 0
        for _ in range(3):
            self._seed = self._seed * 16807 % 2147483647
            total += self._seed
        return (total / 2147483647 - 1.5) * 2
