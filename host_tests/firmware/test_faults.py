"""Each fault ends in a safe state, a named evt or err, and a robot that still answers."""

import errno

import numpy as np
import pytest

from hexapod_tools.sim.fakes import bus
from rig import BATTERY, wiring_text


def explode(*_):
    raise ZeroDivisionError("planted")


@pytest.fixture
def on_i2c(make_rig):
    rig = make_rig(board="esp32-pca9685")
    rig.do("stand")
    rig.send("walk vy=50 t=60")
    rig.sleep(0.5)
    return rig


def test_one_i2c_glitch_does_not_drop_the_robot(on_i2c):
    on_i2c.send("walk vy=999 t=60")
    for _ in range(20):  # nor does it make a joint jump, which the rig would see
        on_i2c.chip.i2c_error = errno.ENODEV
        on_i2c.sleep(0.04)
        on_i2c.chip.i2c_error = 0
        on_i2c.sleep(0.26)
    assert on_i2c.send("status")["state"] == "walking"


@pytest.mark.parametrize("error", [errno.ENODEV, errno.ETIMEDOUT])
def test_a_failed_bus(on_i2c, error):
    on_i2c.chip.i2c_error = error
    on_i2c.sleep(2)
    (event,) = on_i2c.events()
    assert event.startswith("evt fault hardware PCA9685 0x4")
    assert on_i2c.refused("stand").startswith("err hardware PCA9685")
    on_i2c.chip.i2c_error = 0
    on_i2c.sleep(0.6)
    assert on_i2c.limp()  # cut as soon as the chips could be reached again
    on_i2c.do("stand")
    assert all(on_i2c.sim.pulses) and "fault" not in on_i2c.send("status")


def test_a_bus_that_fails_under_a_still_robot_is_a_fault_too(on_i2c):
    on_i2c.do("stop")
    on_i2c.chip.i2c_error = errno.ENODEV
    on_i2c.sleep(0.3)
    assert [event[:26] for event in on_i2c.events()] == ["evt fault hardware PCA9685"]


STUCK = [
    ("sda_held", bus.FOR_EVER, "SDA is held low"),
    ("scl_held", True, "SCL is held low"),
    ("hangs", True, "transfers time out"),
]


@pytest.mark.parametrize("driver", [bus.OLD_DRIVER, bus.NEW_DRIVER], ids=["1.26", "1.29"])
@pytest.mark.parametrize("way, value, cause", STUCK)
@pytest.mark.parametrize("from_boot", [False, True])
def test_a_stuck_bus_is_named_and_the_robot_still_answers(
    on_i2c, driver, way, value, cause, from_boot
):
    on_i2c.chip.bus.time_out = driver
    setattr(on_i2c.chip.bus, way, value)
    if from_boot:
        on_i2c.sim.reset()
    on_i2c.sleep(3)
    on_i2c.client.timeout = 1.2 if way == "hangs" else 0.1
    start = on_i2c.sim.frames
    for _ in range(100):
        assert f"the I2C bus is stuck: {cause}" in on_i2c.refused("stand")
        assert on_i2c.send("status")["fault"] == "hardware"
    assert on_i2c.sim.frames - start < 100 * 8  # so the loop is free nearly all of the time
    (event,) = on_i2c.events()
    assert event.startswith("evt fault hardware PCA9685 0x4") and cause in event
    setattr(on_i2c.chip.bus, way, 0)
    on_i2c.client.timeout = 5
    on_i2c.sleep(9)
    assert on_i2c.limp()
    on_i2c.do("stand")
    assert all(on_i2c.sim.pulses)


@pytest.mark.parametrize("clocks", [1, 9])
def test_a_chip_that_holds_sda_is_clocked_free_in_stride(on_i2c, clocks):
    on_i2c.chip.bus.sda_held = clocks
    on_i2c.sleep(1)
    status = on_i2c.send("status")
    assert (status["state"], status["overruns"], on_i2c.events()) == ("walking", 0, [])


@pytest.mark.parametrize("content", [None, b"", b'{"format": 1, "crc": 1, "data":\n{}}', b"\xff"])
def test_missing_or_bad_settings(rig, content):
    path = rig.sim.folder / "settings.json"
    path.unlink() if content is None else path.write_bytes(content)
    rig.sim.reset()
    rig.sleep(0.2)
    assert rig.events()[0].startswith("evt fault config settings.json is unusable")
    assert rig.refused("stand").startswith("err config settings.json")
    assert rig.send("help") == rig.send("off") == {} and rig.limp()


def test_an_exception_in_a_command(standing):
    before = standing.sim.pulses
    standing.module("motion.path").between = explode
    assert "internal error" in standing.refused("pose z=20")
    assert standing.do("status")["state"] == "standing" and standing.sim.pulses == before


def out_of_memory(*_):
    raise MemoryError


@pytest.mark.parametrize("planted", [explode, out_of_memory])
def test_an_exception_in_the_motion_holds_the_robot_where_it_is(standing, planted):
    standing.send("walk vy=50 t=9")
    standing.sleep(1)
    solver = standing.module("motion.solver").Solver
    sound, solver.solve = solver.solve, planted
    standing.sleep(1)
    (event,) = standing.events()
    assert event.startswith("evt fault internal ")
    assert all(standing.sim.pulses) and standing.history[-1] == standing.history[-40]
    assert standing.send("status")["fault"] == "internal"
    solver.solve = sound
    standing.do("stand")
    assert np.abs(standing.sim.angles).max() < 0.1 and "fault" not in standing.send("status")


@pytest.mark.parametrize("planted", [explode, out_of_memory])
def test_a_link_that_raises_at_every_tick_ends_its_walk_and_is_told_once(standing, planted):
    standing.raw(b"walk vy=50 t=60\n", standing.sim.uart, 1)
    standing.chip.uart.buffer(b"x")
    standing.chip.uart.take = planted
    standing.sleep(3)
    assert [event[:15] for event in standing.events()] == ["evt walk ended=", "evt error uart "]
    assert standing.send("status")["state"] == "standing" and all(standing.sim.pulses)


@pytest.mark.parametrize("planted", [explode, out_of_memory])
def test_a_report_that_fails_leaves_the_robot_walking(standing, planted):
    standing.send("walk vy=50 t=60")
    standing.send("watch hz=10 points=1")
    standing.module("commands.watch").b2a_base64 = planted
    standing.sleep(1)
    assert sum(event.startswith("evt error report") for event in standing.events()) == 1
    assert standing.send("status")["state"] == "walking"


def test_with_no_memory_at_all_the_robot_stays_up(on_i2c):
    link, bus = on_i2c.module("core.link").Link, on_i2c.module("servos.drivers.i2c").Bus
    sound = link.send, link._feed, bus.write
    link.send = link._feed = bus.write = out_of_memory
    on_i2c.raw(b"status\n", seconds=0.04)
    on_i2c.calibrated = True  # the pulses that could not be sent leave a jump
    link.send, link._feed, bus.write = sound
    on_i2c.raw(b"\n", seconds=2)
    assert on_i2c.sim.running and all(on_i2c.sim.pulses)
    assert on_i2c.send("status")["state"] == "standing"


def test_a_hung_loop_restarts_limp(on_i2c):
    def hang(*_):
        while True:
            on_i2c.chip.spend(1000)

    on_i2c.module("motion.solver").Solver.solve = hang
    on_i2c.sleep(3.5)
    assert on_i2c.events() == ["evt fault watchdog the loop hung and the board restarted"]
    assert on_i2c.limp() and on_i2c.send("stand") == {}


@pytest.mark.parametrize("flooder", ["uart", "phone"])
@pytest.mark.parametrize("line", [b"pose z=9 fit=1\n", b"help\n", b"\xfe" * 15])
def test_stop_works_at_once_while_another_link_floods(standing, flooder, line):
    standing.phone()
    standing.chip.radio.packets_a_frame = 0  # and the phone never reads
    standing.send("walk vy=50 t=60")
    for _ in range(100):
        getattr(standing.sim, flooder).write(line * (230 // len(line)))
        standing.sleep(0.02)
    getattr(standing.sim, flooder).write(line * 30)
    assert standing.raw(b"stop\n", seconds=0.06) == ["ok"]
    status = standing.send("status")
    assert (status["state"], status["overruns"]) == ("standing", 0)


def test_stop_on_one_link_ends_a_move_from_another(standing):
    assert standing.raw(b"pose z=-100 yaw=20 t=2\n", standing.sim.uart, 0.04) == ["ok"]
    assert standing.do("stop", "status")["z"] > -2


def test_a_usb_host_that_never_reads_stalls_the_loop_only_rarely(standing):
    standing.send("watch hz=20")
    standing.chip.usb_blocked = True
    standing.sleep(9)
    assert " overruns=1 " in standing.raw(b"status\n", standing.sim.uart)[0]


def test_a_move_across_the_wrap_of_the_ticks(rig):
    ticks = rig.sim.runtime.platform["time"]
    rig.send("stand")
    rig.send("pose z=40 t=4")
    before = ticks.ticks_ms(), ticks.ticks_us()
    rig.wait()
    assert ticks.ticks_ms() < before[0] and ticks.ticks_us() < before[1]
    assert rig.sim.frames * 0.02 == pytest.approx(5.9, abs=0.3)


@pytest.fixture
def on_battery(make_rig):
    rig = make_rig(board=wiring_text(extra=BATTERY))
    rig.do("stand")
    return rig


def supply(rig, volts, seconds):
    rig.chip.adc_volts = volts / 4
    rig.sleep(seconds)


def test_short_sags_do_not_trip_the_battery_guard(on_battery):
    for _ in range(5):
        supply(on_battery, 5, 1)
        supply(on_battery, 7.4, 1)
    assert not on_battery.events() and on_battery.send("status")["battery"] == "ok"


def test_a_flat_battery_warns_then_sits_and_switches_off(on_battery):
    on_battery.send("walk vy=50 t=60")
    supply(on_battery, 6.9, 4)
    assert on_battery.events() == ["evt power battery=low volts=6.90"]
    supply(on_battery, 6.4, 2.6)
    assert "battery is flat" in on_battery.refused("stand")
    on_battery.do("stop")  # it must not leave the robot to drop from half way
    assert on_battery.events()[-1].startswith("evt fault battery") and on_battery.limp()
    last = [pulses for pulses in on_battery.history if all(pulses)][-1]
    assert np.abs(np.array(last[1::3]) - 1500).min() > 700  # the femurs were folded up
    supply(on_battery, 6.9, 3)
    assert on_battery.refused("stand").startswith("err hardware the battery is at 6.90 V")
    supply(on_battery, 8.2, 3)
    assert on_battery.send("stand") == {}
