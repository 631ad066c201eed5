"""Programs on the robot: what they can do, and every way in which they end."""

import errno

import pytest

from hexapod_tools.client import Client
from rig import BATTERY, programs_from, wiring_text

both_runtimes = pytest.mark.parametrize("micropython", [False, True], ids=["cpython", "real"])

WALKER = """
    async def main(robot):
        await robot.send("stand")
        await robot.wait()
        try:
            while True:
                await robot.send("walk vy=50 t=60")
                await robot.sleep(0.1)
        finally:
            print("tidied")
            await robot.send("walk vx=50 t=60")
"""


@pytest.fixture
def robot_with(make_rig):
    return lambda files, **options: make_rig(programs=programs_from(files), **options)


@pytest.fixture
def walking(robot_with):
    rig = robot_with({"walker.py": WALKER, "nap.txt": "sleep 9"}, board=wiring_text(extra=BATTERY))
    rig.do("stand")
    rig.send("play walker")
    rig.sleep(1)
    assert rig.send("status")["state"] == "walking"
    return rig


def printed(rig):
    return [line.removeprefix("evt print ") for line in rig.lines if line.startswith("evt print")]


def test_play_lists_them_and_nothing_starts_by_itself(robot_with, rig):
    ours = robot_with({"Nap.TXT": "sleep 1", "walker.py": WALKER, "helper.py": "X = 1"})
    assert ours.send("play") == {"programs": "nap,walker"}
    assert ours.refused("play helper") == "err range no program 'helper'; there are nap, walker"
    assert ours.refused("play nap walker").startswith("err syntax")
    ours.sleep(2)
    assert ours.limp() and "program" not in ours.send("status")
    assert not [name for name in ours.sim.runtime.modules if name.endswith(("player", "button"))]
    assert rig.send("play") == {"programs": ""} and "none was flashed" in rig.refused("play x")


@both_runtimes
def test_send_wait_sleep_and_events_are_the_client_s(robot_with, micropython):
    source = """
        import time
        import legs.front
        from helper import SPEED
        from hexapod.program import CommandError

        async def main(robot):
            print(await robot.send("stand"), await robot.send("# nothing"), await robot.send(""))
            await robot.wait()
            status = await robot.send("status")
            print(status["state"], status["moving"], status["program"], len(status["angles"]))
            print((await robot.send("info"))["version"], legs.front.NAME, sep="|")
            for wrong in ("pose z=900", "stnad", "wait", "x" * 300):
                try:
                    await robot.send(wrong)
                except CommandError as error:
                    print(error.code, str(error)[:3])
            print(round((await robot.send("walk vy=%d t=1" % SPEED))["vy"]))
            began = time.ticks_ms()
            await robot.sleep(0.5)
            print(time.ticks_diff(time.ticks_ms(), began), robot.events())
            await robot.wait()
            print(robot.events(), robot.events())
            await robot.send("stop")
            print("two\\nlines")
    """
    files = {"all.py": source, "helper.py": "SPEED = 40", "legs/front.py": "NAME = 'rf'"}
    rig = robot_with(files, micropython=micropython)
    rig.send("play all")
    status = rig.send("status")
    assert (status["program"], status["moving"]) == ("all", 1)
    rig.wait()
    assert printed(rig) == [
        "{} {} {}",
        "standing 0.0 all 18",
        rig.send("info")["version"] + "|rf",
        *("reach err", "syntax err", "syntax err", "syntax err"),
        "40",
        "500 []",
        "['walk ended=time'] []",
        *("two", "lines"),
    ]
    assert rig.events()[-1] == "evt play name=all ended=done"


@both_runtimes
def test_a_script_repeats_and_a_refusal_ends_it_at_its_line(robot_with, micropython):
    script = """
        # Comments and blank lines keep their numbers.

        Stand.
        wait
        repeat 2
          REPEAT 3 times
            walk vy=50 t=0,1
            wait
          end
          sleep 0,1 s
        end
        pose z=900
        off
    """
    rig = robot_with({"s.txt": script}, micropython=micropython)
    rig.do("play s")
    *walks, error, ended = rig.events()
    assert walks == ["evt walk ended=time"] * 6 and ended == "evt play name=s ended=error"
    assert error.startswith("evt error program s.txt line 12: err reach ")
    assert rig.send("status")["state"] == "standing"


@pytest.mark.parametrize(
    "command", ["stop", "off", "stand", "sit", "pose z=5", "walk turn=20 t=9", "play nap"]
)
def test_another_link_takes_over_at_once(walking, command):
    Client(walking.sim.uart).send(command)
    walking.sleep(0.04)
    assert "evt play name=walker ended=stopped" in walking.lines and printed(walking) == ["tidied"]
    walking.sleep(1)
    status = walking.send("status")
    assert (status["vx"], status["vy"], status["turn"]) == (0, 0, 20 * ("turn" in command))
    assert status.get("program") == ("nap" if "nap" in command else None)


def test_questions_and_refused_moves_leave_it_running(walking):
    for question in ("status", "info", "play", "cal show", "watch hz=0", "solve z=5", "level off"):
        walking.send(question)
    for wrong in ("pose z=900", "foot 0 z=20", "stnad", "play nothing", "cal hold"):
        walking.refused(wrong)
    walking.phone().send("info")
    walking.sim.phone.disconnect()
    walking.sleep(1)
    assert walking.send("status")["vy"] == 50 and not walking.events()


def test_calibrating_ends_one_that_has_yet_to_move(robot_with):
    rig = robot_with({"later.txt": "sleep 3\nstand"})
    rig.send("play later")
    rig.do("cal hold")
    rig.sleep(4)
    assert rig.send("status")["state"] == "calibrating"


def test_a_flat_battery_ends_it_and_none_starts(walking):
    walking.chip.adc_volts = 1.2
    walking.sleep(12)
    flat = [i for i, line in enumerate(walking.events()) if "battery=flat" in line][0]
    assert "evt play name=walker ended=stopped" in walking.events()[flat : flat + 4]
    assert walking.limp() and walking.refused("play nap").startswith("err hardware the battery")


def test_a_fault_ends_it(robot_with):
    rig = robot_with({"up.txt": "stand\nsleep 6\nstand"}, board="esp32-pca9685")
    rig.send("play up")
    rig.sleep(1)
    rig.chip.i2c_error = errno.ENODEV
    rig.sleep(1)
    rig.chip.i2c_error = 0
    rig.sleep(6)
    assert rig.events()[-1] == "evt play name=up ended=stopped" and rig.limp()


WALK = 'async def main(robot):\n await robot.send("walk vy=50 t=60")\n await robot.sleep(0.5)\n '
ENDINGS = {
    "return": "",
    "import sys; sys.exit(1)": "",
    "[][1]": "p.py line 4: IndexError: list index out of range",
    "import helper; helper.fail()": "helper.py line 2: ValueError: two lines",
    "import nothing": "p.py line 4: ImportError: no module named 'nothing'",
    "await robot.send('pose z=900')": "p.py line 4: CommandError: err reach ",
    "await robot.send('stop\\noff')": "p.py line 4: ValueError: send one line at a time",
    "await robot.sleep(None)": "p.py line 4: TypeError: ",
    "raise BaseException('odd')": "p.py line 4: BaseException: odd",
    "raise MemoryError": "p.py line 4: MemoryError:",
    "def deep(): deep()\n deep()": "p.py line 4: R",
}


@both_runtimes
def test_however_it_ends_the_walk_ends_and_the_robot_stands(robot_with, micropython):
    files = {f"p{n}.py": WALK + ending for n, ending in enumerate(ENDINGS)}
    files["helper.py"] = "def fail():\n raise ValueError('two\\nlines')"
    rig = robot_with(files, micropython=micropython)
    rig.do("stand")
    for n, error in enumerate(ENDINGS.values()):
        rig.lines.clear()
        began = rig.sim.frames
        rig.do(f"play p{n}")
        walk, *told, ended = rig.events()
        assert walk == "evt walk ended=link" and rig.sim.frames - began < 150
        assert ended == f"evt play name=p{n} ended={'error' if error else 'done'}"
        expected = error and "evt error program " + error.replace("p.py", f"p{n}.py")
        assert "".join(told).startswith(expected) and len(told) == bool(error)
        assert all(rig.sim.pulses) and rig.send("status")["state"] == "standing"


@both_runtimes
def test_each_run_starts_afresh_and_one_can_hand_over_to_another(robot_with, micropython):
    first = """
        import helper
        async def main(robot):
            helper.runs += 1
            print(helper.runs)
            await robot.send("play second")
            print("never")
    """
    files = {"main.py": first, "helper.py": "runs = 0", "second.txt": "sleep 0"}
    rig = robot_with(files, micropython=micropython)
    rig.do("play main", "play main")
    once = ["evt print 1", "evt play name=main ended=stopped", "evt play name=second ended=done"]
    assert rig.events() == 2 * once


def test_a_flood_of_commands_and_prints_neither_starves_the_loop_nor_delays_a_stop(robot_with):
    flood = """
        async def main(robot):
            while True:
                for _ in range(20):
                    print("chatter " * 30)
                await robot.send("walk vy=50")
    """
    rig = robot_with({"flood.py": flood})
    rig.do("stand")
    rig.send("play flood")
    rig.sleep(2)
    assert all(a != b for a, b in zip(rig.history[-50:], rig.history[-49:]))
    assert len(printed(rig)) > 20 and {len(line) for line in printed(rig)} == {199}
    rig.sim.usb.write(b"stop\n")
    rig.sleep(0.06)
    assert Client(rig.sim.uart).send("status")["state"] == "standing"
    assert "evt play name=flood ended=stopped" in rig.lines


@both_runtimes
@pytest.mark.parametrize(
    "hang", ["while True: pass", "import time; time.sleep(4)", "for _ in range(10**9): pass"]
)
def test_one_that_never_awaits_meets_the_watchdog_which_names_it(robot_with, micropython, hang):
    files = {"Hog.py": f"async def main(robot):\n {hang}", "fine.txt": "stand"}
    rig = robot_with(files, micropython=micropython)
    rig.send("play hog")
    rig.sleep(4)
    (fault,) = rig.events()
    assert fault.startswith("evt fault watchdog ") and "the program Hog.py" in fault
    assert rig.limp() and "program" not in rig.send("status")
    rig.do("play fine")
    rig.sim.reset(3)  # the watchdog, with no program to blame
    rig.sleep(0.5)
    assert rig.events()[-1] == "evt fault watchdog the loop hung and the board restarted"


@both_runtimes
def test_what_a_program_s_own_pins_read_in_the_simulator(robot_with, micropython):
    source = """
        import machine, random, utime
        from machine import ADC, PWM, Pin, SoftI2C

        async def main(robot):
            led = Pin(2, Pin.OUT)
            led.on()
            buzzer = PWM(Pin(4), freq=440, duty_u16=9)
            buzzer.deinit()
            print(Pin(18, Pin.IN)(), Pin(19, Pin.IN, Pin.PULL_UP).value(), led.value())
            print(machine.time_pulse_us(Pin(18), 1, 900), ADC(Pin(36)).read_u16())
            print(SoftI2C(scl=Pin(25), sda=Pin(26)).scan(), random.randint(3, 3))
            began = utime.ticks_us()
            while utime.ticks_diff(utime.ticks_us(), began) < 500:
                pass
    """
    rig = robot_with({"pins.py": source}, board="esp32-pca9685", micropython=micropython)
    rig.do("play pins")
    assert printed(rig) == ["0 1 1", "-2 0", "[] 3"] and rig.events()[-1].endswith("done")


def test_a_client_that_fails_stops_the_program_that_it_began_and_no_other(walking):
    assert not Client(walking.sim.uart).end_walk()
    assert walking.client.end_walk() and "program" not in walking.send("status")


def test_ctrl_c_gives_the_prompt_its_print_back(walking):
    walking.raw(b"\x03")
    assert walking.limp() and walking.sim.runtime.platform["builtins"].print is print
