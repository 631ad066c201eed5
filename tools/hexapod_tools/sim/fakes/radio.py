"""The Bluetooth stack, and the one phone at its other end."""

from binascii import hexlify, unhexlify
from errno import EALREADY, ENOMEM, ENOTCONN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

CONNECTION = 7
TX, RX = 16, 19
_POOL = 12  # buffers, for notifications and for answering writes alike


class Radio:
    def __init__(self) -> None:
        self.packets_a_frame = 4.0  # what the phone takes; 0 for one that never reads
        self._may_take = 0.0
        self.rejected = 0  # writes that found no buffer; the phone tries again a frame later
        self.frames_to_hang_up = 1  # a phone that is out of range takes seconds
        self.reports_late = False  # leaves the connect event to the test, as NimBLE can delay it
        self.power_down()

    def power_down(self) -> None:
        self.active = self.connected = self.authenticated = self.append = False
        self.handler: Any = None
        self.advertisement: Any = None
        self.passkey = None  # the one that the phone's user types
        self.mtu, self.capacity, self.write_flags = 23, 20, 0
        self.value = b""
        self._writes: list[bytes] = []
        self._hanging_up = 0  # frames until the connection is gone
        self.notifications: list[bytes] = []

    def event(self, event: int, *data: object) -> object:
        try:
            return self.handler(event, data) if self.handler else None
        except Exception:
            self.handler = None

    def act(self, actions: "list | tuple") -> None:
        """What the phone does: ["connect", mtu, passkey], ["write", hex] or ["disconnect"]."""
        if self._hanging_up:
            self._hanging_up -= 1
            if not self._hanging_up:
                self.disconnect()
        for action in actions:
            if action[0] == "connect":
                self._connect(action[1], action[2])
            elif action[0] == "disconnect":
                self.disconnect()
            elif self.connected and (self.authenticated or not self.write_flags & 0x2000):
                self._writes.append(unhexlify(action[1]))
                if len(self._writes) == 1 and len(self.notifications) < _POOL:
                    self._write()
        if self._writes and len(self.notifications) >= _POOL:
            self.rejected += 1
        elif self._writes:
            self._write()

    def _write(self) -> None:
        data = self._writes.pop(0)
        if len(data) > self.mtu - 3:
            raise ValueError("a phone cannot write more than MTU - 3 bytes")
        self.value = ((self.value if self.append else b"") + data)[: self.capacity]
        self.event(3, CONNECTION, RX)

    def _connect(self, mtu: int, passkey: "int | None") -> None:
        if self.advertisement:
            self.connected, self.advertisement, self.passkey = True, None, passkey
            self.mtu = min(mtu, 256)
            if not self.reports_late:
                self.event(1, CONNECTION, 0, bytes(6))
            if mtu != 23:
                self.event(21, CONNECTION, self.mtu)
            if passkey is not None:
                self.event(31, CONNECTION, 3, 0)

    def hang_up(self) -> None:
        if not self.connected:
            raise OSError(ENOTCONN, "ENOTCONN")
        if self._hanging_up:
            raise OSError(EALREADY, "EALREADY")
        self._hanging_up = self.frames_to_hang_up

    def disconnect(self) -> None:
        self._hanging_up = 0
        if self.connected:
            self.connected = self.authenticated = False
            self.notifications, self._writes = [], []
            self.event(2, CONNECTION, 0, bytes(6))

    def notify(self, data: bytes) -> None:
        if not self.connected:
            raise OSError(ENOTCONN, "ENOTCONN")
        if len(self.notifications) >= _POOL:
            raise OSError(ENOMEM, "ENOMEM")
        self.notifications.append(bytes(data[: self.mtu - 3]))

    def report(self) -> dict:
        self._may_take = self._may_take % 1 + self.packets_a_frame
        count = int(self._may_take)
        packets, self.notifications = self.notifications[:count], self.notifications[count:]
        return {"connected": self.connected, "packets": [hexlify(p).decode() for p in packets]}
