"""`off` on the emulated chip: behind a backlog, on a link that is not read, and with no heap."""

import itertools
import re

import pytest

from emulator import chip, flash, wifi_bench
from emulator.script import BOOT, do, expect, mark, send, sleep
from rig import programs_from, read_robot, read_wiring

MOST_MS = 70  # from `off` to the last pulse
WALK = send("walk vy=60 t=60", "ok vx=") + sleep(300)
BACKLOG = 3 * "> help\n" + 4 * "> status\n" + "> stand\n"
# It takes all the heap, and lives on. What it puts in sys.argv, no unloading can free.
HOG = """
    import sys
    kept = {}
    async def main(robot):
        kept.append(None)
        await robot.sleep(0.1)
        for size in (500, 50, 1):
            try:
                while True:
                    kept[0] = (kept[0], bytes(size))
            except MemoryError:
                pass
        await robot.sleep(60)
"""
# A main.py that does the same a few times over in mid-walk, with no program to end.
NO_HEAP = """
from hexapod.app import App
class Full(App):
    kept, walked = None, 0
    def tick(self, ms):
        App.tick(self, ms)
        self.kept, self.walked = self.kept, self.walked + (self.robot.state == "walking")
        for size in (500, 0) if 10 < self.walked < 14 else ():
            try:
                while True:
                    self.kept = (self.kept, size and bytes(size))
            except MemoryError:
                pass
Full().loop()
"""


def play(script, wiring, probe=flash.TICK_PROBE, frozen=False, radio_kb=None):
    programs = programs_from({"hog.py": HOG.format([]), "leak.py": HOG.format("sys.argv")})
    robot = read_robot("default")
    content = flash.with_firmware(robot, wiring, True, probe, programs, radio_kb, frozen)
    return chip.run(content, script, wiring.outputs, ms=20_000)


def ms_to_cut(run, sent, until):
    """The end of a pulse train is the write that stops it; on RMT, it is the last pulse."""
    assert any(run.pulses_at(sent)) and not any(run.pulses_at(until))
    ends = []
    for pulses in run.pulses:
        since = [pulse for pulse in pulses if sent < pulse.ms < until]
        ends += [pulse.ms for pulse in since if not pulse.us][:1] or [p.ms for p in since[-1:]]
    return max(ends) - sent


def times_to_cut(run):
    """For each `off`, which the line that is typed after it finds limp."""
    pairs = itertools.pairwise(run.typed)
    return [ms_to_cut(run, line.ms, after.ms) for line, after in pairs if line.line == "off"]


def play_on(link, script):
    wiring, probe = read_wiring("esp32-direct"), flash.TICK_PROBE
    if link == "bluetooth":
        probe = flash.BLE_PROBE
    elif link == "wifi":
        wiring, probe = wifi_bench.wifi_wiring("esp32-pca9685"), flash.WIFI_PROBE
    return play(wifi_bench.CONNECTED + script, wiring, probe, frozen=link == "wifi")


@pytest.mark.parametrize("link", ["usb", "bluetooth", "wifi"])
def test_off_passes_a_backlog_that_is_not_read_and_any_long_tick(link):
    script = ""
    for pause_ms in range(5, 80, 10):  # so that one falls early in the tick that loads `cal`
        script += send("stand") + sleep(200) + "> cal show\n" + sleep(pause_ms)
        script += "> off\n" + sleep(300)
    script += do("stand") + WALK + "> #deaf\n" * (link == "bluetooth") + BACKLOG + sleep(150)
    run = play_on(link, script + "> off\n" + expect("cancelled") + sleep(100) + mark("end"))
    times = times_to_cut(run)
    print(f"\n{link}: {times[-1]:.0f} ms behind the backlog, and {max(times):.0f} at the most")
    assert len(times) == 9 and max(times) <= MOST_MS
    replies = re.findall(r"(?m)^(?:ok(?: state)?|err state)", run.console)
    assert replies[-9:] == 3 * ["ok"] + 4 * ["ok state"] + ["err state", "ok"]


@pytest.mark.parametrize("name, frozen", [("hog", False), ("leak", True)])
def test_a_program_that_takes_all_the_heap_is_ended_and_off_is_heard(name, frozen):
    script = BOOT + do("stand") + WALK + send(f"play {name}", f"evt error program {name}")
    script += "> off\n" + sleep(1500) + mark("end")
    run = play(script, read_wiring("esp32-direct"), frozen=frozen)
    assert re.search(rf"evt error program {name}.*MemoryError", run.console)
    assert max(times_to_cut(run)) <= MOST_MS


def test_off_is_heard_with_no_heap_at_all(tmp_path):
    (tmp_path / "main.py").write_text(NO_HEAP)
    script = BOOT + do("stand") + WALK + sleep(2500) + "> status\n" + sleep(200) + "> off\n"
    run = play(script + sleep(500) + mark("end"), read_wiring("esp32-direct"), tmp_path / "main.py")
    assert "ok state" not in run.console  # there was no room for a reply
    assert max(times_to_cut(run)) <= MOST_MS
