"""The fakes fail wherever the chip does."""

import errno
from datetime import datetime, timedelta

import pytest

from hexapod_tools.sim.fakes import bluetooth, machine, micropython, select, sys, time
from hexapod_tools.sim.fakes.chip import Chip, Reset, Trap
from hexapod_tools.sim.fakes.esp32 import RMT
from hexapod_tools.sim.fakes.machine import ADC, DAC, I2C, PWM, SPI, UART, WDT, Pin, SoftSPI, Timer


@pytest.fixture(autouse=True)
def chip(tmp_path):
    setup = {"chip": "esp32", "folder": str(tmp_path), "pca9685": {"0x40": 25_000_000}}
    setup |= {"battery_pin": 34, "built": "", "ports": {}, "packet_bytes": 1440}
    setup |= {"servo_pins": [4], "bus_pins": (21, 22), "sonar": (32, 33)}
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
    PWM(Pin(4), freq=50), PWM(Pin(5))
    assert (chip.pulses()["4"], chip.pulses()["5"]) == (10_000_000, 100_000)


def twice(call):
    call()
    call()


def after_deinit():
    pwm = servo()
    time.sleep_ms(20)
    pwm.deinit()
    pwm.duty_ns(0)


def retry_without_tx():
    try:
        UART(1, tx=-1, rx=36)
    except ValueError:
        UART(1, tx=5, rx=36)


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
        (Trap, lambda: UART(1, 115200, rx=36)),
        (Trap, lambda: UART(0, 9600)),
        (Trap, retry_without_tx),
        (ValueError, lambda: UART(3)),
        (ValueError, lambda: UART(1, tx=-1, rx=36)),
        (ValueError, lambda: UART(1, tx=34, rx=36)),
        (ValueError, lambda: UART(2, bits=9)),
        (ValueError, lambda: UART(2, stop=3)),
        (ValueError, lambda: UART(2, invert=True)),
        (OSError, lambda: UART(2, rxbuf=128)),
        (OSError, lambda: UART(2, txbuf=64)),
        (TypeError, lambda: UART(2).write(65)),
        (ValueError, lambda: PWM(5).duty(1024)),
        (ValueError, lambda: PWM(5).duty_u16(65536)),
        (ValueError, lambda: PWM(5, freq=0)),
        (TypeError, lambda: PWM(5).freq(440.0)),
        (ValueError, lambda: Timer(-1)),
        (ValueError, lambda: Timer(4)),
        (ValueError, lambda: Timer(0, period=10, hard=True)),
        (TypeError, lambda: Timer(0, period=0.5)),
        (Trap, lambda: Timer(0, freq=0)),
        (RuntimeError, lambda: [micropython.schedule(len, "") for _ in range(9)]),
        (ValueError, lambda: I2C(2)),
        (TypeError, lambda: I2C(0, Pin(22), Pin(21))),
        (ValueError, lambda: SPI(0)),
        (ValueError, lambda: SoftSPI(sck=Pin(18), mosi=Pin(19))),
        (ValueError, lambda: SPI(1).write_readinto(b"ab", bytearray(1))),
        (ValueError, lambda: DAC(Pin(4))),
        (ValueError, lambda: Pin("LED")),
        (Reset, machine.reset),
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
    assert ADC(Pin(35), atten=ADC.ATTN_11DB).read_uv() == 1_250_000
    with pytest.raises(ValueError, match="invalid pin"):
        ADC(Pin(18))


def test_a_uart_with_no_tx_takes_the_default_pin_from_its_servo(chip):
    servo(17).duty_ns(1_500_000)
    UART(2, rx=36)
    assert "17" not in chip.pulses()


def test_a_uart_s_tx_pin_can_be_released(chip):
    uart = UART(1, tx=5, rx=36)
    uart.write(b"heard")
    Pin(5, Pin.IN)
    uart.write(b"not heard")
    assert chip.uarts[1].sent == b"heard"


def test_a_uart_drops_the_newest_bytes_and_counts_parity_and_stop_bits(chip):
    uart = UART(1, 100000, parity=0, stop=2, tx=5, rx=36, rxbuf=200, invert=UART.INV_RX)
    chip.uarts[1].coming = bytes(range(250))
    time.sleep_ms(20)
    assert uart.any() == 100000 // 12 // 50
    time.sleep_ms(20)
    assert uart.read() == bytes(range(200)) and uart.read() is None


def test_callbacks_wait_for_a_call_that_blocks_and_the_ninth_is_dropped(chip):
    calls = []
    Timer(0, period=1, callback=lambda _: calls.append(chip.now))
    assert machine.time_pulse_us(Pin(36), 1, 12_500) == -2
    assert len(calls) == 8 and min(calls) > 12_500


def test_callbacks_wait_while_interrupts_are_off_and_never_nest(chip):
    calls = []
    Timer(0, mode=Timer.ONE_SHOT, period=1, callback=lambda _: calls.append(time.sleep_ms(5)))
    Timer(1, mode=Timer.ONE_SHOT, period=2, callback=lambda _: calls.append(chip.now))
    state = machine.disable_irq()
    time.sleep_us(1500)
    assert not calls
    machine.enable_irq(state)
    time.sleep_ms(1)
    assert calls[0] is None and calls[1] > 6500


def test_a_timer_is_one_for_each_number_and_a_reset_stops_it(chip):
    calls = []
    Timer(0, period=1, callback=calls.append)
    Timer(0).deinit()
    time.sleep_ms(5)

    def main():
        if chip.reset_cause == machine.PWRON_RESET:
            Timer(1, period=1, callback=calls.append)
            machine.reset()
        time.sleep_ms(5)
        chip.reset(0)

    chip.run(main)
    assert not calls


def ping(trigger_us=10):
    trigger = Pin(32, Pin.OUT, value=1)
    time.sleep_us(trigger_us)
    trigger.off()


@pytest.mark.parametrize(
    "mm, width", [(1000, 5831), (3990, 23265), (5, 117), (4010, 38000), (None, 38000)]
)
def test_the_sonar_s_pulse(chip, mm, width):
    chip.sonar.mm = mm
    ping()
    assert machine.time_pulse_us(Pin(33), 1) == width and chip.now == 10 + 460 + width


def test_the_sonar_ignores_a_short_trigger_and_any_while_it_is_busy(chip):
    ping(9)
    assert machine.time_pulse_us(Pin(33), 1, 5000) == -2
    ping()
    began = chip.now
    assert machine.time_pulse_us(Pin(33), 1, 5000) == -1
    chip.sonar.mm = 100
    ping()
    machine.time_pulse_us(Pin(33), 1)
    assert chip.now - began == 460 + 38000 and machine.time_pulse_us(Pin(33), 1, 5000) == -2


def test_the_calendar():
    for seconds in (0, 59 * 86400, 366 * 86400 - 1, 851_600_000, 3_160_857_600):
        date = (datetime(2000, 1, 1) + timedelta(seconds=seconds)).timetuple()[:8]
        assert time.localtime(seconds) == date and time.mktime(date) == seconds
