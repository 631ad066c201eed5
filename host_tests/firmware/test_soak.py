"""Commands, noise and faults on all three links. `make soak` runs it for a simulated hour."""

import errno
import os
import random

import pytest

from hexapod_tools import bench
from hexapod_tools.client import _words
from rig import BATTERY, wiring_text

MINUTES = float(os.environ.get("SOAK_MINUTES", 3))
COMMANDS = (
    ["stand"] * 8
    + ["pose x={:.0f} z={:.0f} pitch={:.0f} fit=1", "pose y={:.0f} roll={:.0f} t=0"] * 3
    + ["walk vx={:.0f}0 vy={:.0f}0 turn={:.0f}", "walk vy={:.0f} gait=next t=9"] * 3
    + ["stance hip={:.0f} leg={:.0f}", "foot 2 z={:.0f}", "joint all beta={:.0f}", "solve z={:.0f}"]
    + ["sit", "stop", "stop", "off", "status", "info", "help pose", "cal hold", "cal test 1 femur"]
    + ["cal save", "cal revert", "watch hz=5 points=1", "watch hz=0", "ik 1 x={:.0f}0 y=200"]
)
# Without line endings and Ctrl-C, and without the "!" that starts one of the pad's packets.
NOISE = bytes(set(range(256)) - set(b"\r\n\x03!"))


def random_line(rng):
    if rng.random() < 0.15:
        return bytes(rng.choices(NOISE, k=rng.choice([1, 5, 40, 230])))
    return rng.choice(COMMANDS).format(*(rng.uniform(-35, 35) for _ in range(3))).encode()


class Talker:
    def __init__(self, port):
        self.port, self.owed, self.text, self.since, self.accepted = port, 0, b"", 0, 0

    def say(self, line):
        self.port.write(line + b"\n")
        self.owed += bool(_words(line))

    def forgive_overflows(self, wire):
        """A line ending that the chip itself drops, during a flash write, gets no reply."""
        buffer = wire.buffer

        def counting(data):
            self.owed -= data[wire.capacity - len(wire.received) :].count(b"\n")
            buffer(data)

        wire.buffer = counting

    def listen(self):
        *lines, self.text = (self.text + self.port.take()).split(b"\r\n")
        self.since = self.since + 1 if self.owed else 0
        for line in lines:
            assert line.startswith((b"ok", b"err ", b"evt ", b"# ")) and b"internal" not in line
            if line.startswith((b"ok", b"err")):
                self.owed, self.since = self.owed - 1, 0
                self.accepted += line.startswith(b"ok")
        assert self.owed >= 0, "a reply to no command"
        assert self.since < 500, "a command with no reply"


def plant_fault(rig, rng):
    """Start a fault, and return what ends it."""
    chip, kind = rig.chip, rng.randrange(4)
    if kind == 0:
        for device in chip.i2c.values():
            device.lose_power()
        return lambda: None
    owner, name, value = [
        (chip, "i2c_error", errno.ENODEV),
        (chip, "adc_volts", 1.5),
        (chip.radio, "packets_a_frame", 0),
    ][kind - 1]
    before = getattr(owner, name)
    setattr(owner, name, value)
    return lambda: setattr(owner, name, before)


@pytest.mark.parametrize("board", ["esp32-direct", "esp32-pca9685-single"])
def test_soak(make_rig, board):
    """The rig checks pulse range, joint limits and joint speed at every tick."""
    rig, rng = make_rig(board=wiring_text(board, BATTERY)), random.Random(board)
    rig.phone()
    talkers = [Talker(port) for port in (rig.sim.usb, rig.sim.uart, rig.sim.phone)]
    talkers[0].forgive_overflows(rig.chip.usb)
    phone, ticks = talkers[2], round(MINUTES * 3000)
    mend, mend_at, moving = None, 0, 0
    for tick in range(ticks + 500):
        if mend and tick >= mend_at:
            mend = mend()
        if tick < ticks:
            for talker in talkers:
                if rng.random() < 0.012 and (talker is not phone or phone.port.connected):
                    for _ in range(1 if talker is phone else rng.choice([1, 1, 1, 12])):
                        talker.say(random_line(rng))
            if not mend and rng.random() < 0.001:
                mend, mend_at = plant_fault(rig, rng), tick + rng.choice([1, 20, 300])
        hang_up = tick < ticks and rng.random() < 0.001
        if hang_up:
            phone.port.disconnect()
        elif not phone.port.connected:
            phone.port.connect(rng.choice([23, 247]))
            phone.port.take()
            phone.owed, phone.text = 0, b""
        rig.sim.step()
        for talker in talkers:
            talker.listen()
        if hang_up:
            rig.sim.step()
        moving += rig.history[-1] != rig.history[-2]
        del rig.history[:-2]
    assert [talker.owed for talker in talkers] == [0, 0, 0]
    accepted = [talker.accepted for talker in talkers]
    assert moving > ticks / 5 and min(accepted) > 10 * MINUTES
    print(f"\n{board}: {ticks} ticks, {moving} of them moving; accepted {accepted}")


# The loop goes by its clock in what it sends and serves. On the computer's own, a busy moment would
# leave a reply unsent or a command unserved, and those would be weighed.
ON_A_VIRTUAL_CLOCK = """
import gc, sys, idle_board as board
class Clock:
    now = 0
    ticks_us = lambda: Clock.now
    ticks_ms = lambda: Clock.now // 1000
    ticks_diff = lambda end, start: (end - start + (1 << 29)) % (1 << 30) - (1 << 29)
    sleep_ms = sleep_us = lambda _: None
sys.modules["time"] = Clock
board.install()
from hexapod.app import App
app = App()
def say(line, ticks):
    board.type_line(line)
    for _ in range(ticks):
        Clock.now = (Clock.now + 20000) % (1 << 30)
        app.tick(20)
    board.errors.clear()
"""


def test_live_heap_does_not_grow(tmp_path):
    """The same mix of lines on 32-bit MicroPython, weighed in the same state after each stretch."""
    bench.prepare(tmp_path)
    rng = random.Random(7)
    steps = [ON_A_VIRTUAL_CLOCK]
    for _ in range(6):
        for _ in range(round(MINUTES)):
            lines = [random_line(rng)[:60] + b"\n" for _ in range(20)]
            steps += [f"for line in {lines}: say(line, 25)", "gc.collect()"]
        every = ["watch hz=0", "cal", "info", "help", "foot 0", "off", "stand"]
        every += ["stance hip=0 leg=0", "walk vy=50 lift=0 gait=tripod t=1", "sit", "stand"]
        steps += [f"for line in {every}: say(line.encode() + b'\\n', 200)"]
        steps += ["line = None", "gc.collect()", "gc.collect()", "print(gc.mem_alloc())"]
    sizes = [int(line) for line in bench.run_wasm(tmp_path, steps)]
    print("\nlive heap:", sizes)
    assert max(sizes[3:]) - max(sizes[:3]) < 512
