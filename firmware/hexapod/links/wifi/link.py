"""The access point, and the link of the one phone that drives."""

import network

from hexapod.core.link import DROPPED, Link
from hexapod.core.loop import SPARE, Job
from hexapod.links.wifi.dns import Dns
from hexapod.links.wifi.server import Server
from hexapod.links.wifi.websocket import REPLACED, WebSocket
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from socket import socket

    from hexapod.core.core import Core

_MOST_PHONES = const(4)  # on the network, where each takes RAM; only one of them drives
_MOST_READS = const(200)  # in a tick, if it has the time: enough for all that TCP lets wait
_MOST_STEPS = const(5)  # of the server, in a tick
_PATIENCE = const(8)  # ticks that the server waits for spare time, so that a busy robot is reached
_LOOK_MS = const(100)  # between looks for a new connection or a name to answer, if there were none
_LOOK_AGAIN_MS = const(30)  # or else: not at every tick, which could leave none for serving
_MESSAGE_BYTES = const(512)


# once
def _start_access_point(wiring: dict) -> str:
    """Returns the robot's address."""
    radio = network.WLAN(network.WLAN.IF_AP)
    radio.active(True)  # it takes no settings before this, and is open until it has them
    try:
        radio.config(
            ssid=wiring["name"],
            key=wiring["password"],
            security=network.WLAN.SEC_WPA2,  # a key alone would leave it open
            max_clients=_MOST_PHONES,
        )
    except Exception:
        radio.active(False)
        raise
    return radio.ifconfig()[0]


class Wifi(Link):
    name = "wifi"

    # once
    def __init__(self, wiring: dict, core: "Core") -> None:
        super().__init__()
        self._dns = Dns(_start_access_point(wiring))
        self._server = Server(self._take_over)
        self._core, self._look_in_ms = core, 0
        self._looking, self._serving = Job(_PATIENCE), Job(_PATIENCE)
        self._reading, self._sending = Job(0), Job(0)
        core.add_task(SPARE, self.name, self._serve)

    def _clear(self) -> None:
        super()._clear()
        self._phone: "WebSocket | None" = None
        self._ends_lines = False

    def _take_over(self, connection: "socket", key: bytes, early: bytes) -> "socket | None":
        """The newest phone wins: the last one may be the same phone, before it lost the network."""
        phone = WebSocket(connection, key, early)
        replaced = self._phone and self._phone.end(REPLACED)
        self._clear()
        self._phone = phone
        self.news |= DROPPED
        return replaced

    def receive(self, ms: int) -> None:
        self._look_in_ms -= ms
        self._read(ms)
        for _ in range(_MOST_READS):  # a `stop` may be behind what is left
            if not (
                self._phone
                and self._phone.has_more
                and self._core.offer(self._reading, self._read, 0)
            ):
                break
        if not self._phone or self._phone.is_silent():
            self.news |= DROPPED  # at every tick, as a `walk` may still be among its lines

    def _read(self, ms: int) -> None:
        if self._phone and not self._phone.receive(ms, self._take):
            self._phone = self.watch = None

    def _take(self, text: bytes, ends_message: bool) -> None:
        self._ends_lines = self._ends_lines or b"\n" in text or b"\r" in text
        text += b"\n" if ends_message and not self._ends_lines else b""
        self._feed(text, len(text))

    def transmit(self, ms: int) -> None:
        if not self._phone:
            self.unsent, self.watch = b"", None
        elif self._phone.is_ready():
            self._core.offer(self._sending, self._send, self._phone)

    def _send(self, phone: WebSocket) -> None:
        # Whole lines, as a message must not end in the middle of a character.
        unsent = self.unsent
        end = unsent.rfind(b"\n", 0, _MESSAGE_BYTES) + 1 or unsent.find(b"\n") + 1
        text = unsent[:end]
        # Only events come unasked. Any other line is a reply, for which the phone is waiting.
        phone.send_text(text, text.count(b"evt ") < text.count(b"\n"))
        self.unsent = unsent[end:]

    def _serve(self, ms: int) -> None:
        if self._look_in_ms <= 0:
            self._core.offer(self._looking, Wifi._look, self)
        self._goes_on = True
        for _ in range(_MOST_STEPS):
            if not (self._goes_on and self._server.visits):
                return
            if not self._core.offer(self._serving, Wifi._step, self):
                return

    def _look(self) -> None:
        found = self._server.admit() | self._dns.answer()
        self._look_in_ms = _LOOK_AGAIN_MS if found else _LOOK_MS

    def _step(self) -> None:
        self._goes_on = self._server.step()


# once
def load(settings: dict, core: "Core") -> Wifi:
    return Wifi(settings["wifi"], core)
