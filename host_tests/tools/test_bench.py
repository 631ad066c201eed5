"""Sizes only: times belong to `make bench`, and the heap's target to host_tests/chip."""

import subprocess

from hexapod_tools import bench
from hexapod_tools.board.build import build
from hexapod_tools.sim.runtimes import micropython_command
from rig import _read, read_robot, read_wiring, wifi_wiring_text

RELEASED = """pose_vs_floor pose_vs_peer tick_vs_floor worst_tick_vs_floor tick_bytes_vs_floor
idle_bytes peer_vs_floor floor_us heap_kb heap_walking_kb heap_all_loaded_kb""".split()
WIFI_IDLE_BYTES = 64  # a tick, on average: the two EAGAINs of each look for a visitor


def test_it_gives_the_released_keys_and_ticks_allocate_within_their_targets(tmp_path):
    bench.prepare(tmp_path / "native", bench.host_arch())
    bench.prepare(tmp_path / "bytecode")
    for kind in ("native", "bytecode"):
        figures = bench.timings(tmp_path / kind, rounds=16)
        for key in ("idle_bytes", "tick_bytes_vs_floor"):
            assert figures[key] <= bench.TARGETS[key], (kind, key)
    assert set(RELEASED) <= set(figures | bench.heap(tmp_path / "bytecode"))


def test_its_stand_ins_cover_a_board_with_wifi(tmp_path):
    """Its server must run, and what it does between visits must leave little garbage."""
    build(read_robot("default"), _read(read_wiring, wifi_wiring_text()), tmp_path)
    bench.write_modules(tmp_path)
    figures = bench.timings(tmp_path, rounds=16)
    assert 0 < figures["idle_bytes"] <= WIFI_IDLE_BYTES
    assert figures["tick_bytes_vs_floor"] <= bench.TARGETS["tick_bytes_vs_floor"]


def test_it_takes_every_reply_as_a_link_that_is_not_read_would_stop_serving(tmp_path):
    bench.prepare(tmp_path)
    code = (
        "import idle_board; idle_board.install(); from hexapod.app import App; app = App()\n"
        "for _ in range(200): idle_board.run(app, b'status\\n', 3)\n"
        "print(len(app.links[0].lines))"
    )
    done = subprocess.run([*micropython_command(), "-c", code], cwd=tmp_path, capture_output=True)
    assert done.stdout.strip() == b"0"
