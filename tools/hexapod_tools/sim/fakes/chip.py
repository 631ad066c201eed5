"""The chip's clock, pins and wires. Time passes only while the firmware sleeps or blocks."""

from binascii import hexlify, unhexlify

from .bus import Bus
from .mpu6050 import Mpu6050
from .pca9685 import Pca9685
from .radio import Radio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

FRAME_US = 20000
_AT_REST = [0, 0, 1, 0, 0, 0]
POWER_ON, HARD_RESET, WATCHDOG = 1, 2, 3


class Trap(BaseException):
    """The firmware did something that hangs or corrupts a real chip. It cannot catch this."""


class Reset(BaseException):
    """The chip restarts, or with no cause is switched off."""


class Wire:
    """One serial port: bytes cross it at the baud rate, and what does not fit is dropped."""

    def __init__(self, capacity: int, baud: int = 115200) -> None:
        self.capacity, self.baud = capacity, baud
        self.coming = self.received = self.sent = b""
        self._free_at = 0

    def deliver(self) -> bytes:
        """A frame's worth of input, before it meets the buffer."""
        count = self.baud // 500
        data, self.coming = self.coming[:count], self.coming[count:]
        return data

    def buffer(self, data: bytes) -> None:
        self.received = (self.received + data)[: self.capacity]

    def take(self, count: int) -> bytes:
        data, self.received = self.received[:count], self.received[count:]
        return data

    def transmit(self, chip: "Chip", data: bytes, fifo: int) -> None:
        """Block, as the chip does, while the transmit buffer is full."""
        byte_us = 10000000 // self.baud
        self._free_at = max(self._free_at, chip.now) + len(data) * byte_us
        self.sent += data
        while self._free_at - chip.now > fifo * byte_us:
            chip.spend(10000)


class Chip:
    current: "Chip"  # the one that the fake modules belong to

    def __init__(self, setup: dict, host: "Callable[[dict], dict]") -> None:
        """`host` is called every 20 ms with what the chip put out, and returns what comes in."""
        self.model, self.folder, self._host = setup["chip"], setup["folder"], host
        self.i2c = {int(at, 16): Pca9685(hz) for at, hz in setup["pca9685"].items()}
        # From MicroPython 1.29, duty_ns waits for the last update, which takes one period or two.
        self.ledc_periods = 0
        self.bus = Bus()
        self.imu = Mpu6050(setup["imu"]) if setup.get("imu") else None
        self.switches: dict = dict(setup.get("switches", ()))  # each pin's level when closed
        self.normally_closed = setup.get("normally_closed", ())  # those that a press opens
        self.pressed: list[int] = []  # the pins of the switches that are pressed
        self.forced: dict[int, bool] = {}  # pins that read as pressed or not, whatever happens
        self.i2c_error = 0  # an errno that every transfer fails with at once
        self.adc_volts, self.battery_pin = setup["adc_volts"], setup["battery_pin"]
        self.driven: dict[int, int] = {}  # the inputs that something outside holds high or low
        self.volts: dict[int, float] = {}  # those that it holds at a voltage, for the ADC
        self.echoes: dict[int, int] = {}  # those with a pulse on them, and its µs
        self.pixels: dict[int, list] = {}  # the colours written to each pin in this frame
        self.built = setup["built"]
        self.usb, self.uart = Wire(259), Wire(0)
        self.usb_blocked = False  # native USB, with a host that does not read
        self.radio = Radio()
        self.ports: dict[str, int] = setup["ports"]  # the loopback port for each of the chip's
        self.packet_bytes = setup["packet_bytes"]  # the most that one call on a socket moves
        self.sockets: list[Any] = []
        self.writes_before_power_cut = -1
        self.now = self._frame_at = 0  # µs
        self._power_up(POWER_ON)

    def _power_up(self, cause: int) -> None:
        self.reset_cause, self._reset = cause, None
        if cause == POWER_ON:
            self.rtc_memory = b""
        self.pwm: dict[int, Any] = {}
        self.rmt: dict[int, Any] = {}
        self.levels: dict[int, int] = {}
        self.watchdog_at: int | None = None
        self.running = self.interruptible = True
        self.usb.received = b""
        self.uart.capacity = 0
        self._radios_off()

    def _radios_off(self) -> None:
        self.radio.power_down()
        self.access_point: dict | None = None  # its settings, while it is on
        while self.sockets:
            self.sockets.pop().real.close()

    def reset(self, cause: int) -> None:
        self._reset = Reset(cause)
        raise self._reset

    def pulses(self) -> "dict[str, int]":
        """The width in ns of the pulse on every output that has one."""
        found = {
            str(pin): out.width() for pins in (self.pwm, self.rmt) for pin, out in pins.items()
        }
        for address, device in self.i2c.items():
            for channel in range(16):
                found["0x%02x:%d" % (address, channel)] = device.width(channel)
        return found

    def spend(self, microseconds: int) -> None:
        end = self.now + microseconds
        while self._frame_at + FRAME_US <= end:
            self.now = self._frame_at = self._frame_at + FRAME_US
            self._frame()
        self.now = end

    def _frame(self) -> None:
        report = {
            "pulses": self.pulses(),
            "usb": hexlify(self.usb.sent).decode(),
            "uart": hexlify(self.uart.sent).decode(),
            "phone": self.radio.report(),
            "running": self.running,
            "pixels": list(self.pixels.items()),
        }
        self.pixels = {}
        self.usb.sent = self.uart.sent = b""
        inputs = self._host(report)
        self.usb.coming += unhexlify(inputs.get("usb", ""))
        self.uart.coming += unhexlify(inputs.get("uart", ""))
        if "reset" in inputs:
            self.reset(inputs["reset"])
        if self.watchdog_at is not None and self.now > self.watchdog_at:
            self.reset(WATCHDOG)
        self.pressed = inputs.get("pressed", [])
        self.driven.update(inputs.get("levels", ()))
        self.volts.update(inputs.get("volts", ()))
        self.echoes.update(inputs.get("echoes", ()))
        if self.imu:
            self.imu.feel(inputs.get("motion", _AT_REST))
        self.radio.act(inputs.get("phone", ()))
        self.uart.buffer(self.uart.deliver())
        data = self.usb.deliver()
        self.usb.buffer(data.replace(b"\x03", b"") if self.interruptible else data)
        if b"\x03" in data and self.running and self.interruptible:
            raise KeyboardInterrupt

    def run(self, main: "Callable[[], None]") -> None:
        """Run `main` after every reset, until the chip is switched off."""
        while True:
            try:
                try:
                    main()
                except (KeyboardInterrupt, Exception) as error:
                    self.usb.sent += ("%r\r\n" % error).encode()
                self.running = False
                self.usb.sent += b">>> # the firmware has ended; Ctrl-D restarts it\r\n"
                while b"\x04" not in self.usb.take(259):
                    self.spend(FRAME_US)
                self.reset(HARD_RESET)
            except Reset as reset:
                if not reset.args[0]:
                    return self._radios_off()
                self._power_up(reset.args[0])
                self.now = self._frame_at


def chip() -> Chip:
    """The running chip. After a reset no clean-up code gets to touch it, as on the real one."""
    if Chip.current._reset:
        raise Chip.current._reset
    return Chip.current
