import sys

from .chip import Trap, chip

# A runtime on CPython puts its own in place of the last three.
exit, implementation, platform = sys.exit, sys.implementation, "esp32"
modules, path, print_exception = sys.modules, sys.path, getattr(sys, "print_exception", None)


class _Usb:
    def readinto(self, buffer: bytearray) -> int:
        if len(buffer) > len(chip().usb.received):
            raise Trap("reading more than stdin holds blocks the loop")
        buffer[:] = chip().usb.take(len(buffer))
        return len(buffer)

    def write(self, data: bytes) -> int:
        if chip().usb_blocked:
            chip().spend(500000)
        else:
            chip().usb.transmit(chip(), data, 128)
        return len(data)


class _Stream:
    """It has no text methods: those block, and change line endings."""

    buffer = _Usb()


stdin, stdout = _Stream(), _Stream()
