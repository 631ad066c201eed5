"""The figures of `make bench-board`, in short. Emulated time is the same on any computer."""

from statistics import median
from typing import NamedTuple

import pytest

from emulator import bench, chip, flash
from emulator.script import mark, send, sleep
from rig import _read, no_radio_text, read_robot, read_wiring


class Case(NamedTuple):
    wiring: str
    frozen: bool
    walking_ms: float  # of a walk that has just begun, which takes longer than the tour's
    worst_ms: float
    heap_kb: float  # within half a KB of what the firmware has, so that any growth is seen
    lazy_kb: float  # of `cal` and the player, which boot must not load


# The last two miss the aim of no late tick, and their bounds keep the miss from growing.
CASES = {
    "stock with no radio": Case(no_radio_text(), False, 3.3, bench.TICK_MS, 97.9, 12),
    "stock with Bluetooth": Case("esp32-direct", False, 3.5, 28, 102.6, 12),
    "frozen with Bluetooth": Case(
        "esp32-direct", True, bench.FROZEN_TARGETS["walk_median_ms"], 30, 45.8, 4
    ),
}
pytestmark = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def play(case, script, probe):
    robot, wiring = read_robot("default"), _read(read_wiring, case.wiring)
    return chip.run(flash.with_firmware(robot, wiring, main=probe, frozen=case.frozen), script)


def test_a_walking_tick_is_short_and_no_first_use_or_page_traffic_holds_one_up(case):
    script = bench.page_script(pace=4) + send("watch hz=0") + send("stand") + sleep(500)
    script += (
        send("walk vy=80 turn=10 gait=ripple t=9") + sleep(700) + mark("walking") + sleep(1000)
    )
    script += (
        send("stop") + sleep(900) + send("stance hip=10") + sleep(300) + send("sit") + sleep(200)
    )
    run = play(case, script, flash.TICK_PROBE)
    assert median(tick.ms for tick in run.ticks_after("walking")) <= case.walking_ms
    assert max(tick.ms for tick in run.ticks) <= case.worst_ms


def test_a_walking_tick_allocates_little_and_the_heap_does_not_grow(case):
    figures = bench.heap_figures(play(case, bench.heap_script(), flash.HEAP_PROBE))
    assert figures["walk_tick_bytes"] <= bench.TARGETS["walk_tick_bytes"]
    assert case.heap_kb - 1.5 < figures["heap_loaded_kb"] <= case.heap_kb  # a saving lowers it too
    assert figures["heap_with_player_kb"] - figures["heap_booted_kb"] > case.lazy_kb
