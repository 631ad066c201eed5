"""The chip's clock, pins and wires. Time passes only while the firmware sleeps or blocks."""

from binascii import hexlify, unhexlify

from .bus import Bus
from .hcsr04 import Hcsr04
from .interrupts import Interrupts
from .mpu6050 import Mpu6050
from .pca9685 import Pca9685
from .radio import Radio
from .wire import Wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

FRAME_US = 20000
_AT_REST = [0, 0, 1, 0, 0, 0]
POWER_ON, HARD_RESET, WATCHDOG = 1, 2, 3
_CALLBACK_US = 10  # as for a lap of a loop; without it, a callback that sets itself off would hang


class Trap(BaseException):
    """The firmware did something that hangs or corrupts a real chip. It cannot catch this."""


class Reset(BaseException):
    """The chip restarts, or with no cause is switched off."""


class Chip:
    current: "Chip"  # the one that the fake modules belong to

    def __init__(self, setup: dict, host: "Callable[[dict], dict]") -> None:
        """`host` is called every 20 ms with what the chip put out, and returns what comes in."""
        self.model, self.folder, self._host = setup["chip"], setup["folder"], host
        self.i2c = {int(at, 16): Pca9685(hz) for at, hz in setup["pca9685"].items()}
        # From MicroPython 1.29, duty_ns waits for the last update, which takes one period or two.
        self.ledc_periods = 0
        self.bus = Bus(*setup.get("bus_pins", (-1, -1)))
        self.servo_pins = setup.get("servo_pins", ())
        self.sonar = Hcsr04(self, *setup["sonar"]) if setup.get("sonar") else None
        self.notes: list[str] = []  # on mistakes that the chip would keep quiet about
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
        self.usb = Wire(259)
        self.uarts = {1: Wire(0), 2: Wire(0)}
        self.uart = self.uarts[2]  # the one that the firmware takes commands on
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
        self.levels: dict[int, int] = {}  # what each pin was last told to put out
        self.pulls: dict[int, int | None] = {}
        self.drivers: dict[int, str] = {}  # the unit that each output is connected to
        self.units: dict[str, Any] = {}  # the state of those that all their objects share
        self.pin_irqs: dict[int, Any] = {}
        self.interrupts = Interrupts()
        if self.sonar:
            self.sonar.rest()
        self.watchdog_at: int | None = None
        self.running = self.interruptible = True
        self.usb.received = b""
        for wire in self.uarts.values():
            wire.close()
        self._radios_off()

    def _radios_off(self) -> None:
        self.radio.power_down()
        self.access_point: dict | None = None  # its settings, while it is on
        while self.sockets:
            self.sockets.pop().real.close()

    def reset(self, cause: int) -> None:
        self._reset = Reset(cause)
        raise self._reset

    def connect(self, pin: int, unit: "str | None") -> None:
        """Give a pin's output to a unit, or to none. The one that had it is not told."""
        before = self.drivers.pop(pin, unit)
        if unit:
            self.drivers[pin] = unit
        if pin in self.servo_pins and before in ("PWM", "RMT") and before != unit:
            self.notes.append("%s has taken GPIO %d from its servo" % (unit or "an input", pin))

    def pulses(self) -> "dict[str, int]":
        """The width in ns of the pulse on every output that has one."""
        found = {
            str(pin): out.width()
            for unit, pins in (("PWM", self.pwm), ("RMT", self.rmt))
            for pin, out in pins.items()
            if self.drivers.get(pin) == unit
        }
        for address, device in self.i2c.items():
            for channel in range(16):
                found["0x%02x:%d" % (address, channel)] = device.width(channel)
        return found

    def spend(self, microseconds: int) -> None:
        """A call that blocks. Callbacks wait until it is over."""
        self.run_until(self.now + microseconds)
        if self.interrupts.waiting:
            self._call_back()

    def sleep(self, microseconds: int) -> None:
        """Callbacks run as they fall due."""
        end = self.now + microseconds
        self.spend(0)
        while self.now < end:
            self.spend(0 if self._can_call_back() else min(end, self.next_change()) - self.now)

    def next_change(self) -> int:
        return min(self._frame_at + FRAME_US, self.interrupts.next_at)

    def run_until(self, end: int) -> None:
        while (at := self.next_change()) <= end:
            self.now = at
            if at == self.interrupts.next_at:
                self.interrupts.ring()
            else:
                self._frame_at = at
                self._frame()
        self.now = end

    def _can_call_back(self) -> bool:
        interrupts = self.interrupts
        return bool(interrupts.waiting) and not (interrupts.in_callback or interrupts.disabled)

    def _call_back(self) -> None:
        """Those that wait now, in turn. What one raises is printed, and goes no further."""
        interrupts = self.interrupts
        for _ in range(len(interrupts.waiting) if self._can_call_back() else 0):
            callback, argument = interrupts.waiting.pop(0)
            interrupts.in_callback = True
            try:
                self.spend(_CALLBACK_US)
                callback(argument)
            except (KeyboardInterrupt, SystemExit, Exception) as error:
                text = "Traceback (most recent call last):\r\n%s: %s\r\n"
                self.usb.sent += (text % (type(error).__name__, error)).encode()
            finally:
                interrupts.in_callback = False

    def look_for_edges(self) -> None:
        for irq in self.pin_irqs.values():
            irq.look()

    def _frame(self) -> None:
        report = {
            "pulses": self.pulses(),
            "usb": hexlify(self.usb.sent).decode(),
            "wires": [
                (wire.rx, hexlify(wire.sent).decode()) for wire in self.uarts.values() if wire.sent
            ],
            "phone": self.radio.report(),
            "running": self.running,
            "pixels": list(self.pixels.items()),
            "notes": self.notes,
        }
        self.pixels, self.notes, self.usb.sent = {}, [], b""
        for wire in self.uarts.values():
            wire.sent = b""
        inputs = self._host(report)
        self.usb.coming += unhexlify(inputs.get("usb", ""))
        for pin, data in inputs.get("wires", ()):
            for wire in self.uarts.values():
                if wire.rx == pin:
                    wire.coming += unhexlify(data)
        if "reset" in inputs:
            self.reset(inputs["reset"])
        if self.watchdog_at is not None and self.now > self.watchdog_at:
            self.reset(WATCHDOG)
        self._sense(inputs)
        self.radio.act(inputs.get("phone", ()))
        for wire in self.uarts.values():
            wire.buffer(wire.deliver())
        data = self.usb.deliver()
        self.usb.buffer(data.replace(b"\x03", b"") if self.interruptible else data)
        if b"\x03" in data and self.running and self.interruptible:
            raise KeyboardInterrupt

    def _sense(self, inputs: dict) -> None:
        self.pressed = inputs.get("pressed", [])
        self.look_for_edges()
        for pin, level in inputs.get("levels", ()):
            self.driven[pin] = level
            self.look_for_edges()
        self.volts.update(inputs.get("volts", ()))
        self.echoes.update(inputs.get("echoes", ()))
        if self.imu:
            self.imu.feel(inputs.get("motion", _AT_REST))
        if self.sonar and "sonar" in inputs:
            self.sonar.mm = inputs["sonar"]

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
