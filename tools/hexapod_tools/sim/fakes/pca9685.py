"""A PCA9685, register by register."""

_MODE1, _FIRST, _ALL, _PRESCALE = 0x00, 0x06, 0xFA, 0xFE
_SLEEP, _INCREMENT, _FULL = 0x10, 0x20, 0x10
ALL_CALL = 0x70


class Pca9685:
    def __init__(self, oscillator: int) -> None:
        self.oscillator = oscillator
        self.transfers = 0
        self.lose_power()

    def lose_power(self) -> None:
        self.registers = bytearray(256)
        self.registers[_MODE1], self.registers[1], self.registers[_PRESCALE] = 0x11, 0x04, 0x1E
        self._store(_ALL + 3, _FULL)

    def answers_all_call(self) -> bool:
        return bool(self.registers[_MODE1] & 1)

    def write(self, data: bytes) -> None:
        self.transfers += 1
        register = data[0]
        for value in data[1:]:
            self._store(register, value)
            if self.registers[_MODE1] & _INCREMENT:
                register = (register + 1) & 255

    def _store(self, register: int, value: int) -> None:
        if _ALL <= register < _PRESCALE:
            for channel in range(16):
                self.registers[_FIRST + 4 * channel + register - _ALL] = value
        elif register != _PRESCALE:
            self.registers[register] = value
        elif self.registers[_MODE1] & _SLEEP:
            self.registers[register] = max(3, value)

    def edges(self, channel: int) -> "tuple[int, int]":
        low, high, off_low, off_high = self.registers[_FIRST + 4 * channel : 10 + 4 * channel]
        return low | high << 8, off_low | off_high << 8

    def width(self, channel: int) -> int:
        """The pulse in ns."""
        on, off = self.edges(channel)
        if self.registers[_MODE1] & _SLEEP or off >> 8 & _FULL:
            return 0
        counts = 4096 if on >> 8 & _FULL else (off - on) % 4096
        return counts * (self.registers[_PRESCALE] + 1) * 1000000000 // self.oscillator
