"""An ESP32 in software, as strict as the real one. It runs on CPython and on MicroPython.

`chip` is the hardware. Most other modules stand in for the MicroPython module of their name, and
`machine` gathers its classes from a file for each.
"""

from . import (
    bluetooth,
    esp32,
    gc,
    laps,
    machine,
    micropython,
    neopixel,
    network,
    os,
    select,
    socket,
    sys,
    time,
)

MODULES = {
    "bluetooth": bluetooth,
    "esp32": esp32,
    "gc": gc,
    "machine": machine,
    "micropython": micropython,
    "neopixel": neopixel,
    "network": network,
    "os": os,
    "select": select,
    "socket": socket,
    "sys": sys,
    "time": time,
}
BUILTINS = dict(laps.BUILTINS, open=os.open)
