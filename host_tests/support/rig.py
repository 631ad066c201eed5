"""A simulated robot for tests, watched at its pins."""

import functools
import math
import random
import re
import tempfile
import textwrap
from pathlib import Path

import numpy as np

from hexapod_tools import paths
from hexapod_tools.client import Client, CommandError
from hexapod_tools.files.robot import read_robot
from hexapod_tools.files.wiring import read_wiring
from hexapod_tools.programs import read_programs
from hexapod_tools.sim.simulator import Simulator
from hexapod_tools.wifi.joining import with_wifi

ROOT = Path(__file__).parents[2]
SHIPPED = sorted(path.stem for path in paths.ROBOTS.glob("*.toml"))
BOARDS = sorted(path.stem for path in paths.WIRINGS.glob("*.toml"))
GAITS = ("tripod", "tetrapod", "ripple", "wave")
BATTERY = "\n[battery]\npin = 34\nratio = 4\nwarn = 7.0\ncutoff = 6.6\n"
_TRANSFER_US = 2500  # to both PCA9685s: a write comes sooner in its tick if fewer joints move
PASSWORD = 'six; "legs"'


def robot_text(lengths=(60, 130, 150), body=(70, 115, 120), axis=45, extra="", belly=0):
    return (
        "[body]\nfront = {}\nside = {}\nmiddle = {}\n".format(*body)
        + f"corner_axis = {axis}\nbelly = {belly}\n"
        + "[leg]\ncoxa = {}\nfemur = {}\ntibia = {}\n".format(*lengths)
        + extra
    )


def offset_robot(offset, extra=""):
    """A real build's proportions, whose femurs are bolted to the sides of its coxae."""
    rest = f"offset = {offset}\n[stance]\nreach = 124\nheight = 110\n{extra}"
    return robot_text((53.5, 70, 144.4), (54.5, 77.8, 78), extra=rest)


def random_robot(seed):
    """Any size and proportion that someone might build, with some legs that differ."""
    u = random.Random(seed).uniform
    femur = u(40, 140)
    lengths = (femur * u(0.2, 0.8), femur, femur * u(1.0, 2.0))
    body = (femur * u(0.5, 1), femur * u(0.8, 1.7), femur * u(0.8, 1.3))
    leg = u(0, 20)
    extra = (
        f"[stance]\nhip = {u(-5, 10)}\nleg = {leg}\n[servo]\nspeed = {u(120, 500)}\n"
        f"[limits]\nalpha = [{-u(35, 90)}, {u(35, 90)}]\nbeta = [{-u(45, 90)}, {u(60, 90)}]\n"
        f"gamma = [{-u(55, 90)}, {u(45, 90)}]\n"
        f"[legs.rb]\nz = {u(-4, 4)}\naxis = {u(305, 325)}\ntibia = {lengths[2] * u(0.97, 1.03)}\n"
    )
    return robot_text(lengths, body, u(35, 60), extra, belly=u(0, 0.3) * femur)


def wiring_text(name="esp32-direct", extra=""):
    return (paths.WIRINGS / f"{name}.toml").read_text() + extra


def no_radio_text(name="esp32-direct"):
    return wiring_text(name).replace("[bluetooth]", "[bluetooth]\nenabled = false")


def wifi_wiring_text(name="esp32-direct", extra=""):
    """As `hexapod init --wifi` writes it, but with a password that needs quoting."""
    text = with_wifi(wiring_text(name))
    return re.sub(r"(?m)^password = .*", f"password = '{PASSWORD}'", text) + extra


def _read(reader, source):
    if "\n" not in source:
        return reader(source)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "test.toml")
        path.write_text(source)
        return reader(path)


def programs_from(files):
    """The programs of a folder that holds these texts, by file name."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_text(textwrap.dedent(text).lstrip("\n"), "utf-8")
        return read_programs(Path(folder))


def leg_points(robot, angles):
    """p0 to p3 of each leg in the body frame, worked out apart from the firmware: [6, 4, 3]."""
    legs = []
    for n, leg in enumerate(robot.legs):
        alpha, beta, gamma = map(math.radians, angles[3 * n : 3 * n + 3])
        heading = math.radians(leg.axis) + alpha
        points = [tuple(leg.hip)]
        east, north = math.cos(heading), math.sin(heading)
        slopes = (0, beta, beta + gamma - math.pi / 2)
        for length, slope, aside in zip(leg.lengths, slopes, (leg.offset, 0, 0)):
            x, y, z = points[-1]
            flat = length * math.cos(slope)
            rise = length * math.sin(slope)
            points.append(
                (x + flat * east - aside * north, y + flat * north + aside * east, z + rise)
            )
        legs.append(points)
    return np.array(legs)


def rotation(roll, pitch, yaw):
    r, p, y = np.radians([roll, pitch, yaw])
    rx = np.array([[1, 0, 0], [0, np.cos(p), -np.sin(p)], [0, np.sin(p), np.cos(p)]])
    ry = np.array([[np.cos(r), 0, np.sin(r)], [0, 1, 0], [-np.sin(r), 0, np.cos(r)]])
    rz = np.array([[np.cos(y), -np.sin(y), 0], [np.sin(y), np.cos(y), 0], [0, 0, 1]])
    return rx @ ry @ rz


class Rig:
    """Every frame is checked for pulse range, joint limits and joint speed, extra servos too."""

    def __init__(self, robot="default", board="esp32-direct", **options):
        self.robot = _read(read_robot, robot)
        self.sim = Simulator(self.robot, _read(read_wiring, board), **options)
        self.client = Client(self.sim.usb)
        self.lines = []
        self.client.on_line = self.lines.append
        self.history = []  # the pulses of every frame
        self.extras = {extra.name: [] for extra in self.sim.wiring.extras}  # the same, of each
        self.calibrated = False  # a calibration changes what a pulse means
        self.ticks_a_write = 1  # to an extra servo; 2 where LEDC's writes wait
        self._speed_by_frames = True
        self.sim.observers.append(self._check)
        self.send, self.wait, self.sleep = self.client.send, self.client.wait, self.client.sleep
        self.sleep(0.2)
        self.sim.uart.take()  # its boot banner

    def _check(self, sim):
        before = self.history[-1] if self.history else sim.pulses
        self.history.append(sim.pulses)
        for i, (joint, was, pulse) in enumerate(zip(self.robot.joints, before, sim.pulses)):
            if pulse and pulse != was:
                where = f"joint {i}, frame {sim.frames}"
                assert joint.pulse[0] <= pulse <= joint.pulse[1], where
                if not self.calibrated:
                    angle = joint.angle(pulse)
                    assert joint.limits[0] <= angle <= joint.limits[1], where
                    if was and self._speed_by_frames:
                        assert abs(angle - joint.angle(was)) <= joint.speed / 50, where
        for extra in sim.wiring.extras:
            self._check_extra(extra.joint, self.extras[extra.name], sim.pulse_on(extra.output))

    def _check_extra(self, joint, history, pulse):
        was = history[-1] if history else 0
        history.append(pulse)
        if pulse:
            assert joint.reach[0] <= joint.angle(pulse) <= joint.reach[1]
            if was and self._speed_by_frames:
                most = joint.speed / 50 * self.ticks_a_write
                assert abs(joint.angle(pulse) - joint.angle(was)) <= most

    def check_speed_at_each_transfer(self):
        """In place of each frame. After late ticks, one frame may hold two writes to a PCA9685."""
        self._speed_by_frames, changed_at = False, [-math.inf] * 18

        def checked(device, channels, write, data):
            before = {i: device.width(channel) / 1000 for i, channel in channels.items()}
            write(data)
            for i, was in before.items():
                joint, pulse = self.robot.joints[i], device.width(channels[i]) / 1000
                if was and pulse and pulse != was:
                    assert abs(joint.angle(pulse) - joint.angle(was)) <= joint.speed / 50, i
                    assert self.chip.now - changed_at[i] >= 20_000 - _TRANSFER_US, i
                    changed_at[i] = self.chip.now

        outputs = list(enumerate(self.sim.wiring.outputs))
        for address, device in self.chip.i2c.items():
            channels = {i: output.channel for i, output in outputs if output.device == hex(address)}
            device.write = functools.partial(checked, device, channels, device.write)

    @property
    def chip(self):
        return self.sim.runtime.chip

    def module(self, name):
        """One of the running firmware's modules, for planting a fault in."""
        return self.sim.runtime.modules["hexapod." + name]

    def do(self, *commands):
        """Send each command and wait for it to finish."""
        for command in commands:
            reply = self.send(command)
            self.wait()
        return reply

    def refused(self, command):
        try:
            reply = self.send(command)
        except CommandError as error:
            return str(error)
        raise AssertionError(f"{command!r} was accepted: {reply}")

    def raw(self, data, port=None, seconds=0.5):
        """Send bytes, and return the lines that come back."""
        port = port or self.sim.usb
        port.write(data)
        for _ in range(round(seconds * 50)):
            self.sim.step()
        return port.take().decode().splitlines()

    def phone(self, mtu=23, passkey=None):
        self.sim.phone.connect(mtu, passkey)
        self.sleep(0.1)
        return Client(self.sim.phone)

    def events(self):
        return [line for line in self.lines if line.startswith("evt")]

    def feet(self):
        return leg_points(self.robot, self.sim.angles)[:, 3]

    def limp(self):
        return not any(self.sim.pulses) and not any(each[-1] for each in self.extras.values())
