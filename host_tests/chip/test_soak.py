"""The soak's lines in the chip's own RAM, for five seconds to each of SOAK_MINUTES."""

import os
import random
import re

import pytest

from chatter import BUTTON, random_line
from emulator import bench, body, chip, flash, wifi_bench
from emulator.script import BOOT, I2C_FREE, I2C_STUCK, do, expect, send, sleep
from hexapod_tools import paths
from rig import _read, programs_from, read_robot, read_wiring, wifi_wiring_text, wiring_text

SECONDS = float(os.environ.get("SOAK_MINUTES", 1.5)) * 5
PAUSE_MS = 300  # after each line
WEIGH = "import gc\nasync def main(robot):\n    gc.collect()\n    print('live=%d' % gc.mem_alloc())"
SHIPPED = {path.name: path.read_text() for path in paths.EXAMPLES.glob("*.*")}
WIRINGS = {
    "senses": wiring_text("esp32-pca9685-senses", BUTTON),
    "wifi": wifi_wiring_text("esp32-direct", BUTTON),
}


def stretch(rng, upset, plays):
    """Random lines, and an upset now and then. It ends in a known state."""
    script = ""
    for n in range(round(SECONDS / 3 * 1000 / PAUSE_MS)):
        line = re.sub(rb"[^ -~]", b"?", random_line(rng))[:100].decode()
        line = "play" if line.startswith("play ") and not plays else line
        script += f"> {line}\n" + sleep(PAUSE_MS) + (upset if n % 40 == 5 else "")
    script += "".join(f"> {line}\n" + sleep(100) for line in ("watch hz=0", "off", "cal save"))
    return script + sleep(300) + do("stand")


@pytest.mark.parametrize("case", WIRINGS)
def test_soak(case):
    """With Wi-Fi it plays no programs: the link would stall, as docs/wifi.md says."""
    robot, wiring = read_robot("default"), _read(read_wiring, WIRINGS[case])
    programs, rng = programs_from(SHIPPED | {"weigh.py": WEIGH}), random.Random(case)
    if wiring.file.wifi:
        probe, options = flash.WIFI_PROBE, {}
        script, upset, weigh = wifi_bench.CONNECTED, send("#load", "loaded"), wifi_bench.RAM
    else:
        probe, options = flash.TICK_PROBE, {"body": body.describe(robot, wiring)}
        script, upset = bench.with_senses_on(BOOT), I2C_STUCK + sleep(100) + I2C_FREE
        weigh = send("play weigh") + expect("ended=") + sleep(50)
    script += do("stand")
    for _ in range(3):
        script += stretch(rng, upset, plays=not wiring.file.wifi) + weigh
    content = flash.with_firmware(robot, wiring, True, probe, programs)
    run = chip.run(content, script, wiring.outputs, ms=round(2000 * SECONDS + 60_000), **options)

    assert not re.findall(
        r".*(?:MemoryError|internal|Traceback|evt error (?!program)).*", run.console
    )
    assert run.console.count("servos are limp. Try") == 1  # it never restarted
    replies = len(re.findall(r"^(?:ok|err)\b", run.console, re.MULTILINE))
    assert replies == sum(bool(typed.line.split("#")[0].strip()) for typed in run.typed[1:])
    sizes = [int(size) for size in re.findall(r"(?:print|ram) live=(\d+)", run.console)]
    print(f"\n{case}: {len(run.ticks)} ticks, {bench.late(run.ticks)} late; live heap {sizes}")
    assert sizes[2] - sizes[1] < 1024
