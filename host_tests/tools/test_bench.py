"""Sizes only: times belong to `make bench`, and the heap's target to host_tests/chip."""

from hexapod_tools import bench

RELEASED = """pose_vs_floor pose_vs_peer tick_vs_floor worst_tick_vs_floor tick_bytes_vs_floor
idle_bytes peer_vs_floor floor_us heap_kb heap_walking_kb heap_all_loaded_kb""".split()


def test_it_gives_the_released_keys_and_ticks_allocate_within_their_targets(tmp_path):
    bench.prepare(tmp_path / "native", bench.host_arch())
    bench.prepare(tmp_path / "bytecode")
    for build in ("native", "bytecode"):
        figures = bench.timings(tmp_path / build, rounds=16)
        for key in ("idle_bytes", "tick_bytes_vs_floor"):
            assert figures[key] <= bench.TARGETS[key], (build, key)
    assert set(RELEASED) <= set(figures | bench.heap(tmp_path / "bytecode"))
