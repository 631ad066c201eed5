"""The RAM that a radio would take from ESP-IDF's pool.

ballast.txt says how many KB, and the number of the UART whose buffers hold most of them.
"""

import _thread

import esp32
from machine import UART
from micropython import const

_NOW, _LEAST = const(1), const(3)  # of the figures for each region of RAM


def free(index: int = _LEAST) -> int:
    """By default, the least that there has been since the chip started."""
    return sum([region[index] for region in esp32.idf_heap_info(esp32.HEAP_DATA)])


def take(network: bool) -> None:
    """In pieces that fill the small regions first, as the radio's small ones do."""
    with open("ballast.txt") as file:
        kb, uart = map(int, file.read().split())
        left = free(_NOW) - 1024 * kb
    if network:
        __import__("network")  # starts lwIP, which counts as a part of Wi-Fi
    never = _thread.allocate_lock()
    never.acquire()
    _thread.stack_size(7000 if network else 6144)  # as each radio's task has
    _thread.start_new_thread(never.acquire, ())
    driver, small = 3700, 13500  # bytes: a UART's own, and what fits the largest small region
    UART(uart, tx=0, rx=39, rxbuf=small, txbuf=free(_NOW) - left - driver - small)
    del globals()["take"]  # a radio would not keep this code on the heap
