"""In place of main.py, for a robot with Bluetooth: a phone on the stand-in's side. See relay.py."""

from errno import ENOMEM

import bluetooth
from micropython import const
from relay import Relay

_CONNECT, _DISCONNECT, _WRITE, _MTU = const(1), const(2), const(3), const(21)
_PACKET = const(244)  # bytes, with the MTU that phones ask for


class Phone(Relay):
    def __init__(self) -> None:
        radio, self.data = bluetooth.BLE, b""
        radio.irq = self.irq  # type: ignore
        radio.gatts_read = self.gatts_read  # type: ignore
        radio.gatts_notify = self.gatts_notify  # type: ignore
        super().__init__()
        self.connect()

    def irq(self, handler) -> None:  # noqa: ANN001
        self.handler = handler

    def gatts_read(self, _: int) -> bytes:
        data, self.unsent = self.unsent[:_PACKET], self.unsent[_PACKET:]
        return data

    def gatts_notify(self, connection: int, _: int, data: bytes) -> None:
        if self.is_silent or len(self.usb.unsent) > _PACKET:
            raise OSError(ENOMEM)  # as when the stack's buffers are full
        lines, end, self.data = (self.data + data).rpartition(b"\n")
        self.usb.unsent += lines + end

    def connect(self) -> None:
        self.handler(_CONNECT, (0, 0, b""))
        self.handler(_MTU, (0, _PACKET + 3))

    def send(self, line: bytes) -> None:
        self.unsent += line + b"\n"

    def poll(self) -> None:
        if self.unsent:
            self.handler(_WRITE, (0, 2))

    def reload(self):  # noqa: ANN201
        self.handler(_DISCONNECT, (0, 0, b""))
        yield
        self.data = b""
        self.connect()


Phone().loop()
