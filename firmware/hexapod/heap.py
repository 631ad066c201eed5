"""Growing Python's heap once, in one piece, at boot.

Left alone, MicroPython doubles its heap each time that it runs short. The second time would take
all the RAM that the chip has left, and leave none for the radio, the I2C driver or machine code.
"""

import esp32

from hexapod.native import const

_LEFT_FOR_THE_SYSTEM = const(32 * 1024)  # the firmware's machine code takes up to 17 KB of this
_LEFT_WITH_SENSES = const(18 * 1024)  # they do not fit in less, and would set off that doubling
_MOST = const(96 * 1024)  # a larger heap only makes each collection slower
_FIRST_DOUBLING = const(56 * 1024)
_LARGEST_FREE = const(2)  # of the figures for each region of RAM


def claim(senses: bool) -> list:
    """Keep what this returns: MicroPython gives back a part of its heap that is empty."""
    largest = max([region[_LARGEST_FREE] for region in esp32.idf_heap_info(esp32.HEAP_DATA)])
    size = min(largest - (_LEFT_WITH_SENSES if senses else _LEFT_FOR_THE_SYSTEM), _MOST)
    peg = [None] * (size // 4 if size > _FIRST_DOUBLING else 0)
    peg.clear()  # it shrinks where it is
    return peg
