"""machine.PWM, as it is from MicroPython 1.26 on."""

from .chip import FRAME_US, Trap, chip
from .pins import Pin, whole

_FULL = 65536
_SECOND_NS = 1000000000
_FASTEST_HZ = 40000000
_DUTY_SHIFT = 6  # `duty` has 10 bits


class _Channel:
    """What all the PWM objects of one pin share."""

    def __init__(self, pin: int) -> None:
        self._chip, self._pin = chip(), pin
        self.hertz, self.duty, self.inverts = 5000, _FULL // 2, False
        self.kept_ns: int | None = None  # a duty given in ns outlasts a change of frequency
        self.written_at, self.writes, self._updated_at = self._chip.now, 0, 0

    def period(self) -> int:
        return _SECOND_NS // self.hertz

    def width(self) -> int:
        return (_FULL - self.duty if self.inverts else self.duty) * self.period() // _FULL

    def duty_for(self, ns: int) -> int:
        period = self.period()
        if not 0 <= whole(ns) <= period:
            raise ValueError("duty_ns must be from 0 to %d ns" % period)
        duty = max((ns * _FULL + period // 2) // period, min(ns, 1))
        dropped_bits = 0 if self._chip.model == "esp32" else 3
        return duty >> dropped_bits << dropped_bits

    def write(self, duty: int) -> None:
        """A servo's pin is held to what is safe on every version. Any other waits, as on 1.29."""
        board, is_servo = self._chip, self._pin in self._chip.servo_pins
        periods = board.ledc_periods or int(not is_servo and board.model == "esp32")
        if periods:
            period_us = max(1, self.period() // 1000)
            board.spend(max(0, self._updated_at - board.now))
            self._updated_at = (board.now // period_us + periods) * period_us
        elif is_servo and board.now - self.written_at < FRAME_US:
            raise Trap("two writes to GPIO %d in one period block the chip or get lost" % self._pin)
        self.duty, self.kept_ns, self.written_at = duty, None, board.now
        self.writes += 1


def _from_u16(duty: int) -> int:
    if not 0 <= whole(duty) < _FULL:
        raise ValueError("duty_u16 must be from 0 to 65536")  # the chip's own words
    return duty


def _from_10_bits(duty: int) -> int:
    if not 0 <= whole(duty) <= 1023:
        raise ValueError("duty must be from 0 to 1023")
    return _FULL - 1 if duty == 1023 else duty << _DUTY_SHIFT


def _frequency(hertz: int) -> int:
    if not 1 <= whole(hertz) <= _FASTEST_HZ:
        raise ValueError("frequency must be from 1Hz to 40MHz")
    return hertz


class PWM:
    def __init__(self, dest: "Pin | int", freq: "int | None" = None, **options: int) -> None:
        self._pin = Pin(dest).number
        self.init(freq, **options)

    def init(
        self,
        freq: "int | None" = None,
        *,
        duty: "int | None" = None,
        duty_u16: "int | None" = None,
        duty_ns: "int | None" = None,
        invert: int = False,
    ) -> None:
        channels, most = chip().pwm, 16 if chip().model == "esp32" else 8
        if Pin(self._pin).input_only:
            raise OSError(-258, "ESP_ERR_INVALID_ARG")
        if self._pin not in channels and len(channels) == most:
            raise RuntimeError("out of PWM channels:%d" % most)
        channel = channels.get(self._pin) or _Channel(self._pin)
        if freq is not None:
            channel.hertz = _frequency(freq)
        if duty_u16 is not None:
            channel.duty = _from_u16(duty_u16)
        elif duty_ns is not None:
            channel.duty = self._channel().duty_for(duty_ns)  # so a new channel refuses it
        elif duty is not None:
            channel.duty = _from_10_bits(duty)
        channel.inverts, channel.kept_ns, channel.written_at = bool(invert), duty_ns, chip().now
        channels[self._pin] = channel
        chip().connect(self._pin, "PWM")

    def _channel(self) -> _Channel:
        if self._pin not in chip().pwm:
            raise RuntimeError("PWM is inactive")
        return chip().pwm[self._pin]

    def freq(self, hertz: "int | None" = None) -> "int | None":
        channel = self._channel()
        if hertz is None:
            return channel.hertz
        channel.hertz = _frequency(hertz)
        if channel.kept_ns is not None:
            channel.duty = channel.duty_for(channel.kept_ns)

    def duty(self, duty: "int | None" = None) -> "int | None":
        if duty is None:
            return min(self._channel().duty >> _DUTY_SHIFT, 1023)
        self._channel().write(_from_10_bits(duty))

    def duty_u16(self, duty: "int | None" = None) -> "int | None":
        if duty is None:
            return min(self._channel().duty, _FULL - 1)
        self._channel().write(_from_u16(duty))

    def duty_ns(self, ns: "int | None" = None) -> "int | None":
        channel = self._channel()
        if ns is None:
            return channel.duty * channel.period() // _FULL
        channel.write(channel.duty_for(ns))
        channel.kept_ns = ns

    def deinit(self) -> None:
        channel = chip().pwm.get(self._pin)
        if channel and self._pin in chip().servo_pins:
            if channel.duty or chip().now - channel.written_at < 2 * FRAME_US:
                raise Trap("deinit() can clip a pulse; set the duty to 0 and wait 40 ms first")
        chip().pwm.pop(self._pin, None)
