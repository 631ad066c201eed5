"""An emulated ESP32, for tests and benchmarks. docs/emulator.md describes it.

The chip is the C in src/. This package builds it, fills its flash, runs it and reads its logs.
"""
