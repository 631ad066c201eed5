"""A board on a pty. Its prompt is real MicroPython's; a main.py on it boots in the simulator."""

import contextlib
import os
import select
import subprocess
import threading
import tty

import serial

from hexapod_tools.files.robot import read_robot
from hexapod_tools.files.wiring import read_wiring
from hexapod_tools.sim.runtimes import micropython_command
from hexapod_tools.sim.simulator import Simulator

# What the unix port lacks: the board's name, a reset, a radio, and littlefs's stat("").
PRELUDE = """
import os as _os, sys as _sys
class _Module:
    def __init__(self, real, **own):
        self._real = real
        for name in own:
            setattr(self, name, own[name])
    def __getattr__(self, name):
        return getattr(self._real, name)
_facts = _Module(_sys.implementation, _machine={machine!r}, version={version!r})
_sys.modules["sys"] = _Module(_sys, implementation=_facts)
_sys.modules["os"] = _Module(_os, stat=lambda path: _os.stat(path or "."))
if {frozen!r}:
    _sys.modules["hexapod"] = _Module(None, __frozen__=True, __build__={frozen!r})
_sys.modules["machine"] = _Module(None, reset=_sys.exit, freq=abs)
_sys.modules["bluetooth"] = _Module(None, BLE=lambda: _Module(None, irq=id, active=id))
"""


def raw_pty():
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    return ours, theirs


def _read(fd, seconds):
    return os.read(fd, 4096) if select.select([fd], [], [], seconds)[0] else b""


class WindowsPort(serial.Serial):
    """pyserial on a pty, with a DevKit's reset circuit and Windows' order of DTR and RTS."""

    resets: list[str]  # a test sets this; it gets the step that caused each
    first_opening = False  # of a CP210x since power-on, when RTS is raised before DTR

    def _drive(self, step, **levels):
        self._levels |= levels
        if self._levels == {"dtr": False, "rts": True}:
            self.resets.append(step)

    def open(self):
        self._levels = {"dtr": False, "rts": False}
        if self.first_opening:
            self._drive("open", rts=self.rts)
        super().open()

    def _update_dtr_state(self):
        self._drive("dtr", dtr=self.dtr)

    def _update_rts_state(self):
        self._drive("rts", rts=self.rts)

    def close(self):
        if self.is_open:
            self._drive("close", dtr=False)
            self._drive("close", rts=False)
        super().close()


class FakeBoard:
    def __init__(
        self,
        folder,
        machine="Generic ESP32 module with ESP32",
        version=(1, 28, 0, ""),
        wiring=None,
        frozen="",
    ):
        """With `frozen`, its prompt says that the image holds the build of that name."""
        self._wiring = wiring or read_wiring("esp32-direct")
        self.folder, self._prelude = (
            folder,
            PRELUDE.format(machine=machine, version=version, frozen=frozen),
        )
        self.pulses = []  # of every frame that the firmware has run
        self._wire, self._host_end = raw_pty()
        self.port = os.ttyname(self._host_end)
        # A copy: starting a process fails with EFAULT if another thread changes the real one.
        self._environment = dict(os.environ)
        self._on = True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self):
        while self._on:
            main = self.folder / "main.py"
            firmware = main.exists() and b"hexapod.app" in main.read_bytes()
            self._prompt(self._firmware() if firmware else b"")

    def _firmware(self):
        """Run until Ctrl-C, and return what came after it."""
        with Simulator(read_robot("default"), self._wiring, True, self.folder) as sim:
            later = b""
            while self._on and sim.running:
                data = _read(self._wire, 0.004)
                if later or b"\x03" in data:
                    data, later = b"" if later else data, later + data
                sim.usb.write(data)
                sim.step()
                self.pulses.append(sim.pulses)
                os.write(self._wire, sim.usb.take())
        return later.partition(b"\x03")[2]

    def _prompt(self, typed):
        """Run until a reset."""
        inner, theirs = raw_pty()
        command = [*micropython_command(), "-i", "-c", self._prelude]
        process = subprocess.Popen(
            command, cwd=self.folder, env=self._environment, stdin=theirs, stdout=theirs
        )
        os.write(self._wire, _read(inner, 20))
        _read(inner, 0.1)
        os.write(inner, typed)
        while self._on and process.poll() is None:
            for fd in select.select([inner, self._wire], [], [], 0.02)[0]:
                os.write(self._wire if fd == inner else inner, os.read(fd, 4096))
        process.kill()
        process.wait()
        os.close(inner)
        os.close(theirs)

    def close(self):
        self._on = False
        self._thread.join(10)
        with contextlib.suppress(OSError):
            os.close(self._wire)
            os.close(self._host_end)
