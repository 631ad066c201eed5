"""The receiver's UART, and the state of its signal. It is a link that has no lines."""

from machine import UART, Pin

from hexapod.core.link import DROPPED, Link
from hexapod.links.receiver.parser import CHANNELS, FAILSAFE, INLET_SIZE
from hexapod.native import const, import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.links.receiver.parser import Parser

_UART = const(1)  # 0 is the console's, and 2 that of [uart]
_BUFFER = const(1024)  # bytes: almost two ticks of CRSF at 1000 Hz
_FULL = const(_BUFFER - 128)  # the driver adds up to a FIFO's worth at once, or else drops it
_LOST_MS = const(200)  # five frames of the slowest kind
# No switch goes outside these µs. Some receivers send zeros as they lose the signal, with no flag,
# and coming back from those must not count as arming.
_LEAST_SWITCH = const(885)
_MOST_SWITCH = const(2155)


class Receiver(Link):
    name = "receiver"

    # once
    def __init__(self, wiring: dict, parser: "Parser", line: tuple) -> None:
        super().__init__()
        self._parser, self._switch = parser, wiring["arm"] - 1
        self.channels = parser.channels
        self.has_signal = False
        self.age_ms = _LOST_MS  # of the channels; it counts no further
        self._failsafe_ms = 0  # left until a failsafe is over, as a receiver may flicker out of one
        self._is_garbage = False
        # Nothing is sent, but with no `tx` the UART would take a pin of the flash, and `tx=-1` is
        # refused before MicroPython 1.29. So it borrows one, before that pin's owner has started.
        # With a `timeout_char`, the driver is interrupted once a frame, and not at every byte.
        tx, rx = wiring["tx"], wiring["rx"]
        baudrate, parity, stop, invert = line  # one `**` would stop the packer shortening names
        try:
            self._uart = UART(
                _UART,
                baudrate=baudrate,
                parity=parity,
                stop=stop,
                invert=invert,
                tx=tx,
                rx=rx,
                rxbuf=_BUFFER,
                txbuf=0,
                timeout_char=1,
            )
        finally:
            Pin(tx, Pin.IN)

    def receive(self, ms: int) -> None:
        had_signal, self.has_signal = self.has_signal, False  # as it stays if the read fails
        waiting = self._uart.any()
        kinds = self._read(waiting)
        if kinds & CHANNELS and not _LEAST_SWITCH <= self.channels[self._switch] <= _MOST_SWITCH:
            kinds |= FAILSAFE
        self.age_ms = 0 if kinds & CHANNELS else min(self.age_ms + ms, _LOST_MS)
        if kinds & FAILSAFE:
            self._failsafe_ms = _LOST_MS
        elif self._failsafe_ms:
            self._failsafe_ms = max(0, self._failsafe_ms - ms)
        self._is_garbage = waiting and not kinds
        self.has_signal = self.age_ms < _LOST_MS and not self._failsafe_ms
        if had_signal and not self.has_signal:
            self.news |= DROPPED
            self._parser.forget()

    def _read(self, waiting: int) -> int:
        """All that waits, so that no backlog can build up. Returns the kinds of its frames."""
        parser, kinds = self._parser, 0
        is_stale = waiting > _FULL  # a full buffer has dropped the newest bytes
        while waiting > 0:
            wanted = waiting if waiting < INLET_SIZE else INLET_SIZE
            count = self._uart.readinto(parser.inlet, wanted) or 0
            waiting -= wanted
            if is_stale:
                parser.forget()
            else:
                kinds |= parser.feed(count)
        return kinds

    def signal(self) -> str:
        if self.has_signal:
            return "ok"
        if self._failsafe_ms:
            return "failsafe"
        if self._is_garbage:
            return "garbage"
        return "lost" if any(self.channels) else "none"

    def send(self, line: str) -> None:
        """A receiver has nowhere to show an event."""


# once
def load(settings: dict, core: object) -> Receiver:
    # Imported in a function, it stays a file when it is packed. Otherwise it would join one of the
    # protocols, and the other two would load that one.
    from hexapod.links.receiver.parser import Parser

    wiring = settings["receiver"]
    protocol = import_module("links.receiver." + wiring["protocol"]).PROTOCOL
    return Receiver(wiring, Parser(protocol), protocol.line)
