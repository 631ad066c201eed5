"""Hardware that does nothing, so that the benchmark times the firmware alone. MicroPython only.

It is used on a real board too, where it keeps the benchmark from moving any servo.
"""

import errno
import io
import select
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

typed = io.BytesIO()  # a line on its way in over USB; its readinto is in C, as the board's is
length = [0]
errors = []  # the replies and events that were not good news
_READY = (None,)


def _note(sent: bytes) -> None:
    if b"err " in sent or b"evt " in sent:
        errors.append(sent)


class _Part:
    """Any pin, bus or radio. Each method has its exact arguments, as *args would allocate."""

    OUT = ATTN_11DB = IN = PULL_UP = PULL_DOWN = 3

    def __init__(self, *_: object, **__: object) -> None:
        pass

    config = __init__

    def duty_ns(self, _: object) -> None:
        pass

    irq = active = duty_ns

    def value(self, _: object = None) -> int:
        return 1

    def memory(self, _: object = None) -> bytes:
        return b""

    def write_pulses(self, _: object, __: object) -> None:
        pass

    writeto = register = write_pulses

    def wait_done(self) -> bool:
        return True

    def any(self) -> int:
        return 0

    def read_uv(self) -> int:
        return 2000000

    def readfrom_mem_into(self, _: int, __: int, buffer: bytearray) -> None:
        buffer[0] = 0x20

    def gatts_register_services(self, _: object) -> tuple:
        return ((1, 2),)

    gatts_set_buffer = __init__

    def gap_advertise(self, _: int, __: bytes, resp_data: bytes) -> None:
        pass

    def ipoll(self, _: int) -> tuple:
        return _READY if typed.tell() < length[0] else ()

    readinto = staticmethod(typed.readinto)

    def write(self, data: bytes) -> int:
        _note(data)
        return len(data)


class _Network(_Part):
    """An access point, or a socket on it, to which nobody comes."""

    IF_AP = SEC_WPA2 = 1
    setsockopt = bind = listen = setblocking = _Part.__init__

    def ifconfig(self) -> tuple:
        return ("0.0.0.0",)

    def accept(self, _: int = 0) -> None:
        raise OSError(errno.EAGAIN)

    recvfrom = accept


class _Port:
    buffer = _Part()


class _Platform:
    """Stands in for all the modules that `install` names, at once."""

    Pin = WDT = RMT = RTC = UART = I2C = ADC = BLE = poll = freq = _Part
    WLAN = socket = _Network
    AF_INET = SOCK_DGRAM = SOL_SOCKET = SO_REUSEADDR = 1
    stdin = stdout = _Port
    modules, path, print_exception = sys.modules, sys.path, sys.print_exception  # type: ignore
    WDT_RESET, POLLIN = 3, select.POLLIN
    reset_cause = int

    @staticmethod
    def PWM(*_: object, **__: object) -> _Part:
        """The real ones are not on the heap either."""
        return _Port.buffer

    HEAP_EXEC, HEAP_DATA = 1, 4

    @staticmethod
    def idf_heap_info(_: int) -> list:
        return [(0, 0, 0, 0)]

    @staticmethod
    def UUID(_: str) -> bytes:
        return bytes(16)


def install() -> None:
    modules: Any = sys.modules
    for name in ("machine", "esp32", "bluetooth", "network", "socket", "select", "sys"):
        modules[name] = _Platform


def type_line(line: bytes) -> None:
    typed.seek(0)
    length[0] = typed.write(line)
    typed.seek(0)


def run(app: "Any", line: bytes, ticks: int) -> None:
    """Send a command and let time pass. A refusal or a fault would spoil the figures."""
    type_line(line)
    for _ in range(ticks):
        app.tick(20)
    # The port drains by the clock, and these ticks take no time. Left so, it would serve no more.
    usb = app.links[0]
    _note(usb.unsent)
    usb.unsent = b""
    if errors:
        raise RuntimeError(errors[0])
