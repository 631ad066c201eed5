"""The two wires of the I2C bus, and the ways in which they stick."""

from errno import ENODEV, ETIMEDOUT

# How a transfer on a stuck bus ends: (µs that it blocks, errno).
OLD_DRIVER = (1000000, ETIMEDOUT)  # MicroPython 1.26 to 1.28
NEW_DRIVER = (50000, ENODEV)  # 1.29
FOR_EVER = 1 << 29


class Bus:
    def __init__(self, sda: int, scl: int) -> None:
        self.time_out = NEW_DRIVER
        self.sda, self.scl = sda, scl
        self.pointers: dict[int, int] = {}  # by address, the register that a read starts at
        self.sda_held = 0  # the clock pulses that a chip waits for before it lets SDA go
        self.scl_held = False
        self.hangs = False  # transfers time out, although both wires are high between them

    def holds_low(self, pin: int) -> bool:
        return (pin == self.sda and self.sda_held > 0) or (pin == self.scl and self.scl_held)

    def clock(self) -> None:
        if self.sda_held and not self.scl_held:
            self.sda_held -= 1

    def stuck(self) -> bool:
        return self.hangs or self.scl_held or self.sda_held > 0
