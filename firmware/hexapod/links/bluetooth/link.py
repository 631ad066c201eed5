"""Bluetooth LE: the Nordic UART Service, for one phone at a time."""

import bluetooth

from hexapod.core.emergency import HEARD, OFF, SPOILT, scan
from hexapod.core.link import DROPPED, Link
from hexapod.links.bluetooth.pacer import Pacer
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CONNECT = const(1)
_DISCONNECT = const(2)
_WRITE = const(3)
_MTU = const(21)
_ENCRYPTION = const(28)
_WRITE_WITHOUT_RESPONSE = const(0x0004)
_WRITABLE = const(0x0008)
_NOTIFIES = const(0x0010)
_ONLY_WHEN_PAIRED = const(0x3000)  # writes must be encrypted, and authenticated by the passkey
_DISPLAY_ONLY = const(0)  # what the robot claims to have, so that the phone asks for the key
_UUID = "6E40000%d-B5A3-F393-E0A9-E50E24DCCA9E"  # 1 is the service, 2 takes writes, 3 notifies
_FLAGS_AND_SERVICE = b"\x02\x01\x06\x11\x07"  # an advertisement, up to its service's UUID
_WHOLE_NAME = const(0x09)
_ATT_HEADER = const(3)  # bytes of each packet
_FIRST_MTU = const(23)

_BUFFER = const(512)
_ITEM_BYTES = const(4)  # what a write costs `_inbox` beside its own
_ADVERT_US = const(100000)
_PAUSE_MS = const(300)  # of quiet that ends a line, for apps that send no line ending
_PAIRING_MS = const(60000)  # for a phone to pair in: one that does not must not keep the owner out
_HANG_UP_AGAIN_MS = const(1000)
_STORING_KEYS_MS = const(300)  # a notification while the stack stores them could deadlock with it
_ADVERTISE_AGAIN_MS = const(5000)  # a phone that gives up early can end advertising with no event
_RETRY_MS = const(500)


class Ble(Link):
    name = "bluetooth"

    # once
    def __init__(self, wiring: dict) -> None:
        # The handler runs on another thread, so it only adds to this list: bytes written, the
        # state of its own scan after bytes lost, and (event, value) for the rest.
        self._inbox: list = []
        self._inbox_bytes = self._all_scanned = 0
        self._pairing = None
        ble = bluetooth.BLE()
        self._ble: "Any" = ble  # the stubs take a connection handle for a memoryview
        if wiring.get("passkey") is not None:
            from hexapod.links.bluetooth.pairing import Pairing

            self._pairing = Pairing(ble, wiring["passkey"])
        super().__init__()
        ble.irq(self._on_event)
        ble.active(True)
        ble.config(gap_name=wiring["name"])
        if self._pairing:
            ble.config(bond=True, mitm=True, le_secure=True, io=_DISPLAY_ONLY)
        service = bluetooth.UUID(_UUID % 1)
        notify = (bluetooth.UUID(_UUID % 3), _NOTIFIES)
        # With a passkey every write has a response, as it is the refusal that makes a phone pair.
        access = _ONLY_WHEN_PAIRED if self._pairing else _WRITE_WITHOUT_RESPONSE
        write = (bluetooth.UUID(_UUID % 2), _WRITABLE | access)
        ((self._tx, self._rx),) = ble.gatts_register_services(((service, (notify, write)),))
        ble.gatts_set_buffer(self._rx, _BUFFER, True)
        name = wiring["name"].encode()
        self._advert = _FLAGS_AND_SERVICE + bytes(service)  # type: ignore
        self._name = bytes((len(name) + 1, _WHOLE_NAME)) + name

    def _clear(self) -> None:
        super()._clear()
        self._connection = None
        self._trusted = not self._pairing
        self._asked = self._ends_lines = False
        self._chunk = _FIRST_MTU - _ATT_HEADER
        self._pacer = Pacer()
        self._pause = 0
        self._wait = 0  # ms until it advertises, shows a stranger out, or may notify
        self._pad: "Any" = None  # its code is loaded at its first packet

    def _on_event(self, event: int, data: tuple) -> object:
        try:
            inbox = self._inbox
            if event == _WRITE:
                self._keep(self._ble.gatts_read(self._rx))
            elif event in (_CONNECT, _DISCONNECT):
                connection, _, _ = data
                inbox.append((event, connection))
            elif event == _MTU:
                _, mtu = data
                inbox.append((event, mtu))
            elif event == _ENCRYPTION:
                _, encrypted, authenticated, _, _ = data
                inbox.append((event, encrypted and authenticated))
            elif self._pairing:
                return self._pairing.on_event(event, data)
        except Exception:  # one that escaped would unregister this handler for good
            self._damaged = True
        return None

    def _keep(self, written: bytes) -> None:
        inbox = self._inbox
        state = self._all_scanned = scan(self._all_scanned & ~HEARD, written, len(written))
        if self._inbox_bytes < _BUFFER and len(written) < _BUFFER:
            self._inbox_bytes += len(written) + _ITEM_BYTES
            inbox.append(written)
            return
        if state & HEARD:  # of all that is lost, only this is saved
            inbox.extend((SPOILT, b"\noff\n" if state & OFF else b"\nstop\n"))
        if inbox and isinstance(inbox[-1], int):
            inbox[-1] = state & ~HEARD
        else:
            inbox.append(state & ~HEARD)

    def transmit(self, ms: int) -> None:
        self.unsent = self.unsent[self._write(self.unsent) :]

    def receive(self, ms: int) -> None:
        self._pacer.tick(ms)
        while self._inbox:
            item = self._inbox.pop(0)
            if isinstance(item, tuple):
                self._on_change(*item)
            elif isinstance(item, int):
                self._damaged, self._scanned = True, item
            elif self._trusted:
                self._pause, self._asked = _PAUSE_MS, True
                self._take(item)
            self._inbox_bytes = 0
        if self._pause > 0:
            self._pause -= ms
            if self._pause <= 0 and self._pad:
                self._pad.drop_packet()
            if self._pause <= 0 and not self._ends_lines:
                self._feed(b"\n", 1)
        if self._wait > 0:
            self._wait -= ms
        elif self._connection is None:
            self._advertise()
        elif not self._trusted:
            self._wait = _HANG_UP_AGAIN_MS
            self._hang_up(self._connection)
        if self._pairing:
            self._pairing.save()

    def _hang_up(self, connection: int) -> None:
        try:
            self._ble.gap_disconnect(connection)
        except OSError:  # it is going already, or has gone; the event will follow
            pass

    def _advertise(self) -> None:
        self._wait = _ADVERTISE_AGAIN_MS
        try:
            self._ble.gap_advertise(_ADVERT_US, self._advert, resp_data=self._name)
        except OSError:
            self._wait = _RETRY_MS

    def _on_change(self, event: int, value: int) -> None:
        """The ESP32's stack can report writes, the MTU and encryption before the connection."""
        if event == _MTU:
            self._chunk = value - _ATT_HEADER
        elif event == _ENCRYPTION:
            if value and self._pairing:
                self._trusted, self._wait = True, _STORING_KEYS_MS
        elif event == _CONNECT and self._connection is None:
            self._connection = value
            self._wait = 0
            if self._pairing:
                self._wait = _STORING_KEYS_MS if self._trusted else _PAIRING_MS
        elif event == _CONNECT:
            self._hang_up(value)
        elif self._connection in (value, None):  # a connection that failed has only this event
            self.news |= DROPPED
            self._clear()

    def _take(self, data: bytes) -> None:
        while data:
            if (self._pad and self._pad.packet) or (data.startswith(b"!") and not self._part):
                if not self._pad:
                    from hexapod.links.bluetooth.pad import Pad

                    self._pad = Pad()
                data, command = self._pad.feed(data)
                if command is not None:
                    if command:
                        self._put(command)
                    continue
            end = data.replace(b"\r", b"\n").find(b"\n") + 1
            if end:
                self._ends_lines = True
            elif not (self._ends_lines or self._part) and scan(scan(0, data, len(data)), b"\n", 1):
                return self._feed(data + b"\n", len(data) + 1)  # a stop does not wait for a pause
            self._feed(data, end or len(data))
            data = data[end:] if end else b""

    def _write(self, data: bytes) -> int:
        if self._connection is None or not self._trusted:
            return 0 if self._asked else len(data)
        if self._wait > 0:
            return 0
        sent = 0
        try:
            while sent < len(data) and self._pacer.ready():
                self._ble.gatts_notify(self._connection, self._tx, data[sent : sent + self._chunk])
                self._pacer.taken()
                sent += self._chunk
        except OSError:  # its buffers are full, or the phone has just gone: next tick will tell
            self._pacer.refused()
        return sent


# once
def load(settings: dict, core: object) -> Ble:
    return Ble(settings["bluetooth"])
