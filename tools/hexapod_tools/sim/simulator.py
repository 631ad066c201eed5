"""A simulated robot: a board, its links, and the servos on its pins."""

import socket
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Self

from hexapod.core import storage
from hexapod_tools import files, paths
from hexapod_tools.board import commands
from hexapod_tools.files import outputs, overwrite
from hexapod_tools.files.robot import Robot
from hexapod_tools.files.wiring import Wiring
from hexapod_tools.files.wiring_tables import Output
from hexapod_tools.programs import Programs
from hexapod_tools.sim import ports
from hexapod_tools.sim.fakes.chip import POWER_ON
from hexapod_tools.sim.programs import install
from hexapod_tools.sim.runtimes import CPython, Message, MicroPython
from hexapod_tools.wifi import responses

FRAME = 0.02  # seconds
_PACKET_BYTES = 1440  # lwIP's largest segment


class Port:
    """The host's end of a link, on the virtual clock. It can be a Client's transport."""

    def __init__(self, simulator: "Simulator") -> None:
        self._simulator = simulator
        self.to_board = self.from_board = b""

    def write(self, data: bytes) -> None:
        self.to_board += data

    def take(self) -> bytes:
        data, self.from_board = self.from_board, b""
        return data

    def read(self) -> bytes:
        self._simulator.step()
        return self.take()

    def now(self) -> float:
        return self._simulator.frames * FRAME

    def close(self) -> None:
        self._simulator.close()


class Phone(Port):
    """A Bluetooth central."""

    def __init__(self, simulator: "Simulator") -> None:
        super().__init__(simulator)
        self.actions: list[list] = []
        self.connected = False
        self._mtu = 23

    def connect(self, mtu: int = 23, passkey: int | None = None) -> None:
        self._mtu = mtu
        self.actions.append(["connect", mtu, passkey])

    def disconnect(self) -> None:
        self.actions.append(["disconnect"])

    def write(self, data: bytes) -> None:
        size = self._mtu - 3
        self.actions += [["write", data[i : i + size].hex()] for i in range(0, len(data), size)]


class Simulator:
    def __init__(
        self,
        robot: Robot,
        wiring: Wiring,
        micropython: bool = False,
        folder: Path | None = None,
        programs: Programs | None = None,
        http: int | None = 0,
        packet_bytes: int = _PACKET_BYTES,
        sonar: tuple[int, int] | None = None,
    ) -> None:
        """`folder` holds the board's files. If a build is in it, that is what runs.

        With Wi-Fi, `http` is the loopback port for its server, as `ports.free` takes it.
        `sonar` is the trigger and echo pins of an HC-SR04.
        """
        self.sonar = sonar
        self.http_port = ports.free(http) if wiring.file.wifi else 0
        self.dns_port = ports.free(0, socket.SOCK_DGRAM) if wiring.file.wifi else 0
        self.robot, self.wiring = robot, wiring
        self._scratch = tempfile.TemporaryDirectory(prefix="hexapod-")
        self.folder = folder or Path(self._scratch.name)
        flashed = all((self.folder / name).exists() for name in ("main.py", "hexapod/app.mpy"))
        built = self.folder if flashed else Path(self._scratch.name, "built")
        if not flashed:
            programs = programs or Programs()
            self.folder.mkdir(parents=True, exist_ok=True)
            built.mkdir()
            install(programs, built)
            (built / commands.HELP_FILE).parent.mkdir(parents=True, exist_ok=True)
            (built / commands.HELP_FILE).write_bytes(commands.help_text())
            if wiring.file.wifi:
                (built / responses.FILE).write_bytes(responses.responses())
            settings = storage.encode(files.settings(robot, wiring, programs.playable))
            overwrite.write(self.folder / "settings.json", settings, outputs.is_settings)
        battery, feet, bus = wiring.file.battery, wiring.file.feet, wiring.file.i2c
        setup = {
            "chip": wiring.file.chip,
            "pca9685": wiring.oscillators,
            "adc_volts": 1.1 * battery.warn / battery.ratio if battery else 0,
            "imu": wiring.file.imu and wiring.file.imu.address,
            "switches": [(pin, int(feet.active == "high")) for pin in feet.pins] if feet else [],
            "normally_closed": wiring.normally_closed_pins,
            "bus_pins": (bus.sda, bus.scl) if bus else (-1, -1),
            "servo_pins": [output.channel for output in wiring.outputs if output.on_chip],
            "sonar": sonar,
            "ports": {"80": self.http_port, "53": self.dns_port},
            "packet_bytes": packet_bytes,
            "battery_pin": battery and battery.pin,
            "folder": str(self.folder.resolve()),
            "built": str(built.resolve()),  # holds what a build makes beside the firmware
            "main": str(self.folder.resolve() / "main.py" if flashed else paths.MAIN),
            "library": str(self.folder.resolve() if flashed else paths.PACKAGE.parent),
        }
        self.runtime = MicroPython(setup) if micropython else CPython(setup)
        self._widths: dict[str, int] = {}  # ns, on every pin and channel
        self._wires: dict[int, Port] = {}
        self.usb, self.phone = Port(self), Phone(self)
        self.uart = self.wire(wiring.file.uart.rx) if wiring.file.uart else Port(self)
        self.notes: list[str] = []  # on the last frame's mistakes that a chip keeps quiet about
        self.observers: list[Callable[[Simulator], None]] = []  # called after every frame
        self.pulses = [0.0] * 18  # µs; 0 for none
        self.pixels: dict[int, list[tuple]] = {}  # by pin, the colours that neopixel last wrote
        self.running = True  # the firmware, that is
        self.frames = 0
        self._inputs: Message = {}

    @property
    def angles(self) -> list[float | None]:
        """What each pulse means to a servo that is exactly as the robot file says."""
        pairs = zip(self.robot.joints, self.pulses, strict=True)
        return [joint.angle(pulse) if pulse else None for joint, pulse in pairs]

    def pulse_on(self, output: Output) -> float:
        """In µs; 0 for none."""
        name = str(output.channel) if output.on_chip else f"{output.device}:{output.channel}"
        return self._widths.get(name, 0) / 1000

    def feel(self, motion: list[float], touching: list[bool]) -> None:
        """What the sensors meet in the next frame: three g's, three °/s, and which feet press."""
        pins = self.wiring.file.feet.pins if self.wiring.file.feet else []
        pressed = [pin for pin, touches in zip(pins, touching, strict=False) if touches]
        self._inputs.update(motion=motion, pressed=pressed)

    def drive(self, pin: int, level: int) -> None:
        """Hold an input high or low, from the next frame on."""
        self._inputs.setdefault("levels", []).append([pin, level])

    def apply_volts(self, pin: int, volts: float) -> None:
        """What the ADC finds on an input, from the next frame on."""
        self._inputs.setdefault("volts", []).append([pin, volts])

    def echo(self, pin: int, microseconds: int) -> None:
        """The pulse that `time_pulse_us` finds on an input, from the next frame on; 0 for none."""
        self._inputs.setdefault("echoes", []).append([pin, microseconds])

    def show_sonar(self, mm: float | None) -> None:
        """How far away the sonar's echo comes from, from the next frame on."""
        self._inputs["sonar"] = mm

    def wire(self, rx: int) -> Port:
        """The far end of whichever UART receives on that pin. With none, bytes are lost."""
        return self._wires.setdefault(rx, Port(self))

    def reset(self, cause: int = POWER_ON) -> None:
        self._inputs["reset"] = cause

    def step(self) -> None:
        inputs = {}
        if self.frames:  # the first frame is the boot
            inputs, self._inputs = self._inputs, {}
            inputs["usb"] = self.usb.to_board.hex()
            inputs["wires"] = [(rx, port.to_board.hex()) for rx, port in self._wires.items()]
            inputs["phone"], self.phone.actions = self.phone.actions, []
            for port in (self.usb, *self._wires.values()):
                port.to_board = b""
        report = self.runtime.step(inputs)
        self.usb.from_board += bytes.fromhex(report["usb"])
        for rx, data in report["wires"]:
            self.wire(rx).from_board += bytes.fromhex(data)
        self.phone.from_board += bytes.fromhex("".join(report["phone"]["packets"]))
        self.phone.connected, self.running = report["phone"]["connected"], report["running"]
        for pin, colours in report["pixels"]:
            self.pixels[pin] = [tuple(colour) for colour in colours]
        self._widths, self.notes = report["pulses"], report["notes"]
        self.pulses = [self.pulse_on(output) for output in self.wiring.outputs]
        self.frames += 1
        for observer in self.observers:
            observer(self)

    def close(self) -> None:
        try:
            self.runtime.close()
        finally:
            self._scratch.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
