"""MicroPython's tables for frozen modules, laid out as its own tools/mpy-tool.py has them compiled.

Everything here is appended to an image's segments. Nothing runs it until patch.py points at it.
"""

import struct
from collections.abc import Iterable, Iterator

import numpy as np

from hexapod_tools.board.mpy_file import Constant, Emitter, Function, Kind, Module
from hexapod_tools.image import official
from hexapod_tools.image.esp import Image, words
from hexapod_tools.image.qstrs import append_pool, read_names, text_hash

# An object is one word. Its lowest bits say whether it is a value of its own, or else an address.
_SMALL_INT_TAG = 0b1
_QSTR_TAG = 0b010
_SINGLETONS = {
    Kind.NONE: 0b00110,
    Kind.FALSE: 0b01110,
    Kind.TRUE: 0b11110,
    Kind.ELLIPSIS: official.ELLIPSIS,
    Kind.FUNCTION_TABLE: official.FUNCTION_TABLE,
}
_SMALL_INTS = range(-(2**30), 2**30)
_FIXED_DIGITS = 0b10  # of a large int: its digits are not on the heap
_DIGIT_BYTES = 2
_LONGEST_NAME = 25  # a string up to this long becomes a name, which a dict finds faster
_NOT_BYTECODE = (0, 0)  # no bytecode starts so, which is how a mp_raw_code_t is told from it


def read_modules(image: Image, names_at: int, modules_at: int) -> dict[bytes, int]:
    """The address of each frozen module, by its file's name."""
    data = image.segment_at(names_at)
    files = image.read(names_at, data.end - names_at).partition(b"\0\0")[0].split(b"\0")
    return {file: image.word(modules_at + 4 * n) for n, file in enumerate(files)}


def source_of(image: Image, module: int, names: list[bytes]) -> bytes:
    """The file that a frozen module was compiled from, which is the first of its names."""
    return names[int.from_bytes(image.read(image.word(module), 2), "little")]


def _short_strings(constants: Iterable[Constant]) -> Iterator[bytes]:
    for kind, text, items in constants:
        if kind == Kind.STR and len(text) <= _LONGEST_NAME and b"\0" not in text:
            yield text
        yield from _short_strings(items)


def _floats(*values: float) -> bytes:
    with np.errstate(over="ignore"):  # one that is too large is infinite, as on the chip
        return np.array(values).astype("<f4").tobytes()


class Tables:
    def __init__(self, image: Image, modules: Iterable[Module]) -> None:
        """It starts with a pool of all the names that the modules use and the image lacks."""
        self._data = image.segment_at(official.FLASH_DATA)
        self._code = image.segment_at(official.FLASH_CODE)
        self._iram = image.segment_at(official.IRAM)
        self._constants: dict[Constant, int] = {}  # equal ones are stored once

        known, used = read_names(image, official.LAST_POOL.value), set()
        for module in modules:
            used.update(name for name in module.names if isinstance(name, bytes))
            used.update(_short_strings(module.constants))
        new = sorted(used - set(known))
        self._numbers = {name: number for number, name in enumerate(known + new)}
        self.last_pool = append_pool(self._data, official.LAST_POOL.value, len(known), new)

    def append_module(self, module: Module) -> int:
        """Returns the address of a mp_frozen_module_t."""
        numbers = [
            self._numbers[name] if isinstance(name, bytes) else name for name in module.names
        ]
        names = self._data.append(struct.pack(f"<{len(numbers)}H", *numbers))
        constants = self._data.append(words(*map(self._object, module.constants)))
        return self._data.append(words(names, constants, self._function(module.body)))

    def append_index(self, modules: dict[bytes, int]) -> tuple[int, int]:
        """Returns the addresses of the two lists that `read_modules` reads."""
        names = self._data.append(b"\0".join(modules) + b"\0\0")
        return names, self._data.append(words(*modules.values()))

    def _object(self, constant: Constant) -> int:
        if constant not in self._constants:
            self._constants[constant] = self._new_object(constant)
        return self._constants[constant]

    def _new_object(self, constant: Constant) -> int:
        kind, text, items = constant
        append = self._data.append
        match kind:
            case Kind.STR if text in self._numbers:
                return self._numbers[text] << 3 | _QSTR_TAG
            case Kind.STR | Kind.BYTES:
                its_type = official.TYPE_STR if kind == Kind.STR else official.TYPE_BYTES
                return append(words(its_type, text_hash(text), len(text), append(text + b"\0")))
            case Kind.INT:
                return self._int(int(text))
            case Kind.FLOAT:
                return append(words(official.TYPE_FLOAT) + _floats(float(text)))
            case Kind.COMPLEX:
                value = complex(text.decode())
                return append(words(official.TYPE_COMPLEX) + _floats(value.real, value.imag))
            case Kind.TUPLE:
                return append(words(official.TYPE_TUPLE, len(items), *map(self._object, items)))
            case _:
                return _SINGLETONS[kind]

    def _int(self, value: int) -> int:
        if value in _SMALL_INTS:
            return value << 1 | _SMALL_INT_TAG
        count = -(-abs(value).bit_length() // (8 * _DIGIT_BYTES))
        digits = self._data.append(abs(value).to_bytes(count * _DIGIT_BYTES, "little"))
        size_and_sign = count << 2 | _FIXED_DIGITS | (value < 0)
        return self._data.append(words(official.TYPE_INT, size_and_sign, count, digits))

    def _function(self, function: Function) -> int:
        """Returns the address of a mp_raw_code_t, or of bytecode that can do without one."""
        children = [self._function(child) for child in function.children]
        code = self._append_code(function)
        if function.emitter == Emitter.BYTECODE and not children:
            return code
        table = self._data.append(words(*children)) if children else 0
        header = bytes((*_NOT_BYTECODE, function.emitter, function.is_generator))
        return self._data.append(header + words(code, table))

    def _append_code(self, function: Function) -> int:
        if function.emitter == Emitter.BYTECODE:
            return self._data.append(function.code, alignment=1)
        # In IRAM, viper code leaves the flash's cache to the interpreter.
        whole_words = function.code + bytes(-len(function.code) % 4)
        fits = self._iram.end + len(whole_words) <= official.IRAM_END
        return (self._iram if fits else self._code).append(whole_words)
