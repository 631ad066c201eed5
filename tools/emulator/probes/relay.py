"""The tick probe, with a phone that carries the serial port's lines over the radio between ticks.

These lines are for the phone itself, and it answers `done` to each:

    #ram     reports the live heap, and the least RAM that the system has had
    #reload  hangs up and connects again, as a page does that is reloaded
    #deaf    reads nothing for a while

MicroPython keeps each new name for good, so the probes use the firmware's where they can.
"""

import gc

import ballast
from machine import mem32
from micropython import const

from hexapod.app import App

_PROBE = const(0x3FF7F000)
_OFF = const(2)  # as in the firmware's core/emergency.py
_DEAF_TICKS = const(150)  # long enough for reports to fill every buffer on their way


class Relay(App):
    def __init__(self) -> None:
        super().__init__()
        self.usb = self.links.pop(0)
        self.unsent = b""
        self.is_silent = False
        self.steps = None  # of what the phone has been told to do

    def tick(self, ms: int) -> None:
        mem32[_PROBE] = 0
        App.tick(self, ms)
        mem32[_PROBE] = 1
        if self.steps and next(self.steps, True):
            self.steps = None
            self.usb.send("# done")
        self.usb.receive(ms)
        while self.usb.lines:
            line = self.usb.take_line()
            if line in (b"#ram", b"#reload", b"#deaf", b"#load", b"#stall"):
                self.steps = getattr(self, line[1:].decode())()
            elif line == b"\n":  # the USB link has taken it for its own
                self.send(b"off" if self.usb.take_news() & _OFF else b"stop")
            else:
                self.send(line)
        self.poll()
        if self.usb.unsent:
            self.usb.transmit(ms)

    def send(self, line: bytes) -> None:
        raise NotImplementedError

    def poll(self) -> None:
        raise NotImplementedError

    def ram(self):  # noqa: ANN201
        gc.collect()
        self.usb.send("# ram live=%d system=%d" % (gc.mem_alloc(), ballast.free()))
        yield

    def deaf(self):  # noqa: ANN201
        self.is_silent = True
        for _ in range(_DEAF_TICKS):
            yield
        self.is_silent = False
