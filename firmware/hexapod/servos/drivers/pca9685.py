"""Servos on a PCA9685, the 16-channel PWM chip on I2C."""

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
_ALL_OFF = const(0xFD)
_PRESCALE = const(0xFE)
_INCREMENT = const(0x20)
_SLEEP = const(0x10)
_PUSH_PULL = const(0x04)
_FULL_OFF = const(0x10)
_CUT = bytes((_ALL_OFF, _FULL_OFF))
_COUNT_HZ = const(4096 * 50)
_WAKING_US = const(500)  # for its oscillator to start
_CHECK_TICKS = const(5)  # between looks at whether it has lost power
_STAGGER = const(210)  # counts between channels' rising edges, so servos draw current in turn


class Pca9685:
    ticks_a_write = 1

    def __init__(
        self, outputs: "list[tuple[int, int]]", bus: Bus, address: int, oscillator: int
    ) -> None:
        self._bus, self._address = bus, address
        self._prescale = (oscillator + _COUNT_HZ // 2) // _COUNT_HZ - 1
        self.resolution = round((self._prescale + 1) * 1e9 / oscillator)
        first, last = min(n for _, n in outputs), max(n for _, n in outputs)
        # One burst covers all the channels in use: a register, then ON and OFF for each.
        self._burst = bytearray([_CHANNELS + 4 * first])
        for n in range(first, last + 1):
            self._burst.extend(bytes((n * _STAGGER & 255, n * _STAGGER >> 8, 0, _FULL_OFF)))
        self._outputs = [(joint, 3 + 4 * (n - first), n * _STAGGER) for joint, n in outputs]
        self._mode = bytearray(1)
        self._stale = False
        self._ticks = 0

    def start(self) -> None:
        """Cut the pulses, which outlive a reset of the ESP32, and set the chip up."""
        self._stale = True  # if this fails, the loop goes on trying to cut them
        try:
            for register, value in (
                (_ALL_OFF, _FULL_OFF),
                (_MODE1, _SLEEP | _INCREMENT),  # the prescaler can only be set in sleep
                (_PRESCALE, self._prescale),
                (_MODE2, _PUSH_PULL),
                (_MODE1, _INCREMENT),
            ):
                self._bus.write(self._address, bytes((register, value)))
        except (OSError, Stuck) as error:
            message = "PCA9685 0x%02x does not answer; %s"
            raise Refusal("hardware", message % (self._address, self._diagnose(error)))
        sleep_us(_WAKING_US)

    def cut(self) -> None:
        self._bus.write(self._address, _CUT)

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
        burst, count, live = self._burst, self.resolution, False
        for joint, at, rise in self._outputs:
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
                self._bus.read(self._address, _MODE1, self._mode)
                if self._mode[0] & (_SLEEP | _INCREMENT) != _INCREMENT:
                    message = "PCA9685 0x%02x lost power and fell asleep. Check its supply"
                    raise Refusal("hardware", message % self._address)
                self._stale = was_stale
            if self._stale:
                self._bus.write(self._address, burst)
                self._stale = False
        except OSError as error:
            raise OSError("PCA9685 0x%02x: I2C error %s" % (self._address, error))
        except Stuck as error:
            raise OSError("PCA9685 0x%02x does not answer; %s" % (self._address, error))
