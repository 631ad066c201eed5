"""machine's SPI and SoftSPI. They take their pins and their time, and nothing answers."""

from .chip import chip
from .pins import Pin, take, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# SCK, MOSI and MISO of each unit.
_DEFAULT_PINS = {
    "esp32": {1: (14, 13, 12), 2: (18, 23, 19)},
    "esp32s3": {1: (12, 11, 13), 2: (36, 35, 37)},
}
_KEYS = ("sck", "mosi", "miso")


class _Transfers:
    MSB, LSB = 0, 1
    _name = "SoftSPI"
    _baudrate = 500000
    _miso: "Pin | None" = None
    _is_open = False

    def init(
        self,
        baudrate: "int | None" = None,
        *,
        polarity: int = 0,
        phase: int = 0,
        bits: int = 8,
        firstbit: int = 0,
        sck: "Pin | int | None" = None,
        mosi: "Pin | int | None" = None,
        miso: "Pin | int | None" = None,
    ) -> None:
        if baudrate is not None and whole(baudrate) > 0:
            self._baudrate = baudrate
        for pin in (sck, mosi):
            if pin is not None:
                take(pin, self._name)
        if miso is not None:
            self._miso = Pin(miso, Pin.IN)
        self._is_open = True

    def deinit(self) -> None:
        self._is_open = False

    def _transfer(self, count: int) -> bytes:
        """Every bit that comes back is the level of MISO."""
        if not self._is_open:
            raise OSError("transfer on deinitialized SPI")
        chip().spend(count * 8000000 // self._baudrate)
        return (b"\xff" if self._miso and self._miso.value() else b"\0") * count

    def read(self, count: int, write: int = 0) -> bytes:
        return self._transfer(count)

    def readinto(self, buffer: bytearray, write: int = 0) -> None:
        buffer[:] = self._transfer(len(buffer))

    def write(self, data: "bytes | str") -> None:
        self._transfer(len(data.encode() if isinstance(data, str) else bytes(memoryview(data))))

    def write_readinto(self, data: bytes, buffer: bytearray) -> None:
        if len(data) != len(buffer):
            raise ValueError("buffers must be the same length")
        self.readinto(buffer)


class SPI(_Transfers):
    def __init__(self, id: int, baudrate: int = 500000, **options: "Any") -> None:
        defaults = _DEFAULT_PINS[chip().model]
        if id not in defaults:
            raise ValueError("SPI(%d) doesn't exist" % id)
        self._name = "SPI(%d)" % id
        for key, number in zip(_KEYS, defaults[id]):
            options.setdefault(key, number)  # None is no pin, but one left out is the default
        self.init(baudrate, **options)


class SoftSPI(_Transfers):
    def __init__(self, baudrate: int = 500000, **options: "Any") -> None:
        if any(options.get(key) is None for key in _KEYS):
            raise ValueError("must specify all of sck/mosi/miso")
        self.init(baudrate, **options)

    def deinit(self) -> None:
        """It has no hardware to give back."""
