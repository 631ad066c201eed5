"""A strip of WS2812 LEDs. What it shows is in `Simulator.pixels`."""

from .chip import chip
from .pins import Pin

_BYTE_US = 10  # at 800 kHz


class NeoPixel:
    ORDER = (1, 0, 2, 3)  # green goes out first

    def __init__(self, pin: Pin, n: int, bpp: int = 3, timing: "int | tuple" = 1) -> None:
        self.pin, self.n, self.bpp, self.timing = pin, n, bpp, timing
        self.buf = bytearray(n * bpp)
        pin.init(pin.OUT)

    def __len__(self) -> int:
        return self.n

    def __setitem__(self, index: int, colour: "tuple | list") -> None:
        for part in range(self.bpp):
            self.buf[index * self.bpp + self.ORDER[part]] = colour[part] & 255

    def __getitem__(self, index: int) -> tuple:
        return tuple(self.buf[index * self.bpp + self.ORDER[part]] for part in range(self.bpp))

    def fill(self, v: "tuple | list") -> None:
        for index in range(self.n):
            self[index] = v

    def write(self) -> None:
        chip().pixels[self.pin.number] = [self[index] for index in range(self.n)]
        chip().spend(_BYTE_US * len(self.buf) * (1 if self.timing else 2))
