"""A builder's usual code for their own parts, in the simulator and on both runtimes."""

import textwrap

import pytest

from rig import programs_from

HEAD = """
import machine, micropython, neopixel, time
from machine import Pin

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
