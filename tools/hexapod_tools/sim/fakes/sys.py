from .chip import Trap, chip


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
