from .chip import chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def const(value: int) -> int:
    return value


def kbd_intr(byte: int) -> None:
    """With -1, Ctrl-C is a byte like any other."""
    chip().interruptible = byte == 3


def schedule(function: "Callable", argument: object) -> None:
    if not chip().interrupts.schedule(function, argument):
        raise RuntimeError("schedule queue full")


def native(function: object) -> object:
    return function


def alloc_emergency_exception_buf(size: int) -> None:
    """The host never lacks the memory for an exception."""
