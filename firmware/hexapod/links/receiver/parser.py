"""Finding a receiver's frames among its bytes. This takes no heap, as it runs at every tick.

Frames are sent with pauses between them, but a read at each tick does not see those. So where a
protocol's own check is weak, a frame counts only once another has followed it with nothing between.
"""

from array import array
from collections import namedtuple

from hexapod.native import const, ptr8, ptr16

# line        the UART's baudrate, parity, stop and invert
# channels    how many a frame has
# is_checked  whether its checksum is enough by itself. CRSF's would pass one cut frame in 256
# size_at     (data, at, end): the size of the frame that starts there, or NO_FRAME or UNFINISHED
# kind_of     (data, at, size): what that frame is
# decode      (data, at, size, channels): puts its channels there, in µs
Protocol = namedtuple(
    "Protocol", ["line", "channels", "is_checked", "size_at", "kind_of", "decode"]
)

# Viper code puts int() around these: in an unpacked build, an imported name is an object.
NO_FRAME = const(-1)
UNFINISHED = const(0)

# The kinds of frame. Each is a bit, as a read may bring several.
CHANNELS = const(1)
FAILSAFE = const(2)
OTHER = const(4)

_KEPT = const(128)  # bytes from earlier reads: room for any two frames
INLET_SIZE = const(288)  # a tick of CRSF at 500 Hz


# viper
def unpack_11_bits(data: object, at: int, channels: object) -> int:
    """The sixteen channels of SBUS and CRSF, lowest bit first. 992 means 1500 µs."""
    frame = ptr8(data)
    widths = ptr16(channels)
    bits = 0
    count = 0
    for i in range(16):
        while count < 11:
            bits |= frame[at] << count
            count += 8
            at += 1
        widths[i] = ((bits & 2047) * 5 >> 3) + 880
        bits >>= 11
        count -= 11
    return 0


# viper
def _move_down(data: object, source: int, to: int, count: int) -> int:
    buffer = ptr8(data)
    for i in range(count):
        buffer[to + i] = buffer[source + i]
    return 0


class Parser:
    """Read into `inlet`, and call `feed`. `channels` has the newest frame's, or 0 before any."""

    def __init__(self, protocol: Protocol) -> None:
        self._protocol = protocol
        self._data = bytearray(_KEPT + INLET_SIZE)  # what is kept ends where the inlet starts
        self.inlet = memoryview(self._data)[_KEPT:]
        self.channels = array("H", [0] * protocol.channels)
        self.forget()

    def forget(self) -> None:
        """The next bytes do not follow on from the last."""
        self._start, self._is_in_step = _KEPT, False

    def feed(self, count: int) -> int:
        """Take in so many bytes. Returns the kinds of the frames that they complete."""
        _, _, is_checked, size_at, kind_of, decode = self._protocol
        data, at, is_in_step = self._data, self._start, self._is_in_step
        end = _KEPT + count
        kinds = newest = newest_size = 0
        size = size_at(data, at, end)
        while size != UNFINISHED:
            following = NO_FRAME if size == NO_FRAME else size_at(data, at + size, end)
            if is_checked:
                is_in_step = size != NO_FRAME
            elif following == UNFINISHED:
                break
            elif following == NO_FRAME:
                is_in_step = False
            elif not is_in_step:
                is_in_step = not self._is_ambiguous(at, size, following, end)
            if is_in_step:
                kind = kind_of(data, at, size)
                kinds |= kind
                if kind == CHANNELS:
                    newest, newest_size = at, size
                at, size = at + size, following
            else:
                # A lone frame may well be a true one, so a header within it is not believed.
                at += size if size != NO_FRAME and following == NO_FRAME else 1
                if at < count:  # only the newest bytes are searched, or noise could take a tick
                    at = count
                size = size_at(data, at, end)
        if newest_size:
            decode(data, newest, newest_size, self.channels)
        self._start, self._is_in_step = at - count, is_in_step
        _move_down(data, at, at - count, end - at)
        return kinds

    def _is_ambiguous(self, at: int, size: int, following: int, end: int) -> bool:
        """Data can look like a frame's start, and while the sticks are still it does so again.

        So two frames in a row do not count if another lies across the seam between them.
        """
        size_at, seam = self._protocol.size_at, at + size
        for other in range(at + 1, seam):
            if seam < other + size_at(self._data, other, end) != seam + following:
                return True
        return False
