"""A radio-control receiver on the emulated ESP32, whose bytes come through the chip's own UART."""

import re
from statistics import median

import pytest

from emulator import bench, chip, flash, receiver_bench
from emulator.radio import RADIOS, sticks
from emulator.receiver_bench import RX, hold, with_receiver
from emulator.script import BOOT, CTRL_C, expect, mark, send, sleep, transmit
from rig import _read, no_radio_text, read_robot, read_wiring


def test_crsf_at_500_hz_makes_no_tick_late_and_a_stick_moves_a_servo_within_60_ms():
    case = receiver_bench.Case("esp32-direct", pushes=1, stirring_ms=800)
    figures = receiver_bench.figures(case)
    assert not [key for key in figures if key.endswith("_late") and figures[key]], figures
    assert max(figures["pose_response_ms"], figures["walk_response_ms"]) <= 60
    # The signal counts as lost after 200 ms. A backlog of frames would add its own length to that.
    assert figures["loss_ms"] <= 200 + 2 * bench.TICK_MS


@pytest.mark.parametrize(
    "protocol, frozen, heap_kb", [("sbus", False, 100), ("ibus", True, 45)], ids=["stock", "frozen"]
)
def test_it_reads_only_its_own_line_and_takes_no_heap_to_listen(protocol, frozen, heap_kb):
    wiring = with_receiver(_read(read_wiring, no_radio_text()), protocol)
    channels = sticks(forward=1777, eight=1001)
    wrong_line = transmit(RX, RADIOS[protocol].encode(channels), "100000 8E2", 70)
    script = BOOT + wrong_line + sleep(100) + send("receiver", "signal=none")
    script += hold(protocol, arm=1000, forward=1777, eight=1001) + expect("signal=ok") + sleep(600)
    script += transmit(wiring.file.uart.rx, b"receiver off\n") + sleep(200)  # the third UART
    script += mark("listening") + sleep(200) + send("receiver", "channels=") + sleep(50)
    script += CTRL_C + expect("heap loaded=")
    content = flash.with_firmware(
        read_robot("default"), wiring, main=flash.HEAP_PROBE, frozen=frozen
    )
    run = chip.run(content, script)
    assert f"on=0 protocol={protocol} channels={','.join(map(str, channels[:14]))}" in run.console
    assert median(tick.value - 1 for tick in run.ticks_after("listening")) == 0
    assert int(re.findall(r"heap booted=(\d+)", run.console)[0]) <= heap_kb * 1024
