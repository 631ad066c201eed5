from .chip import chip


def const(value: int) -> int:
    return value


def kbd_intr(byte: int) -> None:
    """With -1, Ctrl-C is a byte like any other."""
    chip().interruptible = byte == 3


def native(function: object) -> object:
    return function


def alloc_emergency_exception_buf(size: int) -> None:
    """The host never lacks the memory for an exception."""
