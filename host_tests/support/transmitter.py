"""A radio-control transmitter for a rig, and the firmware's parsers on their own."""

from emulator.radio import RADIOS, sticks
from hexapod_tools import paths
from hexapod_tools.sim.importer import Importer
from rig import wiring_text

RX = 36
_FIRMWARE = Importer(paths.PACKAGE.parent, paths.PACKAGE.parent)


def receiver_text(protocol="crsf", extra="", board="esp32-direct"):
    return wiring_text(board, f'\n[receiver]\nprotocol = "{protocol}"\nrx = {RX}\n{extra}')


def parser_of(protocol):
    parser = _FIRMWARE.load("hexapod.links.receiver.parser").Parser
    return parser(_FIRMWARE.load(f"hexapod.links.receiver.{protocol}").PROTOCOL)


def parse(protocol, reads):
    """The channels after each read that changed them."""
    parser, seen = parser_of(protocol), []
    for data in reads:
        before = list(parser.channels)
        parser.inlet[: len(data)] = data
        parser.feed(len(data))
        if list(parser.channels) != before:
            seen.append(list(parser.channels))
    return seen


class Transmitter:
    """It sends two frames at every tick. `instead` makes a tick's bytes in their place."""

    def __init__(self, rig):
        self._rig, self.widths, self.instead = rig, {}, None
        self._encode = RADIOS[rig.sim.wiring.file.receiver.protocol].encode
        rig.sim.observers.append(self._send)

    def _send(self, sim):
        channels = sticks(**self.widths)
        sim.wire(RX).write(self.instead(channels) if self.instead else 2 * self._encode(channels))

    def move(self, seconds=0.2, **widths):
        self.widths |= widths
        self._rig.sleep(seconds)

    def arm(self):
        self.move(0.3, arm=1000)
        self.move(arm=2000)
        for _ in range(30):
            status = self._rig.send("status")
            if not status["moving"] or status["state"] == "walking":
                return self.move()
            self.move()
        raise AssertionError("it never finished standing up")
