"""Cutting a compiled module's line numbers down to the first of each function, to save RAM.

MicroPython's py/bc.h defines the start of a function's bytecode, which holds them.
"""

from hexapod_tools.board.mpy_file import Emitter, Reader

_MORE = 0x80  # another byte follows
_LONG_ENTRY = 0x80  # of the line numbers: it has two bytes


def _number(value: int) -> bytes:
    """As Reader.number reads it."""
    groups = [value >> shift & 0x7F for shift in range(0, max(value.bit_length(), 1), 7)]
    return bytes([each | _MORE for each in reversed(groups[1:])] + groups[:1])


def _run_of_bytes(reader: Reader) -> bytes:
    """Up to the first that says that no more follow."""
    data = reader.read(1)
    return data + _run_of_bytes(reader) if data[0] & _MORE else data


def _first_line_only(entries: bytes) -> bytes:
    """Each entry skips so many bytes of code, and so many lines."""
    end, has_a_line = 0, False
    while end < len(entries):
        is_long = entries[end] & _LONG_ENTRY
        skipped_code = entries[end] & (0x0F if is_long else 0x1F)
        if has_a_line and skipped_code:
            break
        has_a_line = has_a_line or bool(is_long or entries[end] >> 5)
        end += 2 if is_long else 1
    return entries[:end]


def _coarse_bytecode(code: bytes) -> bytes:
    reader = Reader(code)
    signature, sizes = _run_of_bytes(reader), _run_of_bytes(reader)
    # Both hold their numbers a few bits to a byte.
    positional, by_keyword = signature[0] & 3, 0
    for n, byte in enumerate(signature[1:]):
        positional |= (byte & 4) << n
        by_keyword |= (byte >> 3 & 1) << n
    info_size = sum((byte >> 1 & 0x3F) << 6 * n for n, byte in enumerate(sizes))
    start = reader.tell()
    names = b"".join(_run_of_bytes(reader) for _ in range(1 + positional + by_keyword))
    info = names + _first_line_only(code[reader.tell() : start + info_size])
    sizes = bytes(byte & 0x81 | (len(info) >> 6 * n & 0x3F) << 1 for n, byte in enumerate(sizes))
    return signature + sizes + info + code[start + info_size :]


def _function(reader: Reader, is_module: bool) -> bytes:
    header = reader.number()
    code, emitter = reader.read(header >> 3), Emitter((header & 3) + 2)
    tail = b"" if emitter == Emitter.BYTECODE else _run_of_bytes(reader)
    if emitter == Emitter.BYTECODE and not is_module:  # whose own code is freed once it has run
        code = _coarse_bytecode(code)
    if header & 4:
        count = reader.number()
        tail += _number(count) + b"".join(_function(reader, False) for _ in range(count))
    return _number(len(code) << 3 | header & 7) + code + tail


def coarsened(mpy: bytes) -> bytes:
    reader = Reader(mpy)
    reader.tables()
    return mpy[: reader.tell()] + _function(reader, True)
