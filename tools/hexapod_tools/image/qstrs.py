"""MicroPython's names, which it calls qstrs. Each is numbered by its place in a chain of pools.

py/qstr.h defines a pool.
"""

import struct
from typing import NamedTuple

from hexapod_tools.image.esp import Image, Segment, words

_SORTED = 1 << 31  # in `before`: the pool can be searched by halves
_FIRST_GROWTH = 10  # the first pool in RAM gets twice this many names, as in the official image


class _Pool(NamedTuple):
    """The start of a qstr_pool_t. The address of each name's text follows it."""

    previous: int
    before: int  # how many names the earlier pools have
    growth: int
    size: int
    hashes: int  # the address of two bytes for each name
    lengths: int  # the address of one byte for each


_POOL = struct.Struct(f"<{len(_Pool._fields)}I")


def text_hash(text: bytes) -> int:
    """As qstr_compute_hash gives it, for names and for strings."""
    value = 5381
    for byte in text:
        value = (value * 33 ^ byte) & 0xFFFF
    return value or 1


def read_names(image: Image, last_pool: int) -> list[bytes]:
    """Every name in the chain that ends with this pool, in the order of their numbers."""
    pool = _Pool._make(_POOL.unpack(image.read(last_pool, _POOL.size)))
    names = read_names(image, pool.previous) if pool.previous else []
    for n, length in enumerate(image.read(pool.lengths, pool.size)):
        names.append(image.read(image.word(last_pool + _POOL.size + 4 * n), length))
    return names


def append_pool(data: Segment, previous: int, before: int, names: list[bytes]) -> int:
    """Returns the address of a new last pool. The names must be sorted."""
    texts = [data.append(name + b"\0", alignment=1) for name in names]
    pool = _Pool(
        previous=previous,
        before=before | _SORTED,
        growth=_FIRST_GROWTH,
        size=len(names),
        hashes=data.append(struct.pack(f"<{len(names)}H", *map(text_hash, names))),
        lengths=data.append(bytes(map(len, names))),
    )
    return data.append(words(*pool, *texts))
