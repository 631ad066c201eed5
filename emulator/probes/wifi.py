"""In place of main.py: the tick probe, for a robot with Wi-Fi. Only the radio is a stand-in.

The radio takes the KB of RAM that radio.txt gives, and no time. The sockets are lwIP's own, on the
chip's loopback. Between ticks, a phone there carries the serial port's lines over the WebSocket. At
`#load` it also fetches the page, and at `#ram` it reports on the RAM.

MicroPython keeps each new name for good, so this uses names that the firmware has, where it can.
"""

import _thread
import gc
import socket
import sys
from binascii import crc32

import esp32
from machine import UART, mem32
from micropython import const

_PROBE = const(0x3FF7F000)
_NOW, _LEAST = const(1), const(3)  # of the figures for each region of RAM
_BROWSER_LINES = const(8)


def free(index: int) -> int:
    return sum([region[index] for region in esp32.idf_heap_info(esp32.HEAP_DATA)])


def take(size: int) -> None:
    """That much RAM, in pieces that fill the small regions first, as the radio's small ones do."""
    left = free(_NOW) - size
    __import__("network")  # starts lwIP
    never = _thread.allocate_lock()
    never.acquire()
    _thread.stack_size(7000)  # as the radio's task has
    _thread.start_new_thread(never.acquire, ())
    driver, small = 3700, 13500  # bytes: a UART's own, and what fits the largest small region
    UART(1, tx=0, rx=39, rxbuf=small, txbuf=free(_NOW) - left - driver - small)


class WLAN:
    IF_AP = SEC_WPA2 = 0

    def __init__(self, *_: object, **__: object) -> None:
        pass

    active = config = __init__

    def ifconfig(self) -> tuple:
        return ("192.168.4.1",)


class network:
    WLAN = WLAN


with open("radio.txt") as file:
    take(1024 * int(file.read()))
del file, take
sys.modules["network"] = network  # type: ignore

from hexapod.app import App  # noqa: E402


def connect() -> socket.socket:
    connection = socket.socket()
    connection.connect(("127.0.0.1", 80))
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    connection.setblocking(False)
    return connection


def get(path: bytes, fields: bytes = b"") -> bytes:
    filler = b"Accept: as long as each line that a browser sends\r\n" * _BROWSER_LINES
    return b"GET " + path + b" HTTP/1.1\r\nHost: 127.0.0.1\r\n" + filler + fields + b"\r\n"


class Probed(App):
    def __init__(self) -> None:
        super().__init__()
        self.usb = self.links.pop(0)
        self.buffer = memoryview(bytearray(256))
        upgrade = b"Upgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: "
        self.socket, self.unsent = connect(), get(b"/ws", upgrade + 24 * b"0" + b"\r\n")
        self.data, self.is_ready = b"", False
        self.steps = iter(())  # of loading the page

    def tick(self, ms: int) -> None:
        mem32[_PROBE] = 0
        App.tick(self, ms)
        mem32[_PROBE] = 1
        next(self.steps, None)
        self.listen()
        self.usb.receive(ms)
        while self.usb.lines:
            self.send(self.usb.take_line())
        if self.unsent:
            self.unsent = self.unsent[self.socket.write(self.unsent) or 0 :]
        if self.usb.unsent:
            self.usb.transmit(ms)

    def send(self, data: bytes) -> None:
        if data == b"#load":
            self.steps = self.load()
        elif data == b"#ram":
            gc.collect()
            self.usb.send("ram live=%d system=%d" % (gc.mem_alloc(), free(_LEAST)))
        else:
            self.unsent += bytes((0x81, 0x80 | len(data), 0, 0, 0, 0)) + data

    def listen(self) -> None:
        if len(self.usb.unsent) < len(self.buffer):
            self.data += self.buffer[: self.socket.readinto(self.buffer) or 0]
        if not self.is_ready:
            _, self.is_ready, self.data = self.data.partition(b"\r\n\r\n")
        while len(data := self.data) >= 2:
            start, size = (2, data[1]) if data[1] < 126 else (4, data[2] << 8 | data[3])
            if len(data) < start + size:
                return
            if data[0] == 0x89:  # a ping
                self.unsent += b"\x8a\x80\0\0\0\0"
            self.usb.unsent += data[start : start + size]
            self.data = data[start + size :]

    def load(self):  # noqa: ANN201
        spare = connect()
        for path in (b"/", b"/style.css", b"/main.js", b"/icon.svg"):
            connection, unsent, crc = connect(), get(path), 0
            while unsent := unsent[connection.write(unsent) or 0 :]:
                yield
            while (size := connection.readinto(self.buffer)) != 0:
                crc = crc32(self.buffer[: size or 0], crc)
                if size != len(self.buffer):
                    yield
            connection.close()
            self.usb.send("fetched %s %d" % (path.decode(), crc))
        spare.close()
        self.usb.send("the page is loaded")


Probed().loop()
