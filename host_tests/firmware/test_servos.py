import numpy as np
import pytest

from rig import BOARDS, robot_text, wiring_text


@pytest.mark.parametrize("board", BOARDS)
def test_every_wiring_drives_all_18_joints(make_rig, board):
    rig = make_rig(board=board)
    rig.do("stand", "pose x=20 y=9 z=15 pitch=8")
    assert rig.sim.angles == pytest.approx(rig.send("status")["angles"], abs=0.23)
    rig.do("joint all alpha=90 beta=-90 gamma=90", "off")
    assert rig.limp() and not rig.events()


def test_direct_drive_is_16_pwm_and_two_coxae_on_rmt(standing):
    assert len(standing.chip.pwm) == 16 and sorted(standing.chip.rmt) == [5, 15]


def test_unchanged_pulses_are_not_written_again(standing):
    writes = [pwm.writes for pwm in standing.chip.pwm.values()]
    standing.sleep(1)
    assert writes == [pwm.writes for pwm in standing.chip.pwm.values()]
    assert all(standing.sim.pulses)


def test_a_stall_is_not_followed_by_a_burst(standing):
    standing.send("pose z=60 t=1")
    standing.sleep(0.3)
    drain = standing.module("core.parse").split

    def slow(line):
        standing.chip.spend(207_000)
        return drain(line)

    standing.module("core.parse").split = slow
    standing.send("watch hz=0")
    standing.module("core.parse").split = drain
    standing.wait()  # the fake traps two writes in a period, and the rig any jump
    status = standing.send("status")
    assert (status["z"], status["overruns"], status["worst_us"]) == (60, 1, 207_000)


def test_left_and_right_are_mirror_images(standing):
    standing.do("pose y=20 z=15 pitch=8")
    legs = np.reshape(standing.sim.pulses, (6, 3))
    assert np.abs(legs - 1500).min() > 5
    assert np.abs(legs[[0, 1, 5]] + legs[[3, 2, 4]] - 3000).max() < 1


def test_range_travel_direction_and_horn_shape_the_pulse(make_rig):
    extra = "[legs.rf.servo.beta]\npulse = [1000, 2000]\ntravel = 90\ndirection = -1\nhorn = 35\n"
    rig = make_rig(robot_text(extra=extra))
    rig.do("stand", "joint all beta=26")
    assert rig.sim.pulses[4] == pytest.approx(1600, abs=0.3)
    assert rig.sim.pulses[1] == pytest.approx(1500 + 26 * 2000 / 180, abs=0.3)
    assert rig.refused("joint rf beta=-11").endswith("past its limit of -10.00")
    rig.do("joint rf beta=-10")
    assert 1999 < rig.sim.pulses[4] <= 2000


def test_a_pca9685_gets_one_staggered_burst_a_tick(make_rig):
    rig = make_rig(board="esp32-pca9685")
    rig.do("stand")
    chip = rig.chip.i2c[0x40]
    rig.send("pose z=50 t=2")
    rig.sleep(0.8)
    before = chip.transfers
    rig.sleep(0.4)
    assert 18 <= chip.transfers - before <= 20
    assert chip.registers[0xFE] == 121
    assert len({chip.edges(channel)[0] for channel in range(9)}) == 9


def test_a_reset_cuts_the_pulses_that_a_pca9685_kept_up(make_rig):
    rig = make_rig(board="esp32-pca9685")
    rig.do("stand")
    rig.sim.reset()
    rig.sleep(0.04)
    assert rig.limp()


@pytest.mark.parametrize("active, on", [("high", 1), ("low", 0)])
def test_the_power_pin_follows_the_servos(make_rig, active, on):
    rig = make_rig(board=wiring_text("esp32-pca9685", f'[power]\npin = 4\nactive = "{active}"'))
    levels = [rig.chip.levels[4]]
    for command in ("stand", "off"):
        rig.do(command)
        levels.append(rig.chip.levels[4])
    assert levels == [1 - on, on, 1 - on]


def test_tick_us_is_the_mean_work_of_about_the_last_second(rig):
    def slow():
        rig.chip.spend(1500)
        return 0

    uart = rig.module("links.uart").UART
    quick, uart.any = uart.any, staticmethod(slow)
    try:
        rig.sleep(2)
    finally:
        uart.any = quick
    assert rig.send("status")["tick_us"] == 1500
    rig.sleep(2)
    assert rig.send("status")["tick_us"] == 0


@pytest.mark.parametrize("periods, hz", [(0, 50), (1, 50), (2, 25)])
@pytest.mark.parametrize("from_boot", [True, False])
def test_the_loop_keeps_50_hz_when_duty_ns_waits(rig, periods, hz, from_boot):
    rig.calibrated = True  # at 25 Hz a pulse takes two ticks' way in one step
    rig.chip.ledc_periods = periods
    if from_boot:
        rig.sim.reset()
        rig.sleep(0.5)
    rig.do("stand")
    rig.send("walk vy=80 t=9")
    rig.sleep(3)
    coxa = np.array(rig.history[-101:])[:, 0]
    assert np.count_nonzero(np.diff(coxa)) == pytest.approx(2 * hz, rel=0.25)
    assert rig.raw(b"stop\n", seconds=0.04) == ["ok"]
    status = rig.send("status")
    assert status["servo_hz"] == hz and status["tick_us"] == 0
    assert status["overruns"] <= (0 if from_boot else 2)
    rig.raw(b"off\n", seconds=0.08)
    assert rig.limp()
