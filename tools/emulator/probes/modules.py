"""In place of main.py: the live heap with every module that modules.txt names."""

import gc

from hexapod.app import App
from hexapod.native import import_module


def load_all() -> None:
    with open("modules.txt") as file:
        while name := file.readline().strip():
            try:
                import_module(name)
            except ImportError:  # packing has joined it to another, or it needs ulab
                pass


__import__("network")  # first, as lwIP hangs if it starts with no RAM left
app = App()
try:
    load_all()
    gc.collect()
    print("\nheap every_module=%d" % gc.mem_alloc())
except MemoryError:
    print("\nheap every_module=too_much")
