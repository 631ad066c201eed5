"""Sizes only: times belong to `make bench`."""

from hexapod_tools import bench


def test_the_firmware_keeps_within_its_memory_budget(tmp_path):
    bench.prepare(tmp_path)
    figures = bench.timings(tmp_path, rounds=16) | bench.heap(tmp_path)
    assert set(bench.TARGETS) <= set(figures)
    for key in ("idle_bytes", "tick_bytes_vs_floor", "heap_all_loaded_kb"):
        assert figures[key] <= bench.TARGETS[key], key
