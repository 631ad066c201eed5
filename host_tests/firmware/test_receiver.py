"""Driving by radio control, from the bytes on the receiver's wire to the pulses."""

import random

import pytest

from emulator import radio
from hexapod_tools.client import CommandError
from rig import BATTERY, GAITS, ROOT, SHIPPED, programs_from
from transmitter import Transmitter, receiver_text

FITTED = (ROOT / "host_tests/formats/1/wiring-receiver.toml").read_text()
HEAD = 'servos = {head = 8}\n[extras.head]\noutput = "0x40:9"\n'
WITH_HEAD = receiver_text(extra=HEAD + BATTERY, board="esp32-pca9685")
SWAY = "async def main(robot):\n while 1:\n  await robot.send('pose x=5')\n  await robot.sleep(1)"
NOISE = random.Random(0)


@pytest.fixture
def drive(make_rig):
    """Makes an armed robot, and its transmitter."""
    rigs = []

    def make(board=None, robot="default", armed=True, **options):
        rigs.append(rig := make_rig(robot, board or receiver_text(), **options))
        transmitter = Transmitter(rig)
        if armed:
            transmitter.arm()
        return rig, transmitter

    yield make
    errors = [line for rig in rigs for line in rig.events() if line.startswith("evt error")]
    assert not [line for line in errors if "CommandError" not in line]  # a program was refused


def status(rig, *keys):
    reply = rig.send("status")
    return [reply.get(key) for key in keys] if keys[1:] else reply.get(keys[0])


def stays_still(rig, transmitter, **widths):
    start = len(rig.history)
    transmitter.move(0.6, **widths)
    extras = all(len(set(pulses[start:])) == 1 for pulses in rig.extras.values())
    return extras and all(pulses == rig.history[start] for pulses in rig.history[start:])


@pytest.mark.parametrize(
    "protocol, line",
    [("ibus", (115200, None, 1, 0)), ("sbus", (100000, 0, 2, 4)), ("crsf", (420000, None, 1, 0))],
)
def test_each_protocol_stands_walks_and_sits_and_loads_no_other(drive, protocol, line):
    rig, transmitter = drive(receiver_text(protocol), armed=False)
    wire = rig.chip.uarts[1]
    assert (wire.baud, wire.parity, wire.stop, wire.invert) == line
    transmitter.move(0.5, arm=2000, forward=2000)
    assert rig.limp() and rig.send("receiver")["switch"] == "high"
    transmitter.move(forward=1500)
    transmitter.arm()
    transmitter.move(sideways=1700, forward=1800, turn=1700)
    vx, vy, turn, owner = status(rig, "vx", "vy", "turn", "owner")
    assert 0 < vx < vy and turn < 0 and owner == "receiver"
    transmitter.move(2, arm=1000)
    assert status(rig, "state") == "sitting"
    assert rig.events() == [f"evt receiver signal=ok armed={n}" for n in (0, 1, 0)]
    loaded = {name.rpartition(".")[2] for name in rig.sim.runtime.modules}
    assert loaded & set(radio.RADIOS) == {protocol}


def test_a_robot_with_none_says_so_and_loads_nothing(rig):
    assert rig.refused("receiver") == "err config the wiring file has no [receiver]"
    assert rig.send("receiver off") == {}
    assert not [name for name in rig.sim.runtime.modules if "receiver" in name]


def test_the_borrowed_pin_goes_back_to_its_owner(drive):
    rig, _ = drive(armed=False)
    assert "UART(1)" not in rig.chip.drivers.values()
    assert any("link=uart" in line for line in rig.raw(b"status\n", rig.sim.uart))
    rig, _ = drive(FITTED.replace("tx = 4\n", ""))  # the I2C bus's clock
    assert all(rig.sim.pulses) and "UART(1)" not in rig.chip.drivers.values()
    rig, _ = drive(FITTED, armed=False)
    assert 4 not in rig.chip.drivers


def test_a_full_stick_is_the_top_speed_in_each_gait_and_half_is_half(drive):
    rig, transmitter = drive()
    for gait, knob in zip(GAITS, (1000, 1500, 1700, 2000), strict=True):
        transmitter.move(0.1, gait=knob)
        for stick, key in (("forward", "vy"), ("sideways", "vx"), ("turn", "turn")):
            top = rig.send(f"walk {key}=9999 gait={gait}")[key]
            transmitter.move(**{stick: 1720})  # half way from the deadband to the end
            assert abs(status(rig, key)) == pytest.approx(top / 2, rel=0.02)
            transmitter.move(**{stick: 1940})
            assert abs(status(rig, key)) == pytest.approx(top, rel=0.001)
            assert status(rig, "gait") == gait
            transmitter.move(0.1, **{stick: 1500})
            assert status(rig, "state") == "standing"


@pytest.mark.parametrize("robot", SHIPPED)
def test_it_can_walk_with_the_throttle_at_either_end(drive, robot):
    rig, transmitter = drive(robot=robot, armed=False)
    transmitter.move(height=1000)
    transmitter.arm()
    transmitter.move(0.6, forward=2000)
    low, slow = status(rig, "z", "vy")
    transmitter.move(1.5, height=2000)
    high, fast = status(rig, "z", "vy")
    assert low < -5 and high > 5 and min(slow, fast) > 40


def test_channels_are_remapped_and_reversed_and_spare_ones_pose_and_aim(drive):
    rig, transmitter = drive(FITTED)
    rig.send("walk gait=wave")
    transmitter.move(height=1548, sideways=1452)  # its deadband is 10 %
    assert status(rig, "state") == "standing"
    transmitter.move(1.5, height=1800, turn=1800, forward=1300, seven=1725, eight=2000)
    vx, vy, turn, z, roll, gait = status(rig, "vx", "vy", "turn", "z", "roll", "gait")
    assert vx == 0 and vy > 0 and turn > 0 and z < -10 and gait == "wave"
    assert roll == pytest.approx(7.5, abs=0.1) and rig.send("servo")["angles"] > 59.5
    transmitter.move(1, eight=1000)
    assert rig.send("servo")["angles"] < -39.5


LOSSES = {
    "silence": ("ibus", lambda _: b"", "lost"),
    "noise": ("sbus", lambda _: NOISE.randbytes(150), "garbage"),
    "another protocol": ("crsf", radio.ibus, "garbage"),
    "the flag": ("sbus", lambda now: 2 * radio.sbus(now, radio.SBUS_FAILSAFE), "failsafe"),
    "old values": ("sbus", lambda now: 2 * radio.sbus(now, radio.SBUS_FRAME_LOST), "lost"),
    "zeros": ("sbus", lambda _: 2 * radio.sbus([880] * 16), "failsafe"),
    "statistics": ("crsf", lambda _: 2 * radio.crsf_frame(0x14, bytes(10)), "lost"),
}


@pytest.mark.parametrize("protocol, instead, signal", LOSSES.values(), ids=LOSSES)
def test_a_lost_signal_ends_the_walk_and_it_stands_until_armed_again(
    drive, protocol, instead, signal
):
    rig, transmitter = drive(receiver_text(protocol))
    transmitter.move(forward=2000)
    transmitter.instead = instead
    rig.sleep(0.28)
    assert "evt walk ended=link" in rig.events()
    rig.wait()
    assert rig.send("receiver")["signal"] == signal
    transmitter.instead = None
    assert stays_still(rig, transmitter, height=2000) and status(rig, "state") == "standing"
    transmitter.arm()
    assert status(rig, "state") == "walking"


def test_a_short_dropout_or_one_damaged_frame_changes_nothing(drive):
    rig, transmitter = drive(receiver_text("sbus"))
    transmitter.move(forward=2000)
    for instead, seconds in ((b"", 0.12), (2 * radio.sbus(radio.sticks(forward=2000)), 0.02)):
        transmitter.instead = lambda _, instead=instead: instead
        rig.sleep(seconds)
        transmitter.instead = None
        rig.sleep(0.3)
        assert status(rig, "state") == "walking"


def test_a_lost_signal_leaves_another_link_s_walk_alone(drive):
    rig, transmitter = drive()
    transmitter.move(forward=2000)
    rig.send("walk vx=30 t=9")
    transmitter.move(forward=1900)  # a stick that is still held does not take it back
    transmitter.move(forward=1500)
    transmitter.instead = lambda _: b""
    rig.sleep(0.5)
    assert status(rig, "owner", "vx") == ["usb", 30]


def break_the_motion(rig):
    body = rig.module("motion.body").BodyController
    advance, body.advance = body.advance, lambda *_: 1 // 0
    rig.sleep(0.1)
    body.advance = advance


def flatten_the_battery(rig):
    rig.sim.apply_volts(34, 1.5)
    rig.sleep(8)
    rig.sim.apply_volts(34, 2)
    rig.sleep(3)


def unplug_a_pca9685(rig):
    board = rig.chip.i2c.pop(0x41)
    rig.sleep(0.3)
    rig.chip.i2c[0x41] = board


STOPS = {
    "stop": lambda rig: rig.send("stop"),
    "off": lambda rig: rig.send("off"),
    "a stop that waits its turn": lambda rig: rig.send("stoq\bp"),
    "a program's stop": lambda rig: rig.send("play halt"),
    "receiver off": lambda rig: (rig.send("receiver off"), rig.send("receiver on")),
    "calibrating": lambda rig: rig.do("sit", "cal hold"),
    "a reset": lambda rig: (rig.sim.reset(), rig.sleep(0.3)),
    "a fault of the motion": break_the_motion,
    "a fault of the servos": unplug_a_pca9685,
    "a flat battery": flatten_the_battery,
}


@pytest.mark.parametrize("stop", STOPS.values(), ids=STOPS)
def test_nothing_moves_after_these_until_the_switch_has_been_low_and_high(drive, stop):
    rig, transmitter = drive(WITH_HEAD, programs=programs_from({"halt.txt": "stop"}))
    transmitter.move(forward=2000)
    stop(rig)
    rig.sleep(0.1)
    rig.wait()
    rig.sleep(0.1)
    assert stays_still(rig, transmitter, forward=1500, eight=2000)
    assert stays_still(rig, transmitter, forward=1000, height=1000, eight=1000)
    assert stays_still(rig, transmitter, arm=1000)
    transmitter.arm()
    assert status(rig, "state") == "walking" and rig.extras["head"][-1] < 1500


@pytest.mark.parametrize("ticks", range(2, 8))
def test_an_off_just_after_the_switch_rose_wins(drive, ticks):
    rig, transmitter = drive(armed=False)
    transmitter.move()
    transmitter.move(ticks / 50, arm=2000)
    rig.send("off")
    rig.sleep(0.5)
    assert rig.limp()


def test_arming_that_is_refused_says_why_and_does_not_happen_later(drive):
    rig, transmitter = drive(WITH_HEAD, armed=False)
    rig.sim.apply_volts(34, 1.5)
    transmitter.move(5)
    transmitter.move(arm=2000)
    assert rig.send("receiver")["armed"] == 0
    assert any(line.startswith("# the robot last refused: hardware the b") for line in rig.lines)
    rig.sim.apply_volts(34, 2)
    transmitter.move(3, eight=2000)
    assert rig.limp()


def test_jittering_sticks_leave_a_program_and_a_servo_alone_and_a_push_takes_over(drive):
    rig, transmitter = drive(WITH_HEAD, programs=programs_from({"sway.py": SWAY}))
    transmitter.move(1, height=1300, eight=1700)
    rig.send("play sway")
    rig.send("servo head angle=-30")
    for _ in range(100):
        rest = {"forward": 1520, "turn": 1500, "height": 1300, "eight": 1700, "gait": 1300}
        transmitter.move(0.02, **{name: us + NOISE.randint(-7, 7) for name, us in rest.items()})
    assert status(rig, "program", "x") == ["sway", 5] and rig.send("servo")["angles"] == -30
    transmitter.move(eight=2000, gait=2000)
    assert status(rig, "program") == "sway"
    transmitter.move(forward=1800)
    assert status(rig, "program", "owner") == [None, "receiver"]


def test_centred_sticks_leave_a_go_alone_and_a_push_ends_it(drive):
    rig, transmitter = drive()
    rig.send("go y=60")
    rig.wait()
    assert "evt walk ended=arrived" in rig.events()
    rig.send("go y=900")
    transmitter.move(forward=1200)
    owner, vy = status(rig, "owner", "vy")
    assert owner == "receiver" and vy < 0
    transmitter.move(forward=1500)
    assert status(rig, "state") == "standing"


def test_a_background_program_runs_on_beside_it_and_its_stop_disarms(drive):
    brake = "async def main(robot):\n while (await robot.send('status'))['vy'] < 100:\n"
    brake += "  await robot.sleep(0.1)\n await robot.send('stop')"
    board = receiver_text(extra='[programs]\nbackground = ["brake"]')
    rig, transmitter = drive(board, programs=programs_from({"brake.py": brake}))
    transmitter.move(0.5, forward=1600)
    assert status(rig, "background", "owner") == ["brake", "receiver"]
    transmitter.move(0.5, forward=2000)
    rig.wait()
    assert stays_still(rig, transmitter, forward=1500) and rig.send("receiver")["armed"] == 0
    assert stays_still(rig, transmitter, forward=1600)


def test_another_link_can_pose_while_it_walks_and_a_halt_needs_the_stick_let_go(drive):
    rig, transmitter = drive(receiver_text(extra="roll = 7"))
    transmitter.move(forward=1800)
    rig.send("pose roll=4")
    transmitter.move(2, height=1600)
    assert status(rig, "owner", "roll") == ["receiver", 4]
    robot = rig.module("robot").Robot
    tick = robot.moving
    robot.moving = lambda self: self.halt("unstable a test") or tick(self)
    rig.send("status")
    robot.moving = tick
    transmitter.move(forward=2000)
    assert status(rig, "state") == "standing"
    transmitter.move(forward=1500)
    transmitter.move(forward=2000)
    assert status(rig, "state") == "walking"


def test_the_command_shows_every_channel_and_off_lets_the_switch_be_tried(make_rig):
    rig = make_rig(board=FITTED)
    assert rig.send("receiver off")["signal"] == "none"
    transmitter = Transmitter(rig)
    transmitter.move()
    transmitter.move(arm=2000, height=2000, turn=1725)
    assert rig.send("receiver") == {
        **{"signal": "ok", "armed": 0, "switch": "high", "on": 0, "protocol": "crsf"},
        **{"forward": 100, "sideways": 0, "turn": -50, "height": 0, "roll": 0, "gait": "tripod"},
        "channels": radio.sticks(arm=2000, height=2000, turn=1725),
    }
    rig.send("receiver on")
    assert stays_still(rig, transmitter) and rig.limp()
    assert rig.refused("receiver maybe").startswith("err syntax say receiver on")


def test_what_a_stall_left_in_the_buffer_is_not_obeyed(drive):
    rig, transmitter = drive()
    transmitter.instead = lambda _: b""
    rig.chip.uarts[1].buffer(60 * radio.crsf(radio.sticks(arm=2000, forward=2000)))
    assert stays_still(rig, transmitter) and not rig.chip.uarts[1].received


def test_a_uart_that_fails_ends_the_walk_and_disarms(make_rig):
    rig = make_rig(board=receiver_text())
    transmitter = Transmitter(rig)
    transmitter.arm()
    transmitter.move(forward=2000)
    wire = rig.chip.uarts[1]
    wire.take = lambda _: 1 // 0
    rig.sleep(0.06)
    del wire.take
    transmitter.move(0.5)
    assert status(rig, "state") == "standing" and rig.send("receiver")["armed"] == 0


@pytest.mark.long
@pytest.mark.parametrize("seed, protocol", list(enumerate(radio.RADIOS)))
def test_in_random_use_it_walks_only_while_armed_and_pushed(drive, seed, protocol):
    rng = random.Random(seed)
    board = receiver_text(protocol, "roll = 7\n" + HEAD, "esp32-pca9685")
    rig, transmitter = drive(board, programs=programs_from({"sway.py": SWAY}))
    commands = "stop,off,stand,sit,walk vx=40,go y=99,pose pitch=5,play sway,stance hip=5"
    commands += ",foot 0 z=20,servo head angle=9,joint 0 alpha=5"
    walks = 0
    for _ in range(500):
        chance = rng.random()
        if chance < 0.1:
            try:
                rig.send(command := rng.choice(commands.split(",")))
                assert command not in ("stop", "off") or not rig.send("receiver")["armed"]
            except CommandError as error:
                assert "internal" not in str(error)
        elif chance < 0.13:
            transmitter.instead = lambda _: rng.randbytes(rng.randrange(99))
            rig.sleep(rng.uniform(0.02, 0.4))
            transmitter.instead = None
        elif chance < 0.23:
            transmitter.move(rng.uniform(0.02, 0.3), arm=1000)
            transmitter.move(rng.uniform(0.02, 3), arm=2000)
        else:
            name = rng.choice([each for each in radio.CHANNELS if each != "arm"])
            width = rng.choice([1500, rng.randint(1000, 2000)])
            transmitter.move(rng.uniform(0.02, 0.3), **{name: width})
        if status(rig, "owner") == "receiver":
            walks += 1
            now = rig.send("receiver")
            is_pushed = now["forward"] or now["sideways"] or now["turn"]
            assert (now["armed"] and is_pushed) or status(rig, "owner") is None
    assert walks > 50 and not [line for line in rig.events() if "fault" in line]


@pytest.mark.long
def test_with_terrain_on_the_stick_spans_the_slower_speeds(out):
    rig = out(board=receiver_text(board="esp32-pca9685-senses"))
    transmitter = Transmitter(rig)
    top = rig.send("walk vy=999 t=0.1")["vy"]
    transmitter.arm()
    transmitter.move(2, forward=1720)
    assert status(rig, "vy") == pytest.approx(top / 2, rel=0.05)
    assert rig.tilt() < 3
