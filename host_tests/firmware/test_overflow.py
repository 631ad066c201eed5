"""Every `# viper` function, with each value that it works out checked as it runs.

On the chip these are bare 32-bit numbers and unchecked arrays, so a fault there is silent.
"""

import ast
import builtins
import contextlib
import functools
import random
import re

import pytest

import oracles
from emulator.radio import RADIOS
from hexapod_tools import paths
from hexapod_tools.client import Client, CommandError
from hexapod_tools.sim import importer
from hexapod_tools.sim.fakes import mpu6050
from phones import Phone
from rig import GAITS, ROOT, robot_text, wifi_wiring_text
from transmitter import Transmitter, receiver_text

LIMIT = 1 << 30  # fixed.py's rule
VIPER = re.compile(r"(?m)^ *# viper.*\n *def (\w+)")


class _Checked(ast.NodeTransformer):
    """Passes each number through `checked`, and each index through `checked_index`."""

    def __init__(self, path, function):
        self._where = f"{path.name} {function}"

    def _through(self, name, node):
        where = [ast.Constant(self._where), ast.Constant(node.lineno)]
        return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), [node, *where], []), node)

    def visit_BinOp(self, node):
        return self._through("checked", self.generic_visit(node))

    def visit_Name(self, node):  # arguments, and whatever += has made
        return self._through("checked", node) if isinstance(node.ctx, ast.Load) else node

    def visit_Subscript(self, node):
        node.slice = self._through("checked_index", self.visit(node.slice))
        return self._through("checked", node) if isinstance(node.ctx, ast.Load) else node


@functools.cache
def _compile(path):
    source = path.read_text("utf-8")
    tree, lines = ast.parse(source), source.splitlines()
    for node in list(ast.walk(tree)):
        if isinstance(node, ast.FunctionDef) and "# viper" in lines[node.lineno - 2]:
            node.body = [_Checked(path, node.name).visit(statement) for statement in node.body]
    return compile(ast.fix_missing_locations(tree), str(path), "exec")


@pytest.fixture
def ran(monkeypatch):
    """Makes simulators run the checked code. It is the set of the functions that have run."""
    functions, faults = set(), {}

    def checked(value, where, line):
        if type(value) is int:
            functions.add(where)
            if not -LIMIT < value < LIMIT:
                faults[where, line] = value
        return value

    def checked_index(index, where, line):
        if index < 0:  # Python counts from the end, and viper reads what lies before the array
            faults[where, line] = index
        return index

    monkeypatch.setattr(builtins, "checked", checked, raising=False)
    monkeypatch.setattr(builtins, "checked_index", checked_index, raising=False)
    monkeypatch.setattr(importer, "_compile", _compile)
    yield functions
    assert not faults


def test_the_parts_with_any_robot_servo_and_line(ran, make_rig):
    script = {
        "__builtins__": make_rig().sim.runtime.platform["builtins"].__dict__,
        "__name__": "script",
    }
    exec((ROOT / "host_tests" / "scripts" / "whole_numbers.py").read_text(), script)
    for seed in range(32):
        robot, postures = oracles.solver_case(seed, 10)
        script["solve"](robot, postures, 20)
        script["radius"](robot, postures, 522)  # the highest lift of the longest leg
        script["radius"](*oracles.reach_case(seed, 3, 60))
        script["pulses"](*oracles.servo_case(seed))
    script["read"](oracles.any_lines(0, 2000))
    assert {"solver.py solve", "reach.py radius", "__init__.py _approach"} <= ran


WIDE = "[limits]\nalpha = [-180, 180]\nbeta = [-180, 180]\ngamma = [-180, 180]\n"
SERVOS = "[servo]\npulse = [300, 3000]\ntravel = 360\nspeed = 2000\n"
ROBOTS = {
    "largest": robot_text((600, 600, 600), (600, 600, 600), extra=WIDE + SERVOS),
    "smallest": robot_text((1, 2, 3), (2, 3, 3), extra="[servo]\ntravel = 120\nspeed = 2000\n"),
    "unlike servos": robot_text(extra=WIDE + SERVOS + "[legs.rm.servo.coxa]\nspeed = 10\n"),
}


def level_in_vain(rig):
    """The tilt never changes, so the ground under the feet gets as steep as it may."""
    rig.calibrated, rig.chip.imu.axes = True, mpu6050.turned(15, 15, 0)
    rig.chip.forced = dict.fromkeys(rig.sim.wiring.file.feet.pins, True)
    rig.do("cal imu rx=1 uz=1", "stand", "level on", "terrain on")
    rig.sleep(2)
    assert max(rig.send("status")["ground"]) > 200


@pytest.mark.parametrize("robot", ROBOTS)
def test_the_whole_firmware_with_extreme_robots_and_commands(ran, make_rig, robot):
    rig, rng = make_rig(ROBOTS[robot]), random.Random(0)
    size = sum(rig.robot.legs[0].lengths)

    def some(keys, usual):
        sizes = (rng.choice([usual, usual, 10000]) for _ in keys.split())
        pairs = zip(rng.sample(keys.split(), 2), sizes)
        return " ".join(f"{key}={rng.uniform(-most, most):.2f}" for key, most in pairs)

    rig.calibrated = True  # which spares each frame the rig's own checks
    rig.send("stand")
    rig.sleep(12)
    rig.send("watch hz=1 points=1")
    for pose in ("x=10000", "x=10000 y=5000 yaw=-10000"):  # the second slides along the edge
        rig.send(f"pose {pose} fit=1")
    for gait in GAITS * 2:
        for command in (
            f"pose {some('x y z', size / 3)} fit=1",
            f"pose {some('roll pitch yaw', 60)} fit=1",
            f"foot {rng.randrange(6)} {some('x y z', size / 4)}",
            "stand",
            f"stance reach={rng.uniform(0.3, 0.9) * size:.1f}",
            f"walk {some('vx vy turn', size)} gait={gait} lift={rng.choice([0, 1000])}",
            "stop",
        ):
            with contextlib.suppress(CommandError):
                rig.send(command)
            rig.sleep(0.6)
    assert not [line for line in rig.lines if "internal" in line or "evt error" in line]
    if robot == "largest":
        level_in_vain(make_rig(ROBOTS[robot], "esp32-pca9685-senses"))
        Client(Phone(make_rig(board=wifi_wiring_text()))).send("stop")
        for protocol in RADIOS:
            transmitter = Transmitter(make_rig(board=receiver_text(protocol)))
            transmitter.move(forward=2159)  # every bit of its channel
            transmitter.instead = lambda _: rng.randbytes(200)
            transmitter.move()
        assert ran == {
            f"{path.name} {function}"
            for path in paths.PACKAGE.rglob("*.py")
            for function in VIPER.findall(path.read_text("utf-8"))
        }
