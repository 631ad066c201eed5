"""Servos on a PCA9685, the 16-channel PWM chip on I2C. Its other channels are left alone."""

from time import sleep_us

from hexapod.kinematics import Refusal
from hexapod.native import const
from hexapod.servos.drivers.i2c import Bus, Stuck

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

_MODE1 = const(0x00)
_MODE2 = const(0x01)
_CHANNELS = const(0x06)
_OFF_HIGH = const(3)  # the last of a channel's four registers
_PRESCALE = const(0xFE)
_INCREMENT = const(0x20)
_SLEEP = const(0x10)
_PUSH_PULL = const(0x04)
_FULL_OFF = const(0x10)
_COUNT_HZ = const(4096 * 50)
_WAKING_US = const(500)  # for its oscillator to start
_CHECK_TICKS = const(5)  # between looks at whether it has lost power
_STAGGER = const(210)  # counts between channels' rising edges, so servos draw current in turn


class Pca9685:
    ticks_a_write = 1

    def __init__(
        self, outputs: "list[tuple[int, int]]", bus: Bus, address: int, oscillator: int
    ) -> None:
        """`outputs` has each channel with its joint, from the lowest channel up."""
        self._bus, self._address = bus, address
        self._prescale = (oscillator + _COUNT_HZ // 2) // _COUNT_HZ - 1
        self.resolution = round((self._prescale + 1) * 1e9 / oscillator)
        # A burst covers a run of neighbouring channels: a register, then ON and OFF for each.
        self._bursts: list[bytearray] = []
        self._outputs: list[tuple] = []
        following = None
        for n, joint in outputs:
            if n != following:
                self._bursts.append(bytearray((_CHANNELS + 4 * n,)))
            burst, rise, following = self._bursts[-1], n * _STAGGER, n + 1
            burst.extend(bytes((rise & 255, rise >> 8, 0, _FULL_OFF)))
            self._outputs.append((joint, burst, len(burst) - 2, rise))
        self._byte = bytearray(1)
        self._stale = self._has_started = False
        self._ticks = 0

    def start(self) -> None:
        """Set the chip up only if it needs it, as that interrupts every channel."""
        self._stale = True  # if this fails, the loop goes on trying to cut the pulses
        try:
            is_set_up = self._is_awake() and self._get(_PRESCALE) == self._prescale
            if not (is_set_up and self._has_started):
                self.cut()  # pulses outlive a reset of the ESP32
            if not is_set_up:
                self._set(_MODE1, _SLEEP | _INCREMENT)  # the prescaler can only be set in sleep
                self._set(_PRESCALE, self._prescale)
                self._set(_MODE2, _PUSH_PULL)
                self._set(_MODE1, _INCREMENT)
                sleep_us(_WAKING_US)
        except (OSError, Stuck) as error:
            message = "PCA9685 0x%02x does not answer; %s"
            raise Refusal("hardware", message % (self._address, self._diagnose(error)))
        self._has_started = True

    def cut(self) -> None:
        for _, _, _, rise in self._outputs:
            self._set(_CHANNELS + 4 * (rise // _STAGGER) + _OFF_HIGH, _FULL_OFF)

    def _set(self, register: int, value: int) -> None:
        self._bus.write(self._address, bytes((register, value)))

    def _get(self, register: int) -> int:
        self._bus.read(self._address, register, self._byte)
        return self._byte[0]

    def _is_awake(self) -> bool:
        return self._get(_MODE1) & (_SLEEP | _INCREMENT) == _INCREMENT

    def _diagnose(self, error: Exception) -> str:
        if isinstance(error, Stuck):
            return str(error)
        try:
            found = ", ".join(["0x%02x" % address for address in self._bus.scan()])
        except Stuck as stuck:
            return str(stuck)
        return "found %s. Check its power, wires and address" % (found or "nothing")

    # native
    def write(self, pulses: "array") -> None:
        count, live = self.resolution, False
        for joint, burst, at, rise in self._outputs:
            fall = _FULL_OFF << 8
            if pulses[joint]:
                fall, live = rise + (pulses[joint] + count // 2) // count, True
            if burst[at] != fall & 255 or burst[at + 1] != fall >> 8:
                burst[at] = fall & 255
                burst[at + 1] = fall >> 8
                self._stale = True
        self._ticks = (self._ticks + 1) % _CHECK_TICKS
        try:
            if live and not self._ticks:
                was_stale, self._stale = self._stale, True  # if this fails, every tick tries again
                if not self._is_awake():
                    message = "PCA9685 0x%02x lost power and fell asleep. Check its supply"
                    raise Refusal("hardware", message % self._address)
                self._stale = was_stale
            if self._stale:
                for burst in self._bursts:
                    self._bus.write(self._address, burst)
                self._stale = False
        except OSError as error:
            raise OSError("PCA9685 0x%02x: I2C error %s" % (self._address, error))
        except Stuck as error:
            raise OSError("PCA9685 0x%02x does not answer; %s" % (self._address, error))
