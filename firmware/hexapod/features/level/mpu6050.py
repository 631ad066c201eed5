"""The MPU6050, and the relatives sold as one. It never waits: set-up goes a step a tick."""

from struct import unpack

from hexapod.native import const
from hexapod.servos.drivers.i2c import Stuck

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.servos.drivers.i2c import Bus

STARTING = "starting"
WORKING = "ok"
MISSING = "missing"
ASLEEP = "asleep"  # it gives zeros, or dips in its supply keep resetting it
FROZEN = "frozen"
STUCK = "stuck"  # the bus is
UNSUPPORTED = "unsupported"  # another kind of chip has this address
_KINDS = "It must be an MPU6050, MPU6500 or MPU9250"

COUNTS_A_G = const(8192)
COUNTS_A_RADIAN = 65.5 * 57.296  # a second

_RATE = const(0x19)  # then the filter, the gyro's range and the accelerometer's
_ACCEL_FILTER = const(0x1D)  # only the later chips have it
_DATA = const(0x3B)
_POWER = const(0x6B)
_WHO_AM_I = const(0x75)
_TRUE_MPU6050 = const(0x68)
# What it and its relatives answer at _WHO_AM_I. Clones give all sorts, so any other is tried too.
_RELATIVES = (0x19, 0x68, 0x70, 0x71, 0x72, 0x73, 0x74, 0x75, 0x98)
_20_HZ = const(4)  # below half of the loop's rate, so that little of the servos' buzz aliases
_SETTINGS = bytes((4, _20_HZ, 8, 8))  # 200 samples a second, ±500 °/s and ±4 g
# What to write to _POWER, and the ms to wait after it: reset, wake, run from the gyro's clock.
_POWER_UP = ((0x80, 100), (0x00, 100), (0x01, 200))

_BAD_TICKS = const(5)  # in a row; real readings are too noisy to repeat
_RETRY_MS = const(2000)
# A dip in its supply leaves an MPU6500 or 9250 awake at half its ranges, so gravity reads as 2 g.
# Only a pull of over 1.5 g is worth a second transfer, to ask if that has happened.
_SUSPECT_PULL = const(3 * COUNTS_A_G // 2)
_COARSE = const(8)  # bits to drop from a reading, so that its square is an int that needs no heap


def _is_suspect(sample: tuple) -> bool:
    x, y, z = sample[0] >> _COARSE, sample[1] >> _COARSE, sample[2] >> _COARSE
    most = _SUSPECT_PULL >> _COARSE
    return x * x + y * y + z * z > most * most


class Mpu6050:
    # once
    def __init__(self, bus: "Bus", address: int) -> None:
        self._bus, self._address = bus, address
        self.state = STARTING
        self._step = self._wait_ms = self._bad_ticks = 0
        self._data, self._last = bytearray(14), bytearray(14)
        self._sample: tuple = ()
        self._is_right_kind = False  # it has a relative's identity, or has worked

    def read(self, ms: int) -> "tuple | None":
        """Acceleration and turn rate, each as x, y and z in counts; None if there is no news."""
        if self._wait_ms > 0:
            self._wait_ms -= ms
            return None
        try:
            if self._step > len(_POWER_UP):
                trouble = self._fetch()
            elif self._set_up():
                return None
            else:
                trouble = MISSING if self._is_right_kind else UNSUPPORTED
        except OSError:
            trouble = MISSING
        except Stuck:
            trouble = STUCK
        if not self._is_right_kind and trouble in (ASLEEP, FROZEN):
            trouble = UNSUPPORTED
        self._bad_ticks = self._bad_ticks + 1 if trouble else 0
        if self._bad_ticks >= _BAD_TICKS:
            self.state, self._step, self._wait_ms = trouble, 0, _RETRY_MS
            self._bad_ticks = _BAD_TICKS - 2  # two more: the first reading has none to repeat
        elif not trouble and any(self._last):
            self.state, self._is_right_kind = WORKING, True
        elif not trouble and self.state == STARTING:
            self.state = WORKING
        return self._sample if self.state == WORKING and not trouble else None

    def advice(self) -> str:
        """What to do about a state that is neither WORKING nor STARTING."""
        if self.state == UNSUPPORTED:
            return _KINDS
        check = "Check its wires and address"
        # Most other kinds have another address, and so are missing.
        return check + ". " + _KINDS if self.state == MISSING else check

    def _fetch(self) -> str:
        """Take a sample, and say what is wrong with it, if anything."""
        self._data, self._last = self._last, self._data
        self._bus.read(self._address, _DATA, self._data)
        sample = self._sample = unpack(">3h2x3h", self._data)
        if not (sample[0] or sample[1] or sample[2]):
            return ASLEEP
        if _is_suspect(sample) and not self._has_settings():
            self._step = len(_POWER_UP)  # it is awake, so the settings are all that it needs
            return ASLEEP
        return FROZEN if self._data == self._last else ""

    def _has_settings(self) -> bool:
        kept = bytearray(len(_SETTINGS))
        self._bus.read(self._address, _RATE, kept)
        return kept == _SETTINGS

    def _set_up(self) -> bool:
        """Take the next step. False if the chip does not keep its settings."""
        bus, address = self._bus, self._address
        if self._step < len(_POWER_UP):
            value, wait_ms = _POWER_UP[self._step]
            bus.write(address, bytes((_POWER, value)))
            self._wait_ms = wait_ms
        else:
            bus.write(address, bytes((_RATE,)) + _SETTINGS)
            identity = bytearray(1)
            bus.read(address, _WHO_AM_I, identity)
            if identity[0] in _RELATIVES:
                self._is_right_kind = True
            if identity[0] != _TRUE_MPU6050:
                bus.write(address, bytes((_ACCEL_FILTER, _20_HZ)))
            if not self._has_settings():
                return False
            self._data[:] = self._last[:] = bytes(14)
        self._step += 1
        return True
