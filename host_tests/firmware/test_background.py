"""Background programs: beside a driver, a played program and each other; and the shipped three."""

import random

import pytest

from hexapod_tools import paths
from hexapod_tools.client import CommandError
from hexapod_tools.programs import read_programs
from rig import BATTERY, programs_from, wiring_text

both_runtimes = pytest.mark.parametrize("micropython", [False, True], ids=["cpython", "real"])

HEAD = '\n[extras.head]\noutput = "0x40:9"\n'
TICKER = """
    async def main(robot):
        while True:
            print(__name__)
            await robot.sleep(0)
"""
# It sends whatever has been left in the file of its name, and prints how that went.
PUPPET = """
    import os
    from hexapod.program import CommandError

    async def main(robot):
        while True:
            await robot.sleep(0)
            if __name__ in os.listdir():
                with open(__name__) as file:
                    command = file.read()
                os.remove(__name__)
                try:
                    await robot.send(command)
                    print("ok")
                except CommandError as error:
                    print(error.code)
"""
LED_PIN, SONAR_PINS = 2, (18, 19)


def board(*names, extra=""):
    return wiring_text("esp32-pca9685", f"{extra}\n[programs]\nbackground = {list(names)}\n")


@pytest.fixture
def robot_with(make_rig):
    def make(files, *names, extra="", **options):
        return make_rig(board=board(*names, extra=extra), programs=programs_from(files), **options)

    return make


@pytest.fixture
def example(make_rig):
    programs = read_programs(paths.EXAMPLES / "background")
    return lambda name, extra="", **options: make_rig(
        board=board(name, extra=extra), programs=programs, **options
    )


@pytest.fixture
def puppets(robot_with, tmp_path):
    files = {"a.py": PUPPET, "b.py": PUPPET, "nap.txt": "sleep 99"}
    rig = robot_with(files, "a", "b", extra=HEAD + BATTERY, folder=tmp_path)

    def answer_to(name, command):
        rig.lines.clear()
        (tmp_path / name).write_text(command)
        rig.sleep(0.2)
        return printed(rig)[0]

    rig.do("stand")
    return rig, answer_to


def printed(rig):
    return [line.removeprefix("evt print ") for line in rig.lines if line.startswith("evt print")]


@both_runtimes
def test_four_share_the_ticks_with_a_played_one_and_outlast_any_driver(robot_with, micropython):
    rig = robot_with({f"{name}.py": TICKER for name in "abcde"}, *"abcd", micropython=micropython)
    status = rig.send("status")
    assert (status["background"], status["moving"]) == ("a,b,c,d", 0) and rig.limp()
    rig.do("stand", "walk vy=50 t=0.5", "stop", "off")
    rig.send("play e")
    rig.sleep(0.2)
    rig.lines.clear()
    rig.sleep(1)
    turns = [printed(rig).count(name) for name in "abcde"]
    assert min(turns) >= 45 and max(turns) - min(turns) <= 1


def test_turns_that_do_not_all_fit_in_a_tick_are_shared_and_the_legs_stay_on_time(robot_with):
    slow = "import time\n" + TICKER.replace("\n    ", "\n").replace(
        "print", "time.sleep_ms(7); print"
    )
    rig = robot_with({f"{name}.py": slow for name in "abcd"}, *"abcd")
    rig.do("stand")
    overruns = rig.send("status")["overruns"]
    rig.lines.clear()
    rig.do("walk vy=50 t=2")
    turns = [printed(rig).count(name) for name in "abcd"]
    assert min(turns) > 0.8 * max(turns) > 20
    assert rig.send("status")["overruns"] == overruns


@both_runtimes
def test_one_that_fails_is_reported_once_and_the_others_go_on(robot_with, micropython):
    files = {
        "bad.py": "async def main(robot):\n    await robot.sleep(1)\n    1 / 0",
        "brief.txt": "sleep 0.5",
        "good.py": TICKER,
    }
    rig = robot_with(files, "bad", "brief", "good", micropython=micropython)
    rig.do("stand", "walk vy=50 t=1")
    errors = [line for line in rig.events() if line.startswith("evt error")]
    assert len(errors) == 1 and "program bad.py line 3: ZeroDivisionError" in errors[0]
    assert rig.events().count("evt play name=bad ended=error") == 1
    assert rig.send("status")["background"] == "good"
    listing = rig.send("play")
    assert (listing["backgrounds"], listing["states"]) == ("bad,brief,good", "error,done,running")
    rig.send("play bad")
    status = rig.send("status")
    assert (status["background"], status["moving"]) == ("bad,good", 0) and "program" not in status


def test_none_starts_after_the_watchdog_which_names_the_one_that_hung(robot_with):
    hangs = "async def main(robot):\n    await robot.sleep(1)\n    while True: pass"
    rig = robot_with({"good.py": TICKER, "hangs.py": hangs, "nap.txt": "sleep 9"}, "good", "hangs")
    rig.send("play nap")
    rig.sleep(9)
    (fault,) = [line for line in rig.events() if "fault" in line]
    assert "hangs.py must await" in fault and "no background program was started" in fault
    assert rig.send("play")["states"] == "skipped,skipped"
    rig.send("play good")
    assert rig.send("status")["background"] == "good"


@pytest.mark.parametrize("word", ["stop", "off"])
def test_a_person_s_stop_holds_their_moves_until_a_person_moves_it(puppets, word):
    rig, answer_to = puppets
    assert answer_to("a", "walk vy=50 t=60") == "ok"
    rig.do(word)
    pulses = rig.sim.pulses
    for move in ("stand", "walk vy=50", "go y=99", "servo head angle=20", "play nap", "play a"):
        assert answer_to("a", move) == "state", move
    assert answer_to("a", "status") == answer_to("b", "servo") == "ok"
    assert rig.sim.pulses == pulses and rig.send("play")["states"] == "held,held"
    rig.send("play a")
    assert (answer_to("a", "stand"), answer_to("b", "stand")) == ("ok", "state")
    rig.do("stand")
    assert answer_to("b", "servo head angle=20") == "ok"


def test_its_own_stop_ends_a_played_program_and_holds_the_others_only(puppets):
    rig, answer_to = puppets
    rig.send("play nap")
    assert answer_to("a", "servo head angle=9") == "ok" and rig.send("status")["program"] == "nap"
    assert answer_to("a", "stop") == "ok" and "evt play name=nap ended=stopped" in rig.events()
    assert (answer_to("a", "pose z=5"), answer_to("b", "pose z=5")) == ("ok", "state")


def test_after_a_fault_none_wakes_an_extra_servo(puppets):
    rig, answer_to = puppets
    device = rig.chip.i2c.pop(0x41)
    rig.send("pose z=10")
    rig.sleep(1)
    assert "fault" in rig.send("status")
    rig.chip.i2c[0x41] = device
    assert answer_to("a", "servo head angle=20") == answer_to("b", "stand") == "state"
    assert rig.extras["head"][-1] == 0


def test_under_random_use_nothing_moves_after_a_person_s_stop(robot_with):
    pest = """
        import random
        from hexapod.program import CommandError

        async def main(robot):
            random.seed(len(__name__))
            moves = "stand|sit|walk vy=50|pose z=9|servo head angle=40|servo head angle=0|play nap"
            while True:
                await robot.sleep(random.random() / 9)
                try:
                    await robot.send(random.choice(moves.split("|")))
                except CommandError:
                    pass
    """
    rig = robot_with(
        {"a.py": pest, "bb.py": pest, "nap.txt": "sleep 1\nstand"}, "a", "bb", extra=HEAD
    )
    choose = random.Random(1)
    for _ in range(10):
        try:
            rig.send(choose.choice(["stand", "sit", "play a", "play nap", "walk turn=9"]))
        except CommandError as error:
            assert error.code == "state"
        rig.sleep(choose.uniform(0, 1.5))
        rig.do(word := choose.choice(["stop", "off"]))
        rig.sleep(0.3)
        at_rest = rig.sim.pulses, rig.extras["head"][-1]
        rig.sleep(0.5)
        assert (rig.sim.pulses, rig.extras["head"][-1]) == at_rest
        assert word == "stop" or rig.limp()
    assert rig.send("status")["background"] == "a,bb"


def test_lights_shows_what_the_robot_is_doing(example):
    rig = example("lights", BATTERY)
    led = rig.sim.runtime.platform["machine"].Pin(LED_PIN)

    def steps_lit():
        rig.sleep(0.3)
        return round(sum(rig.sleep(0.02) or led.value() for _ in range(60)) / 10)

    assert steps_lit() == 1
    rig.do("stand")
    assert steps_lit() == 6
    rig.send("walk vy=50 t=9")
    assert steps_lit() == 4
    rig.sim.apply_volts(34, 6.8 / 4)
    rig.sleep(8)
    assert steps_lit() == 2


@pytest.mark.long
def test_idle_sits_it_down_after_a_still_minute_unless_it_was_stopped(example):
    rig = example("idle")
    for command, seconds, state in [
        ("stand", 40, "standing"),
        ("pose z=9 t=1", 58, "standing"),
        ("status", 4, "sitting"),
        ("stand", 0, "standing"),
        ("stop", 63, "standing"),
    ]:
        rig.do(command)
        rig.sleep(seconds)
        assert rig.send("status")["state"] == state, command
    assert rig.send("status")["background"] == "idle"


@pytest.mark.parametrize("command", ["walk vy=150 t=0.5", "go y=2000"])
def test_guard_holds_before_a_wall_however_often_it_is_driven_on(example, command):
    rig = example("guard", sonar=SONAR_PINS)

    def drive(command, seconds, wall_mm):
        for _ in range(seconds * 10):  # as a joystick does
            try:
                rig.send(command)
            except CommandError as error:
                assert error.code == "state"
            status = rig.send("status")
            rig.sim.show_sonar(ahead := wall_mm - status["odom"][1])
            rig.sleep(0.06)
        return ahead, status["state"]

    rig.do("stand")
    stopped_at, _ = drive(command, 4, 480)
    assert 260 < stopped_at < 350
    nearer = 480 - stopped_at + 263  # spares the test most of the creeping
    ahead, state = drive(command, 6, nearer)
    assert ahead > 220 and state == "sitting"
    assert drive(command, 1, nearer)[0] == pytest.approx(ahead, abs=1)
    rig.do("stand")
    assert drive("walk vy=-60 t=0.5", 2, nearer)[0] > ahead + 50
