"""Nothing that a program does by mistake takes the firmware down, or goes unseen."""

import re

import pytest

from rig import programs_from

both_runtimes = pytest.mark.parametrize("micropython", [False, True], ids=["cpython", "real"])

MISTAKES = {
    "raise KeyboardInterrupt": "KeyboardInterrupt",
    "raise GeneratorExit": "GeneratorExit",
    "raise BaseException('odd')": "odd",
    "sys.path.clear(); 1 / 0": "ZeroDivisionError",
    "os.mkdir('logs'); os.chdir('logs'); 1 / 0": "ZeroDivisionError",
}


@pytest.fixture
def robot_with(make_rig):
    return lambda files, **options: make_rig(programs=programs_from(files), **options)


@both_runtimes
def test_each_mistake_is_told_with_its_line_and_the_robot_goes_on(robot_with, micropython):
    files = {
        f"bad{n}.py": f"import os, sys\nasync def main(robot):\n    {line}"
        for n, line in enumerate(MISTAKES)
    }
    rig = robot_with(files, micropython=micropython)
    for n, name in enumerate(MISTAKES.values()):
        rig.do(f"play bad{n}")
        assert re.match(f"evt error program bad{n}.py line 3: .*{name}", rig.events()[-2])
        status = rig.send("status")
        assert (status["played"], status["result"]) == (f"bad{n}", "error")
    rig.do("help", "stand")


@both_runtimes
def test_a_program_s_working_folder_is_its_own(robot_with, micropython, tmp_path):
    logger = """
        import os
        async def main(robot):
            os.mkdir("logs")
            os.chdir("logs")
            await robot.send("cal hold")
            await robot.send("cal set rf femur trim=2")
            await robot.send("cal save")
            with open("mine.txt", "w") as file:
                file.write("x")
    """
    rig = robot_with({"logger.py": logger}, micropython=micropython, folder=tmp_path)
    rig.calibrated = True
    rig.do("play logger")
    assert rig.send("status")["result"] == "done"
    assert [path.name for path in (tmp_path / "logs").iterdir()] == ["mine.txt"]
    assert (tmp_path / "calibration.json").exists()


def test_an_error_in_a_finally_block_is_told(robot_with):
    source = """
        async def main(robot):
            try:
                await robot.sleep(9)
            finally:
                1 / 0
    """
    rig = robot_with({"untidy.py": source})
    rig.send("play untidy")
    rig.sleep(0.1)
    rig.do("stop")
    assert "untidy.py line 5: ZeroDivisionError" in rig.events()[-2]
    assert rig.send("status")["result"] == "stopped"


def test_prints_that_a_link_misses_are_counted_and_the_ending_is_not_missed(robot_with):
    source = "async def main(robot):\n    for n in range(300):\n        print(n, 'x' * 50)"
    rig = robot_with({"chatty.py": source})
    rig.do("play chatty")
    rig.sleep(1)
    shown = [line for line in rig.events() if line.startswith("evt print")]
    lost = sum(map(int, re.findall(r"evt lost lines=(\d+)", "\n".join(rig.events()))))
    assert lost and len(shown) + lost == 300
    assert "evt play name=chatty ended=done" in rig.events()


def test_the_ending_reaches_a_link_that_is_far_behind(robot_with):
    rig = robot_with({"nap.txt": "sleep 0.1"})
    assert "evt play name=nap ended=done" in rig.raw(b"play nap\n" + b"help\n" * 9, seconds=4)


@both_runtimes
def test_a_builder_s_own_neopixel_takes_the_place_of_micropython_s(robot_with, micropython):
    source = "import neopixel\nasync def main(robot):\n    print(neopixel.WHOSE)"
    rig = robot_with({"glow.py": source, "neopixel.py": "WHOSE = 'mine'"}, micropython=micropython)
    rig.do("play glow")
    assert "evt print mine" in rig.events()
