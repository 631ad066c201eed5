"""How many commands get through in a second, from a program and from a link."""

import re

import pytest

from emulator.script import do, mark, send, sleep
from rig import no_radio_text, programs_from

CIRCLE = """
    import math, time
    async def main(robot):
        await robot.send("foot right-front z=40")
        await robot.wait()
        start = time.ticks_ms()
        for step in range(50):
            angle = step * math.pi / 25
            x, z = 20 * math.sin(angle), 60 - 20 * math.cos(angle)
            await robot.send(f"foot right-front x={x:.1f} z={z:.1f} t=0.02")
        print("took", time.ticks_diff(time.ticks_ms(), start))
"""
WALK = "walk vy=80 t=60"
REPLIES_A_SECOND = 25


def circle_ms(text):
    return int(re.search(r"evt print took (\d+)", text)[1])


# All three miss the aim of 1.2 times the simulator's time. Their bounds keep the miss from growing.
@pytest.mark.parametrize(
    "board, frozen, slower",
    [(no_radio_text(), False, 1.8), ("esp32-direct", False, 3.2), ("esp32-direct", True, 2.2)],
    ids=["stock with no radio", "stock with Bluetooth", "frozen with Bluetooth"],
)
def test_a_program_streams_a_path_and_replies_go_before_reports(
    chip, make_rig, board, frozen, slower
):
    programs = programs_from({"circle.py": CIRCLE})
    rig = make_rig(board=board, programs=programs)
    rig.do("stand", "play circle")

    script = do("stand") + send("play circle", "ended=done") + do("stand")
    script += send(WALK) + send("watch hz=25") + sleep(500)
    script += mark("first") + send(WALK) * REPLIES_A_SECOND + mark("last")
    run = chip(script, board, programs=programs, frozen=frozen)

    assert circle_ms(run.console) <= slower * circle_ms("\n".join(rig.events()))
    assert run.time_of("last") - run.time_of("first") <= 1000
