from errno import ENODEV

from .chip import FRAME_US, Trap, chip
from .mpu6050 import Mpu6050
from .pca9685 import ALL_CALL, Pca9685

WDT_RESET = 3


def freq(hertz: int) -> None:
    if hertz not in (80000000, 160000000, 240000000):
        raise ValueError("frequency must be 80MHz, 160MHz or 240MHz")


def reset_cause() -> int:
    return chip().reset_cause


class RTC:
    def memory(self, data: "bytes | None" = None) -> "bytes | None":
        """It outlasts every reset but a loss of power."""
        if data is None:
            return chip().rtc_memory
        chip().rtc_memory = bytes(data)


def time_pulse_us(pin: "Pin", level: int, timeout_us: int = 1000000) -> int:
    """It blocks: -2 if no pulse begins in time, and -1 if one does not end."""
    width = chip().echoes.get(pin.number, 0)
    chip().spend(min(width or timeout_us, timeout_us))
    return -2 if not width else -1 if width > timeout_us else width


class Pin:
    IN, OUT, OPEN_DRAIN, PULL_DOWN, PULL_UP = 1, 3, 7, 1, 2
    IRQ_RISING, IRQ_FALLING = 1, 2

    def __init__(self, number: int, mode: int = -1, pull: int = -1, value: int = 0) -> None:
        classic = chip().model == "esp32"
        missing = (20, 24, 28, 29, 30, 31) if classic else (22, 23, 24, 25)
        if number in missing or not 0 <= number <= (39 if classic else 48):
            raise ValueError("invalid pin")
        if number in (range(6, 12) if classic else range(26, 33)):
            raise Trap("GPIO %d is the flash" % number)
        self.number, self.input_only = number, classic and number >= 34
        self._pull = -1 if self.input_only else pull  # those pins have no resistors to pull with
        if mode not in (-1, Pin.IN):
            self.init(mode, pull, value)

    def init(self, mode: int, pull: int = -1, value: int = 0) -> None:
        self._pull = -1 if self.input_only else pull
        if mode == Pin.IN:
            chip().levels.pop(self.number, None)
            return
        if self.input_only:
            raise ValueError("pin can only be input")
        bus = chip().bus
        if self.number in (bus.sda, bus.scl):
            if mode != Pin.OPEN_DRAIN:
                raise Trap("a push-pull pin fights any chip that holds the I2C bus low")
            bus.attached = False
        self.value(value)

    def value(self, level: "int | None" = None) -> "int | None":
        levels, bus = chip().levels, chip().bus
        if level is None and self.number in chip().switches:
            return self._switch()
        if level is None and self.number not in levels and self.number not in (bus.sda, bus.scl):
            return chip().driven.get(self.number, int(self._pull == Pin.PULL_UP))
        if level is None:
            return int(levels.get(self.number, 1) and not bus.holds_low(self.number))
        if self.number == bus.scl and not bus.attached and level > levels.get(self.number, 1):
            bus.clock()
        levels[self.number] = int(level)

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        self.value(not self.value())

    def irq(self, handler: object = None, trigger: int = 3) -> None:
        """The handler is never called."""

    def _switch(self) -> int:
        is_pressed = chip().forced.get(self.number, self.number in chip().pressed)
        if is_pressed != (self.number in chip().normally_closed):
            return chip().switches[self.number]
        if self._pull == -1:
            raise Trap("GPIO %d floats while its switch is open" % self.number)
        return int(self._pull == Pin.PULL_UP)


class PWM:
    def __init__(
        self, pin: Pin, freq: int = 5000, duty_u16: int = 32768, duty_ns: int = -1
    ) -> None:
        self._chip = chip()
        classic = self._chip.model == "esp32"
        channels, self._dropped_bits = (16, 0) if classic else (8, 3)
        if pin.input_only:
            raise OSError(-258, "ESP_ERR_INVALID_ARG")
        if pin.number not in self._chip.pwm and len(self._chip.pwm) == channels:
            raise RuntimeError("out of PWM channels:%d" % channels)
        if duty_ns >= 0:
            raise RuntimeError("PWM is inactive")
        self._pin, self._period, self._duty = pin.number, 1000000000 // freq, duty_u16
        self._written_at, self.writes = self._chip.now, 0
        self._updated_at = 0
        self._chip.pwm[pin.number] = self

    def duty_ns(self, ns: int) -> None:
        if chip().pwm.get(self._pin) is not self:
            raise RuntimeError("PWM is inactive")
        if not isinstance(ns, int):
            raise TypeError("can't convert float to int")
        if not 0 <= ns <= self._period:
            raise ValueError("duty_ns must be from 0 to %d ns" % self._period)
        if self._chip.ledc_periods:
            self._chip.spend(max(0, self._updated_at - self._chip.now))
            self._updated_at = (self._chip.now // FRAME_US + self._chip.ledc_periods) * FRAME_US
        elif self._chip.now - self._written_at < FRAME_US:
            raise Trap("two writes to GPIO %d in one period block the chip or get lost" % self._pin)
        duty = max((ns * 65536 + self._period // 2) // self._period, min(ns, 1))
        self._duty = duty >> self._dropped_bits << self._dropped_bits
        self._written_at = self._chip.now
        self.writes += 1

    def freq(self, hertz: int) -> None:
        self._period = 1000000000 // hertz

    def duty_u16(self, duty: int) -> None:
        self._duty = duty

    def deinit(self) -> None:
        is_servo = self._period == 1000 * FRAME_US
        if is_servo and (self._duty or chip().now - self._written_at < 2 * FRAME_US):
            raise Trap("deinit() can clip a pulse; set the duty to 0 and wait 40 ms first")
        del self._chip.pwm[self._pin]

    def width(self) -> int:
        return self._duty * self._period // 65536


class UART:
    def __init__(
        self, number: int, baudrate: int, tx: int = 10, rx: int = 9, rxbuf: int = 256
    ) -> None:
        Pin(tx, Pin.OUT)
        Pin(rx)
        self._wire = chip().uart
        self._wire.baud, self._wire.capacity = baudrate, rxbuf

    def any(self) -> int:
        return len(self._wire.received)

    def read(self, count: int) -> "bytes | None":
        return self._wire.take(count) or None

    def readinto(self, buffer: bytearray) -> "int | None":
        data = self._wire.take(len(buffer))
        buffer[: len(data)] = data
        return len(data) or None

    def write(self, data: bytes) -> int:
        self._wire.transmit(chip(), data, 256)
        return len(data)


class I2C:
    def __init__(self, number: int, sda: Pin, scl: Pin, freq: int = 400000) -> None:
        if sda.input_only or scl.input_only:
            raise ValueError("pin can only be input")
        self._byte_us = 9000000 // freq
        self._empty = number != 0  # the robot's chips are on the first bus
        if not self._empty:
            chip().bus.attach(sda.number, scl.number)

    def scan(self) -> "list[int]":
        imu = chip().imu
        return [] if self._empty else sorted(list(chip().i2c) + ([imu.address] if imu else []))

    def _device(self, address: int, size: int) -> "Pca9685 | Mpu6050":
        if self._empty:
            raise OSError(ENODEV, "ENODEV")
        if chip().bus.stuck():
            wait_us, error = chip().bus.time_out
            chip().spend(wait_us)
            raise OSError(error, "bus error")
        chip().spend(self._byte_us * size)
        if chip().i2c_error:
            raise OSError(chip().i2c_error, "bus error")
        if (imu := chip().imu) and address == imu.address:
            return imu
        for at, device in chip().i2c.items():
            if address == at or (address == ALL_CALL and device.answers_all_call()):
                return device
        raise OSError(ENODEV, "ENODEV")

    def writeto(self, address: int, data: bytes) -> None:
        device = self._device(address, len(data) + 1)
        if data and isinstance(device, Mpu6050):
            device.write(bytes(data), chip().now)
        elif data and isinstance(device, Pca9685):
            device.write(bytes(data))

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        registers = self._device(address, len(buffer) + 3).registers
        buffer[:] = registers[register : register + len(buffer)]

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        buffer = bytearray(count)
        self.readfrom_mem_into(address, register, buffer)
        return bytes(buffer)

    def writeto_mem(self, address: int, register: int, data: bytes) -> None:
        self.writeto(address, bytes([register]) + data)


def SoftI2C(scl: Pin, sda: Pin, freq: int = 400000) -> I2C:
    return I2C(-1, sda, scl, freq)


class ADC:
    ATTN_11DB = 3

    def __init__(self, pin: Pin, atten: int = 0) -> None:
        classic = (0, 2, 4, 12, 13, 14, 15, 25, 26, 27, 32, 33, 34, 35, 36, 37, 38, 39)
        if pin.number not in (classic if chip().model == "esp32" else range(1, 21)):
            raise ValueError("invalid pin")
        self._most = 2.45 if atten == ADC.ATTN_11DB else 0.95
        self._pin = pin.number

    def _volts(self) -> float:
        is_battery = self._pin == chip().battery_pin
        return min(chip().volts.get(self._pin, chip().adc_volts if is_battery else 0), self._most)

    def read_uv(self) -> int:
        return int(max(self._volts(), 0.142) * 1000000)

    def read_u16(self) -> int:
        return int(self._volts() / self._most * 65535)

    def read(self) -> int:
        return self.read_u16() >> 4


class WDT:
    """It cannot be stopped. Making another sets a new timeout."""

    def __init__(self, timeout: int = 5000) -> None:
        if timeout <= 0:
            raise ValueError("WDT timeout too short")
        self._timeout = timeout
        self.feed()

    def feed(self) -> None:
        chip().watchdog_at = chip().now + 1000 * self._timeout
