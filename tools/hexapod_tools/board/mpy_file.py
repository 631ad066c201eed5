"""Reading what mpy-cross writes: a .mpy file of version 6.3.

MicroPython's py/persistentcode.c defines the format.
"""

import enum
import io
from typing import NamedTuple

from hexapod_tools.errors import ToolError

_BYTECODE_HEADER = b"M\x06\x00"
_XTENSA_HEADER = b"M\x06\x2b"  # the architecture xtensawin, and the minor version 3
_HEADER_BYTES = 4  # one of those, and the bits of a small int
_GENERATOR = 0x40  # in the second byte of a signature
_MORE = 0x80  # another byte follows


class Kind(enum.IntEnum):
    """Of a constant."""

    FUNCTION_TABLE = 0
    NONE = 1
    FALSE = 2
    TRUE = 3
    ELLIPSIS = 4
    STR = 5
    BYTES = 6
    INT = 7
    FLOAT = 8
    COMPLEX = 9
    TUPLE = 10


class Constant(NamedTuple):
    kind: Kind
    text: bytes = b""  # a string's content, or a number as it is written
    items: tuple["Constant", ...] = ()  # of a tuple


class Emitter(enum.IntEnum):
    """What a function was compiled to, numbered as in mp_raw_code_kind_t."""

    BYTECODE = 2
    NATIVE = 3
    VIPER = 4
    ASSEMBLER = 5


class Function(NamedTuple):
    emitter: Emitter
    code: bytes
    children: list["Function"]  # those that are defined inside it

    @property
    def is_generator(self) -> bool:
        is_bytecode = self.emitter == Emitter.BYTECODE  # which starts with its signature
        return bool(is_bytecode and self.code[0] & _MORE and self.code[1] & _GENERATOR)


class Module(NamedTuple):
    names: list[bytes | int]  # a number stands for a name that every MicroPython has
    constants: list[Constant]
    body: Function


def read_mpy(data: bytes) -> Module:
    if not data.startswith((_BYTECODE_HEADER, _XTENSA_HEADER)):
        raise ToolError("mpy-cross did not write version 6.3 for the ESP32; reinstall the tools")
    reader = Reader(data)
    return Module(*reader.tables(), reader.function())


class Reader(io.BytesIO):
    def tables(self) -> tuple[list[bytes | int], list[Constant]]:
        """The names and the constants, with which a file starts."""
        self.seek(_HEADER_BYTES)
        name_count, constant_count = self.number(), self.number()
        names = [self.name() for _ in range(name_count)]
        return names, [self.constant() for _ in range(constant_count)]

    def number(self) -> int:
        """Seven bits in each byte, the highest first."""
        value = 0
        while True:
            (byte,) = self.read(1)
            value = value << 7 | byte & ~_MORE
            if not byte & _MORE:
                return value

    def string(self, size: int) -> bytes:
        text, _terminator = self.read(size), self.read(1)
        return text

    def name(self) -> bytes | int:
        size_or_number, is_number = divmod(self.number(), 2)
        return size_or_number if is_number else self.string(size_or_number)

    def constant(self) -> Constant:
        match kind := Kind(self.read(1)[0]):
            case Kind.STR | Kind.BYTES:
                return Constant(kind, self.string(self.number()))
            case Kind.INT | Kind.FLOAT | Kind.COMPLEX:
                return Constant(kind, self.read(self.number()))
            case Kind.TUPLE:
                return Constant(kind, items=tuple(self.constant() for _ in range(self.number())))
            case _:
                return Constant(kind)

    def function(self) -> Function:
        header = self.number()
        size, has_children, emitter = header >> 3, header & 4, Emitter((header & 3) + 2)
        code = self.read(size)
        if emitter == Emitter.VIPER:
            self.number()  # flags, which only matter to modules written in C
        elif emitter != Emitter.BYTECODE:
            raise ToolError(f"{emitter.name.lower()} code cannot be frozen; use `# viper`")
        children = [self.function() for _ in range(self.number())] if has_children else []
        return Function(emitter, code, children)
