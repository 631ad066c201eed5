"""What the real platform does that a simple picture of it would not."""

import pytest

from emulator.script import BOOT, CTRL_C, CTRL_D, I2C_FREE, I2C_STUCK, do, expect, mark, send, sleep


@pytest.mark.parametrize("periods, hz", [(1, 50), (2, 25)])
def test_the_loop_keeps_50_hz_when_duty_ns_waits(chip, periods, hz):
    walk = do("stand") + send("walk vy=80 t=9") + sleep(500) + mark("walking") + sleep(2000)
    run = chip(walk + send("status", "free="), ledc=periods)
    ticks = run.ticks_after("walking")
    assert len(ticks) >= 99 and max(tick.ms for tick in ticks) < 15
    assert f" servo_hz={hz} " in run.console


def test_a_stuck_bus_is_named_at_once_and_mends_when_it_is_freed(chip):
    stuck = do("stand") + I2C_STUCK + mark("stuck") + expect("evt fault hardware") + sleep(1000)
    freed = I2C_FREE + sleep(700) + mark("freed") + do("stand") + mark("up")
    run = chip(stuck + send("stand", "each chip's power") + sleep(100) + freed, "esp32-pca9685")
    assert run.console.count("the I2C bus is stuck: SDA is held low") == 2
    assert max(tick.ms for tick in run.ticks_after("stuck")) < 20
    assert not any(run.pulses_at("freed")) and all(run.pulses_at("up"))


def test_ctrl_c_held_down_still_cuts_every_pulse(chip):
    run = chip(do("stand") + mark("up") + (CTRL_C + sleep(1)) * 150 + sleep(100) + mark("down"))
    assert all(run.pulses_at("up")) and not any(run.pulses_at("down"))


@pytest.mark.parametrize("bootloader", [0, 1])
def test_the_firmware_starts_again_after_a_soft_reset(chip, bootloader):
    again = CTRL_C + expect(">>>") + CTRL_D + expect("soft reboot") + BOOT
    run = chip(again + do("stand") + mark("up"), bootloader=bootloader)
    assert all(run.pulses_at("up"))
