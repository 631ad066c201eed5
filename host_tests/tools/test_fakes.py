"""The fakes fail wherever the chip does."""

import errno

import pytest

from hexapod_tools.sim.fakes import bluetooth, select, sys, time
from hexapod_tools.sim.fakes.chip import Chip, Reset, Trap
from hexapod_tools.sim.fakes.esp32 import RMT
from hexapod_tools.sim.fakes.machine import ADC, I2C, PWM, UART, WDT, Pin


@pytest.fixture(autouse=True)
def chip(tmp_path):
    setup = {"chip": "esp32", "folder": str(tmp_path), "pca9685": {"0x40": 25_000_000}}
    setup |= {"battery_pin": 34, "built": "", "ports": {}, "packet_bytes": 1440}
    Chip.current = Chip(setup | {"adc_volts": 0}, lambda report: {})
    return Chip.current


def servo(pin=4):
    pwm = PWM(Pin(pin), freq=50, duty_u16=0)
    time.sleep_ms(20)
    return pwm


@pytest.mark.parametrize(
    "model, channels, width", [("esp32", 16, 1499938), ("esp32s3", 8, 1499023)]
)
def test_pwm_channels_and_resolution(chip, model, channels, width):
    chip.model = model
    pins = [2, 4, 5, 12, 13, 14, 15, 16, 17, 18, 19, 21, 22, 23, 25, 26]
    for pin in pins[:channels] + pins[:1]:
        servo(pin).duty_ns(1_500_000)
    assert chip.pulses()["2"] == width
    with pytest.raises(RuntimeError, match=f"out of PWM channels:{channels}"):
        servo(0)


def test_pwm_starts_at_half_and_5_khz_unless_told(chip):
    assert (PWM(Pin(4), freq=50).width(), PWM(Pin(5)).width()) == (10_000_000, 100_000)


def twice(call):
    call()
    call()


def after_deinit():
    pwm = servo()
    time.sleep_ms(20)
    pwm.deinit()
    pwm.duty_ns(0)


def rewrite_a_loop():
    rmt = RMT(0, pin=Pin(5), clock_div=80)
    rmt.loop(True)
    twice(lambda: rmt.write_pulses((1500, 18500), 1))


@pytest.mark.parametrize(
    "error, mistake",
    [
        (RuntimeError, lambda: PWM(Pin(4), freq=50, duty_ns=1_500_000)),
        (RuntimeError, after_deinit),
        (TypeError, lambda: servo().duty_ns(1.5e6)),
        (ValueError, lambda: servo().duty_ns(20_000_001)),
        (Trap, lambda: PWM(Pin(4), freq=50, duty_u16=0).duty_ns(1)),
        (Trap, lambda: twice(lambda pwm=servo(): pwm.duty_ns(1))),  # noqa: B008
        (Trap, lambda: servo().deinit()),
        (OSError, lambda: servo(34)),
        (ValueError, lambda: Pin(24)),
        (ValueError, lambda: Pin(34, Pin.OUT)),
        (Trap, lambda: Pin(6)),
        (Trap, lambda: UART(1, 115200)),
        (Trap, rewrite_a_loop),
        (ValueError, lambda: RMT(7, pin=Pin(5))),
        (ValueError, lambda: RMT(0, pin=Pin(5), clock_div=256)),
        (OSError, lambda: twice(lambda: RMT(0, pin=Pin(5)))),
        (TypeError, lambda: RMT(0, pin=Pin(5)).write_pulses([1500.0, 100], 1)),
        (TypeError, lambda: RMT(0, pin=Pin(5)).write_pulses(bytearray(2), 1)),
        (ValueError, lambda: RMT(0, pin=Pin(5)).write_pulses([], 1)),
        (Trap, lambda: sys.stdin.buffer.readinto(bytearray(1))),
        (Trap, lambda: select.poll().ipoll(5)),
        (OSError, lambda: bluetooth.BLE().config(mtu=100)),
        (Reset, lambda: (WDT(timeout=100), time.sleep_ms(200))),
    ],
)
def test_each_trap(error, mistake):
    with pytest.raises(error):
        mistake()


def test_rmt_sends_one_pulse_a_write_and_loses_top_bits(chip):
    rmt = RMT(0, pin=Pin(5), clock_div=80)
    rmt.write_pulses([32768 + 1500, 100], 1)
    assert rmt.width() == 1_500_000 and not rmt.wait_done()
    time.sleep_ms(40)
    assert rmt.width() == 0 and rmt.wait_done()


def test_stdin_overflows_and_stdout_stalls(chip):
    chip.usb.coming = b"x" * 400
    time.sleep_ms(40)
    assert len(chip.usb.received) == 259
    sys.stdout.buffer.write(bytes(1000))
    assert chip.now == 40_000 + 80_000


def test_notifications_are_cut_and_run_out_of_buffers(chip):
    ble = bluetooth.BLE()
    ble.active(True)
    ble.gap_advertise(100, b"x")
    chip.radio.act([["connect", 23, None]])
    with pytest.raises(OSError) as full:
        for _ in range(99):
            ble.gatts_notify(7, 16, bytes(50))
    assert full.value.errno == errno.ENOMEM and {*chip.radio.notifications} == {bytes(20)}


def test_a_pca9685_needs_sleep_for_its_prescaler_and_increment_for_a_burst(chip):
    bus, burst = I2C(0, sda=Pin(21), scl=Pin(22)), bytes([6, 0, 0, 51, 1])
    for data in (b"\x00\x00", b"\xfe\x79", burst):
        bus.writeto(0x40, data)
    assert chip.pulses()["0x40:0"] == 0 and chip.i2c[0x40].registers[0xFE] == 0x1E
    for data in (b"\x00\x30", b"\xfe\x79", b"\x00\x20", burst):
        bus.writeto(0x40, data)
    assert chip.pulses()["0x40:0"] == 307 * 4880


def test_the_adc_reads_any_pin_that_has_one(chip):
    chip.volts[35] = 1.25
    assert ADC(Pin(35), ADC.ATTN_11DB).read_uv() == 1_250_000
    with pytest.raises(ValueError, match="invalid pin"):
        ADC(Pin(18))
