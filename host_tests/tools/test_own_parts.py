"""A builder's usual code for their own parts, in the simulator and on both runtimes."""

import textwrap
from pathlib import Path

import pytest

from hexapod_tools.client import Client
from hexapod_tools.errors import ToolError
from rig import programs_from

HEAD = """
import machine, micropython, neopixel, time
from machine import ADC, I2C, PWM, SPI, UART, Pin, SoftI2C, SoftSPI, Timer, time_pulse_us

async def main(robot):
"""


@pytest.fixture(params=[False, True], ids=["cpython", "micropython"])
def playing(request, make_rig):
    """Makes a rig that has begun to play this body of a `main`."""

    def play(body, board="esp32-pca9685", stands=False, **options):
        programs = programs_from({"own.py": HEAD + textwrap.indent(textwrap.dedent(body), "    ")})
        rig = make_rig(board=board, programs=programs, micropython=request.param, **options)
        if stands:
            rig.do("stand")
        rig.send("play own")
        return rig

    return play


def printed(rig):
    """All that it prints, by the time that it has ended well."""
    rig.wait()
    assert "evt play name=own ended=done" in rig.events(), rig.events()
    return [line.removeprefix("evt print ") for line in rig.events() if "evt print" in line]


def test_a_strip_shows_what_was_last_written_to_its_pin(playing):
    rig = playing("""
        eyes, tail = neopixel.NeoPixel(Pin(4), 2), neopixel.NeoPixel(Pin(5), 1, bpp=4)
        eyes.fill((1, 2, 3))
        eyes[-1] = (255, 0, 40)
        eyes.write()
        tail[0] = (5, 6, 7, 8)
        tail.write()
        print(len(eyes), eyes[0], list(eyes.buf[:3]))
        eyes.fill((9, 9, 9))
    """)
    assert printed(rig) == ["2 (1, 2, 3) [2, 1, 3]"]
    assert rig.sim.pixels == {4: [(1, 2, 3), (255, 0, 40)], 5: [(5, 6, 7, 8)]}


def test_i2c_with_no_pins_is_the_robot_s_own_bus_and_leaves_it_working(playing):
    body = """
        bus = I2C(0)
        bus.writeto(0x40, b"\\xfe")
        print(bus.scan(), bus.readfrom(0x40, 1) == bus.readfrom_mem(0x40, 0xFE, 1), I2C(1).scan())
        await robot.send("pose z=20")
        await robot.wait()
    """
    rig = playing(body, stands=True)
    assert printed(rig)[0] in ("[64, 65] True []", "[64, 65, 112] True []")
    assert rig.send("status")["z"] == 20 and not [e for e in rig.events() if "fault" in e]


def test_i2c_0_on_other_pins_takes_the_bus_from_the_servos(playing):
    rig = playing("\nprint(I2C(0, scl=Pin(25), sda=Pin(26)).scan())", stands=True)
    rig.sleep(1.5)
    assert "evt print []" in rig.events() and any("evt fault hardware" in e for e in rig.events())


def test_i2c_with_no_pins_takes_two_directly_wired_servos(playing):
    rig = playing("\nprint(I2C(0).scan())", "esp32-direct", stands=True)
    assert printed(rig) == ["[]"]
    rig.sleep(0.1)
    pins = [output.channel for output in rig.sim.wiring.outputs]
    assert sorted(pin for pin, pulse in zip(pins, rig.sim.pulses) if not pulse) == [18, 19]


def test_pwm_spi_and_the_rest(playing):
    rig = playing("""
        led = PWM(Pin(4), 1000, duty=256)
        print(led.freq(), led.duty(), led.duty_u16(), led.duty_ns())
        led.duty(1023)
        print(led.duty_u16())
        led.duty_ns(100000)
        led.freq(500)
        print(led.duty())
        claw = PWM(5, freq=50)
        claw.duty(77)
        claw.duty_ns(1500000)
        claw.deinit()
        spi = SPI(2, baudrate=1000000)
        spi.write(b"abc")
        Pin(27, Pin.IN, Pin.PULL_UP)
        print(list(spi.read(2)), list(SoftSPI(sck=Pin(25), mosi=Pin(26), miso=Pin(27)).read(1)))
        knob = ADC(Pin(36))
        knob.atten(ADC.ATTN_11DB)
        knob.width(ADC.WIDTH_10BIT)
        lamp = machine.Signal(Pin(2, Pin.OUT), invert=True)
        lamp.on()
        await robot.sleep(0.1)
        print(knob.read(), lamp.value(), Pin(2).value(), machine.freq(), time.localtime()[:3])
    """)
    rig.sim.apply_volts(36, 1.225)
    assert printed(rig) == [
        "1000 256 16384 250000",
        "65535",
        "51",
        "[0, 0] [255]",
        "511 1 0 240000000 (2000, 1, 1)",
    ]


def test_timers_fire_on_time_while_it_walks_and_a_failing_one_harms_nothing(playing):
    body = """
        ticks, once = [], []
        Timer(0, freq=300, callback=lambda timer: ticks.append(time.ticks_us()))
        Timer(1, mode=Timer.ONE_SHOT, period=50, callback=lambda _: once.append(7))
        Timer(2, mode=Timer.ONE_SHOT, period=70, callback=lambda timer: 1 / 0)
        began = time.ticks_us()
        await robot.send("walk vy=50 t=1")
        await robot.wait()
        Timer(0).deinit()
        count = len(ticks)
        await robot.sleep(0.1)
        print(time.ticks_diff(ticks[299], began) // 1000, len(ticks) - count, once)
    """
    rig = playing(body, "esp32-direct", stands=True)
    assert printed(rig) == ["999 0 [7]"] and rig.send("status")["overruns"] == 0
    assert any(line.startswith("ZeroDivisionError") for line in rig.lines)


def test_an_irq_fires_on_the_edges_of_an_input_and_of_a_foot_switch(playing):
    body = """
        seen = []
        button = Pin(4, Pin.IN, Pin.PULL_UP)
        button.irq(lambda pin: seen.append(pin == button), Pin.IRQ_FALLING)
        Pin(32).irq(lambda pin: micropython.schedule(seen.append, pin.value()))
        await robot.sleep(0.3)
        button.irq(None)
        await robot.sleep(0.5)
        print(seen)
    """
    rig = playing(body, "esp32-pca9685-senses")
    assert rig.sim.wiring.file.feet.pins[0] == 32
    rig.sleep(0.1)
    for level in (0, 1, 1, 0, 1):
        rig.sim.drive(4, level)
    rig.sim.step()
    rig.sim.feel([0, 0, 1, 0, 0, 0], [True])  # for one frame
    rig.sleep(0.4)
    rig.sim.drive(4, 0)
    assert printed(rig) == ["[True, True, 0, 1]"]


def test_the_sonar_reads_the_same_in_all_three_ways(playing):
    body = """
        trigger, echo, edges = Pin(18, Pin.OUT), Pin(19, Pin.IN), []

        async def ping():
            await robot.sleep(0.06)
            trigger.on()
            time.sleep_us(10)
            trigger.off()

        await ping()
        print(time_pulse_us(echo, 1, 30000))
        await ping()
        while not echo.value():
            pass
        began = time.ticks_us()
        while echo.value():
            pass
        print(time.ticks_diff(time.ticks_us(), began))
        echo.irq(lambda pin: edges.append(time.ticks_us()))
        await ping()
        await robot.sleep(0.04)
        print(time.ticks_diff(edges[1], edges[0]))
    """
    rig = playing(body, sonar=(18, 19))
    rig.sim.show_sonar(343)
    assert [int(us) for us in printed(rig)] == pytest.approx([2000] * 3, abs=10)


def test_a_program_s_uart_keeps_up_at_420000_baud_beside_the_command_uart(playing):
    rig = playing("""
        radio = UART(1, 420000, tx=Pin(4), rx=Pin(36), rxbuf=2048, invert=UART.INV_RX)
        data = b""
        for _ in range(12):
            await robot.sleep(0)
            data += radio.read() or b""
        radio.write("%d %d" % (len(data), sum(data)))
        radio.init(timeout=200)
        print(radio.readline().decode().strip(), radio.read(2).decode(), radio.any())
    """)
    rig.sleep(0.02)
    wire, data = rig.sim.wire(36), bytes(range(210)) * 4 * 8  # eight frames' worth
    wire.write(data)
    rig.sim.wire(39).write(b"on a pin with no UART")
    assert Client(rig.sim.uart).send("status")["program"] == "own"
    while not wire.from_board and rig.sim.frames < 100:
        rig.sim.step()
    assert wire.take() == b"%d %d" % (len(data), sum(data))
    wire.write(b"one\ntwo")
    assert printed(rig) == ["one tw 1"]


def test_what_would_crash_a_chip_is_one_clear_error(playing):
    why = "with no tx=, UART(1) takes GPIO 10, the flash's"
    rig = playing("""
        Timer(0, period=200, callback=lambda timer: UART(1, 9600, rx=36))
        UART(1, 9600, rx=36)
    """)
    rig.wait()
    assert f"evt error program own.py line 7: Trap: {why}" in rig.events()
    with pytest.raises(ToolError) as stopped:
        rig.sleep(0.3)
    assert str(stopped.value).endswith(f"hang or go wrong: {why}")


def test_the_command_says_once_that_a_servo_or_a_link_has_lost_its_pin(hexapod):
    Path("own").mkdir()
    Path("own/own.py").write_text(HEAD + "    I2C(0)\n    I2C(0)\n    UART(2, tx=12, rx=36)\n")
    Path("s.txt").write_text("play own\nwait\n")
    status, _, error = hexapod("sim", "--script", "s.txt", "--programs", "own")
    assert status == 0 and error.count("note: I2C(0) has taken GPIO 18 from its servo") == 1
    assert "note: UART(2) has been taken away from GPIO 35" in error
