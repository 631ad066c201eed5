"""Two ways to a real robot: a serial port, and Bluetooth LE. wifi/transport.py has the third."""

import asyncio
import contextlib
import errno
import queue
import re
import sys
import threading
import time
import weakref
from collections.abc import Callable, Coroutine, Iterator
from typing import Any, Protocol

import serial
from serial.tools import list_ports

from hexapod_tools.errors import LinkError, WriteRefused, reason

_WINDOWS = sys.platform == "win32"
if sys.platform == "win32":
    _PORT_ERRORS = (OSError,)
else:
    import termios

    _PORT_ERRORS = (OSError, termios.error)  # pyserial lets the second out if a port vanishes

_SILICON_LABS, _WCH, _FTDI, _ESPRESSIF = _USB_VENDORS = (0x10C4, 0x1A86, 0x0403, 0x303A)
_NO_BOARD = (
    "Plug the ESP32 in with a USB cable that carries data, not only power. If it still has no"
    " port, install the driver for its USB chip (CP210x or CH340)"
)

_UUID = "6e40000{}-b5a3-f393-e0a9-e50e24dcca9e"
_PACKET = 20  # bytes: what fits the smallest MTU
# A write that was turned away for now, in each system's words. The robot has dropped it whole, so
# sending it again doubles nothing.
_BUSY = re.compile(r"insufficient resource|resources are insufficient|in ?progress|busy", re.I)
_BUSY_TRIES = 60
_BUSY_PAUSE = 0.05  # seconds: about one connection interval, in which the robot frees a buffer


class Transport(Protocol):
    """What a Client needs of a link. The simulator has its own."""

    def write(self, data: bytes) -> None: ...

    def read(self) -> bytes:
        """Whatever arrives in a short while."""
        ...

    def now(self) -> float: ...

    def close(self) -> None: ...


def find_port() -> str:
    ports = [port for port in list_ports.comports() if port.vid is not None]
    likely = [port for port in ports if port.vid in _USB_VENDORS] or ports
    if not likely:
        raise LinkError(f"no board found. {_NO_BOARD}")
    if len(likely) > 1:
        names = ", ".join(f"{port.device} ({port.description})" for port in likely)
        raise LinkError(f"several boards found: {names}. Choose one with --port")
    return likely[0].device


def follow_port(port: str) -> Callable[[], str]:
    """A function that gives the port's present name: native USB can come back under another."""

    def native() -> dict[str, str | None]:
        return {p.device: p.serial_number for p in list_ports.comports() if p.vid == _ESPRESSIF}

    number = native().get(port)
    return lambda: next((name for name, its in native().items() if number and its == number), port)


def _open_without_reset(link: serial.Serial) -> None:
    """RTS without DTR resets a DevKit, so the two must move in the right order, as in mpremote."""
    name = str(link.port).upper()
    ports = list_ports.comports() if _WINDOWS else []
    if any(port.device.upper() == name and port.vid == _SILICON_LABS for port in ports):
        # This driver raises the two at different times, at the first opening after power-on.
        link.dtr = False
        link.rts = False
        link.open()
        link.dtr = True
        link.rts = True
    else:
        link.open()


def close_serial(link: serial.Serial) -> None:
    """Left to itself, Windows clears DTR before RTS, which resets the board and drops the robot."""
    with contextlib.suppress(*_PORT_ERRORS):  # a pty has no such lines, nor a port that has gone
        link.rts = False
        link.dtr = False
    with contextlib.suppress(*_PORT_ERRORS):
        link.close()


def open_serial(port: str, baud: int = 115200) -> serial.Serial:
    try:
        link = serial.serial_for_url(
            port, baud, timeout=0.02, write_timeout=5, exclusive=True, do_not_open=True
        )
        _open_without_reset(link)
        return link
    except (*_PORT_ERRORS, ValueError) as error:
        code, text = getattr(error, "errno", None), reason(error)
        if code in (errno.EBUSY, errno.EAGAIN) or (_WINDOWS and "PermissionError" in text):
            cure = (
                "is busy. Close the program that has it open: a terminal, Thonny or a browser tab"
            )
        elif code in (errno.EACCES, errno.EPERM):
            cure = (
                "gives no permission. Run `sudo usermod -aG dialout $USER` (on Arch, uucp), then"
                " log out and in again"
            )
        elif code == errno.ENOENT or "FileNotFoundError" in text:
            cure = f"does not exist: no board found. {_NO_BOARD}"
        else:
            cure = f"cannot be opened as a serial port: {text}"
        raise LinkError(f"{port} {cure}") from error


@contextlib.contextmanager
def _losing(*errors: type[Exception]) -> Iterator[None]:
    try:
        yield
    except errors as error:
        raise LinkError(f"the link to the robot failed: {reason(error)}") from error


class Serial:
    now = staticmethod(time.monotonic)

    def __init__(self, port: str, baud: int = 115200) -> None:
        self._port = open_serial(port, baud)
        # This also runs if a script ends without closing its client.
        self._close = weakref.finalize(self, close_serial, self._port)

    def write(self, data: bytes) -> None:
        with _losing(OSError):
            self._port.write(data)

    def read(self) -> bytes:
        with _losing(OSError):
            return self._port.read(self._port.in_waiting or 1)

    def close(self) -> None:
        self._close()


class Bluetooth:
    """bleak is asynchronous, so it gets a thread of its own."""

    now = staticmethod(time.monotonic)

    def __init__(self, name: str | None) -> None:
        import bleak
        import bleak.exc

        self._errors = (bleak.exc.BleakError, OSError, EOFError)  # a TimeoutError is an OSError
        self._received: queue.Queue[bytes] = queue.Queue()
        self._client: Any = None
        self._writing = asyncio.Lock()
        self._accepted = False  # whether the robot has taken any write yet
        self._closed = False
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        try:
            self._call(self._connect(self._find(name)))
        except BaseException:
            self.close()  # the robot takes one connection, so a half-made one would block it
            raise

    def _find(self, name: str | None) -> Any:
        import bleak

        def wanted(device: Any, advert: Any) -> bool:
            names = (device.address.lower(), (advert.local_name or "").lower())
            return name.lower() in names if name else _UUID.format(1) in advert.service_uuids

        try:
            device = self._call(bleak.BleakScanner.find_device_by_filter(wanted, timeout=10))
        except LinkError as error:
            raise LinkError(f"{error}. Is this computer's Bluetooth on?") from error
        if not device:
            raise LinkError(
                f"no robot found over Bluetooth{f' as {name}' if name else ''}. It takes one"
                " connection at a time, so disconnect the phone"
            )
        return device

    async def _connect(self, device: Any) -> None:
        import bleak

        self._client = bleak.BleakClient(device)
        await self._client.connect()
        await self._client.start_notify(_UUID.format(3), lambda _, d: self._received.put(bytes(d)))

    def _call(self, work: Coroutine) -> Any:
        with _losing(*self._errors):
            return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    def write(self, data: bytes) -> None:
        if self._closed:
            raise LinkError("the link to the robot is closed")
        self._call(self._write(data))

    async def _write(self, data: bytes) -> None:
        # Ctrl-C does not reach this thread, so the `stop` that it sends follows a whole line.
        async with self._writing:
            try:
                for start in range(0, len(data), _PACKET):
                    await self._write_packet(data[start : start + _PACKET])
            except self._errors as error:
                if self._client.is_connected and not self._accepted:
                    raise WriteRefused(f"the robot refuses writes: {reason(error)}") from error
                # Half a line would spoil the next one, and a lost link at least ends the walk.
                with contextlib.suppress(*self._errors):
                    await self._client.disconnect()
                raise

    async def _write_packet(self, packet: bytes) -> None:
        for tries_left in reversed(range(_BUSY_TRIES)):
            try:
                await self._client.write_gatt_char(_UUID.format(2), packet, True)
                self._accepted = True
                return
            except self._errors as error:
                # Some messages quote the packet, whose own words must not count.
                if not (tries_left and _BUSY.search(reason(error).replace(repr(packet), ""))):
                    raise
            await asyncio.sleep(_BUSY_PAUSE)

    def read(self) -> bytes:
        try:
            return self._received.get(timeout=0.02)
        except queue.Empty:
            if not self._client.is_connected:
                raise LinkError("the robot has disconnected") from None
            return b""

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        if self._client:
            with contextlib.suppress(LinkError):
                self._call(self._client.disconnect())
        self._loop.call_soon_threadsafe(self._loop.stop)
