"""The modules that the robot has already, and what becomes of a file that shares a name with one.

The lists are those of MicroPython 1.27's ESP32_GENERIC image.
"""

from collections.abc import Iterator

from hexapod_tools.programs.python import Module

# Always found first, or loaded before any program.
_FOUND_FIRST = """btree builtins cmath deflate esp esp32 framebuf gc hexapod machine math
    micropython network sys tls uctypes vfs""".split()
# A file would take their place, for the firmware too. Each is also known with a `u` before it.
_EXTENSIBLE = """array binascii bluetooth collections cryptolib errno hashlib heapq io json os
    platform random re select socket struct time websocket""".split()
_INTERNAL = "__main__ _asyncio _espnow _onewire _stock_boot _thread _webrepl flashbdev".split()
# Written in Python and frozen in. The programs' folder is searched before these.
_FROZEN = """_boot aioespnow apa106 asyncio dht ds18x20 espnow inisetup mip neopixel ntptime onewire
    requests ssl uasyncio umqtt upysh urequests webrepl webrepl_setup""".split()

HIDES_A_FILE = {*_FOUND_FIRST, *_INTERNAL, *(f"u{n}" for n in [*_EXTENSIBLE, "machine", "sys"])}
HIDDEN_BY_A_FILE = {*_EXTENSIBLE, *_FROZEN}


def clashes(modules: dict[str, Module]) -> Iterator[tuple[str, str, bool]]:
    """A file or a folder, its problem, and whether that rules it out."""
    for entry in sorted({file.partition("/")[0] for file in modules}):
        name, file = entry.removesuffix(".py"), modules.get(entry)
        taken = f"the robot has a module `{name}` of its own"
        if file and name in _FOUND_FIRST + _EXTENSIBLE:
            yield entry, f"rename it: {taken}", True
        elif name in HIDES_A_FILE:
            problem = f"rename it: {taken}, and loads that in place of yours"
            yield entry, problem, bool(file and file.has_main)
        elif name in HIDDEN_BY_A_FILE and file and file.has_main and name in file.imports:
            yield entry, f"rename it: {taken}, but `import {name}` would find this file", True
        elif name in HIDDEN_BY_A_FILE:
            cure = "rename yours, unless you mean to replace it"
            yield entry, f"{taken}, and programs will import yours in its place; {cure}", False
