"""The emulated chip with an IMU and foot switches, on a slope."""

import re
from typing import NamedTuple

import pytest

from emulator import bench, body, chip, flash
from emulator.script import BOOT, CTRL_C, do, expect, mark, send, sleep
from rig import _read, no_radio_text, read_robot, read_wiring

TICK_MS = 20
SLOPE = 5  # degrees
FEELING_MM = 60  # twice what that slope raises a foot by: only a step by feel goes so high
SENSES = "esp32-pca9685-senses"


class Case(NamedTuple):
    wiring: str
    frozen: bool
    worst_ms: float
    late_ticks: int  # of about 275
    heap_kb: float  # within a KB of what the firmware has, so that any growth is seen


# Both miss the aim of no late tick, and their bounds keep the miss from growing. On the stock image
# the late one has both the first report and a collection. Frozen code is slower.
CASES = {
    "stock with no radio": Case(no_radio_text(SENSES), False, 23, 1, 131.2),
    "frozen with Bluetooth": Case(SENSES, True, 21.5, 4, 57),
}


def play(case, script, probe):
    robot, wiring = read_robot("default"), _read(read_wiring, case.wiring)
    content = flash.with_firmware(robot, wiring, main=probe, frozen=case.frozen)
    script = bench.with_senses_on(BOOT + script)
    return chip.run(content, script, body=body.describe(robot, wiring), slope=SLOPE)


def numbers(text):
    return [float(number) for number in text.split(",")]


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_it_walks_with_levelling_alone_and_then_by_feel_on_time(case):
    script = send("terrain off") + do("stand") + send("walk vy=60 t=9")
    script += send("watch hz=5") + mark("walking")
    run = play(case, script + sleep(1000) + send("terrain on") + sleep(4500), flash.TICK_PROBE)
    assert not re.findall(r"^(?:err|evt (?!watch)).*", run.console, re.MULTILINE)

    lines = re.findall(r"state=walking.*angles=", run.console)
    reports = [dict(re.findall(r"(\w+)=(\S+)", line)) for line in lines]
    blind = [report for report in reports if report["terrain"] == "off"]
    assert max(map(abs, numbers(blind[-1]["tilt"]))) < SLOPE / 3
    high = {each["contacts"] for each in reports if max(numbers(each["ground"])) > FEELING_MM}
    assert high >= {"0,1,0,1,0,1", "1,0,1,0,1,0"}

    start = run.time_of("walking")  # planning the walk can take longer: see docs/performance.md
    ticks = [tick.ms for tick in run.ticks if tick.start_ms > start]
    assert max(ticks) <= case.worst_ms
    assert sum(ms > TICK_MS for ms in ticks) <= case.late_ticks


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_heap_with_both_senses_does_not_grow(case):
    script = do("stand") + send("walk vy=60") + sleep(200) + CTRL_C + expect("heap loaded=")
    run = play(case, script + sleep(20), flash.HEAP_PROBE)
    assert int(re.findall(r"heap loaded=(\d+)", run.console)[0]) / 1024 <= case.heap_kb
