"""The modules that MicroPython 1.27's ESP32_GENERIC image has already."""

# Always found first, or loaded before any program.
FOUND_FIRST = """btree builtins cmath deflate esp esp32 framebuf gc hexapod machine math
    micropython network sys tls uctypes vfs""".split()
# A file would take their place, for the firmware too. Each is also known with a `u` before it.
EXTENSIBLE = """array binascii bluetooth collections cryptolib errno hashlib heapq io json os
    platform random re select socket struct time websocket""".split()
_INTERNAL = "__main__ _asyncio _espnow _onewire _stock_boot _thread _webrepl flashbdev".split()
# Written in Python and frozen in. The programs' folder is searched before these.
_FROZEN = """_boot aioespnow apa106 asyncio dht ds18x20 espnow inisetup mip neopixel ntptime onewire
    requests ssl uasyncio umqtt upysh urequests webrepl webrepl_setup""".split()

HIDES_A_FILE = {*FOUND_FIRST, *_INTERNAL, *(f"u{n}" for n in [*EXTENSIBLE, "machine", "sys"])}
HIDDEN_BY_A_FILE = {*EXTENSIBLE, *_FROZEN}
