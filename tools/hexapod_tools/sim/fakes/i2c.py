"""machine's I2C and SoftI2C. They find the robot's chips only on the pins of the robot's bus."""

from errno import ENODEV

from .chip import Trap, chip
from .mpu6050 import Mpu6050
from .pca9685 import ALL_CALL, Pca9685
from .pins import Pin, take, whole

_DEFAULT_PINS = {"esp32": ((18, 19), (25, 26)), "esp32s3": ((9, 8), (9, 8))}  # SCL, SDA of each
_ADDRESSES = range(0x08, 0x78)
_BITS_A_BYTE = 9  # with its ACK


class _Unit:
    """What all the I2C objects of one number share: the firmware's own is among them."""

    def __init__(self, name: str, scl: int, sda: int) -> None:
        self._name, self._scl, self._sda, self._freq = name, scl, sda, 400000

    def set_up(self, scl: "Pin | int | None", sda: "Pin | int | None", freq: "int | None") -> None:
        """What is not given stays as it was."""
        self._scl = take(self._scl if scl is None else scl, self._name)
        self._sda = take(self._sda if sda is None else sda, self._name)
        if freq is not None:
            if whole(freq) <= 0:
                raise Trap("an I2C bus needs a frequency above 0")
            self._freq = freq

    def device(self, address: int, size: int) -> "Pca9685 | Mpu6050":
        """The chip that answers, once a transfer of so many bytes has taken its time."""
        board = chip()
        bus, byte_us = board.bus, _BITS_A_BYTE * 1000000 // self._freq
        if (self._sda, self._scl) != (bus.sda, bus.scl):
            board.spend(byte_us)
            raise OSError(ENODEV, "ENODEV")
        has_pins = board.drivers.get(bus.sda) == board.drivers.get(bus.scl) == self._name
        if bus.stuck() or not has_pins:
            wait_us, error = bus.time_out
            board.spend(wait_us)
            raise OSError(error, "bus error")
        board.spend(byte_us * size)
        if board.i2c_error:
            raise OSError(board.i2c_error, "bus error")
        if board.imu and address == board.imu.address:
            return board.imu
        for at, device in board.i2c.items():
            if address == at or (address == ALL_CALL and device.answers_all_call()):
                return device
        raise OSError(ENODEV, "ENODEV")


class _Transfers:
    _unit: _Unit

    def scan(self) -> "list[int]":
        found = []
        for address in _ADDRESSES:
            try:
                self.writeto(address, b"")
                found.append(address)
            except OSError:
                pass
        return found

    def writeto(self, address: int, data: "bytes | str", stop: bool = True) -> int:
        data = data.encode() if isinstance(data, str) else bytes(memoryview(data))
        device = self._unit.device(address, len(data) + 1)
        if data:
            chip().bus.pointers[address] = data[0]
            if isinstance(device, Mpu6050):
                device.write(data, chip().now)
            else:
                device.write(data)
        return len(data)

    def writevto(self, address: int, parts: "list | tuple", stop: bool = True) -> int:
        return self.writeto(address, b"".join([bytes(part) for part in parts]))

    def writeto_mem(self, address: int, register: int, data: bytes, *, addrsize: int = 8) -> None:
        self.writevto(address, (register.to_bytes(addrsize // 8, "big"), data))

    def _read(self, address: int, register: int, buffer: bytearray, overhead: int) -> None:
        registers = self._unit.device(address, len(buffer) + overhead).registers
        for offset in range(len(buffer)):
            buffer[offset] = registers[(register + offset) % len(registers)]
        chip().bus.pointers[address] = register + len(buffer)

    def readfrom_into(self, address: int, buffer: bytearray, stop: bool = True) -> None:
        self._read(address, chip().bus.pointers.get(address, 0), buffer, 1)

    def readfrom(self, address: int, count: int, stop: bool = True) -> bytes:
        buffer = bytearray(count)
        self.readfrom_into(address, buffer)
        return bytes(buffer)

    def readfrom_mem_into(
        self, address: int, register: int, buffer: bytearray, *, addrsize: int = 8
    ) -> None:
        self._read(address, register, buffer, 2 + addrsize // 8)

    def readfrom_mem(self, address: int, register: int, count: int, *, addrsize: int = 8) -> bytes:
        buffer = bytearray(count)
        self.readfrom_mem_into(address, register, buffer, addrsize=addrsize)
        return bytes(buffer)


class I2C(_Transfers):
    def __init__(
        self,
        id: int = 0,
        *,
        scl: "Pin | int | None" = None,
        sda: "Pin | int | None" = None,
        freq: "int | None" = None,
        timeout: int = 50000,
    ) -> None:
        if id not in (0, 1):
            raise ValueError("I2C(%d) doesn't exist" % id)
        name, defaults = "I2C(%d)" % id, _DEFAULT_PINS[chip().model][id]
        self._unit = chip().units.setdefault(name, _Unit(name, *defaults))
        self._unit.set_up(scl, sda, freq)


class SoftI2C(_Transfers):
    def __init__(
        self, scl: "Pin | int", sda: "Pin | int", *, freq: int = 400000, timeout: int = 50000
    ) -> None:
        self._unit = _Unit("SoftI2C", Pin(scl).number, Pin(sda).number)
        self._unit.set_up(scl, sda, freq)
