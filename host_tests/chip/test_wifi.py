"""The server on the chip's own lwIP, in the RAM that a radio would leave."""

import re
import zlib

import pytest

from emulator import bench, wifi_bench
from hexapod_tools.wifi.responses import responses


@pytest.mark.parametrize("frozen, radio_kb", [(False, 40), (True, 61)])
@pytest.mark.parametrize("wiring", wifi_bench.WIRINGS)
def test_loading_the_page_while_the_robot_walks_makes_no_tick_late(wiring, frozen, radio_kb):
    run = wifi_bench.play(wiring, radio_kb, wifi_bench.LOAD_WHILE_WALKING, frozen)
    ticks = run.ticks_between("loading", "loaded")
    assert not bench.late(ticks) and 34 < len(ticks) < 250
    assert run.pulses_at("loading") != run.pulses_at("loaded")
    assert not re.findall(r"^(?:err|evt (?!watch)).*", run.console, re.MULTILINE)

    index, _, data = responses().partition(b"\n")
    places = re.findall(r"\|(\S+) (\d+) (\d+)", index.decode())
    sums = {(path, str(zlib.crc32(data[int(start) : int(end)]))) for path, start, end in places}
    fetched = re.findall(r"fetched (\S+) (\d+)", run.console)
    assert len(fetched) == 4 and set(fetched) <= sums
