"""The ways to a real robot: a serial port, and Bluetooth LE."""

import asyncio
import contextlib
import errno
import os
import queue
import threading
import time
from collections.abc import Coroutine, Iterator
from typing import Any

import serial
from serial.tools import list_ports

from hexapod_tools.client import LinkError

_UUID = "6e40000{}-b5a3-f393-e0a9-e50e24dcca9e"
_USB_VENDORS = (0x10C4, 0x1A86, 0x0403, 0x303A)  # Silicon Labs, WCH, FTDI, Espressif
_NO_BOARD = (
    "Plug the ESP32 in with a USB cable that carries data, not only power. If it still has no"
    " port, install the driver for its USB chip (CP210x or CH340)"
)


def find_port() -> str:
    ports = [port for port in list_ports.comports() if port.vid is not None]
    likely = [port for port in ports if port.vid in _USB_VENDORS] or ports
    if not likely:
        raise LinkError(f"no board found. {_NO_BOARD}")
    if len(likely) > 1:
        names = ", ".join(f"{port.device} ({port.description})" for port in likely)
        raise LinkError(f"several boards found: {names}. Choose one with --port")
    return likely[0].device


def open_serial(port: str, baud: int = 115200) -> serial.Serial:
    try:
        return serial.serial_for_url(port, baud, timeout=0.02, write_timeout=5, exclusive=True)
    except (OSError, ValueError) as error:
        code, text = getattr(error, "errno", None), str(error)
        if code in (errno.EBUSY, errno.EAGAIN) or (os.name == "nt" and "PermissionError" in text):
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
        raise LinkError(f"the link to the robot failed: {error or type(error).__name__}") from error


class Serial:
    now = staticmethod(time.monotonic)

    def __init__(self, port: str, baud: int = 115200) -> None:
        self._port = open_serial(port, baud)

    def write(self, data: bytes) -> None:
        with _losing(OSError):
            self._port.write(data)

    def read(self) -> bytes:
        with _losing(OSError):
            return self._port.read(self._port.in_waiting or 1)

    def close(self) -> None:
        self._port.close()


class Bluetooth:
    """bleak is asynchronous, so it gets a thread of its own."""

    now = staticmethod(time.monotonic)

    def __init__(self, name: str | None) -> None:
        import bleak
        import bleak.exc

        self._errors = (bleak.exc.BleakError, OSError, TimeoutError)
        self._received: queue.Queue[bytes] = queue.Queue()
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()

        def wanted(device: Any, advert: Any) -> bool:
            names = (device.address.lower(), (advert.local_name or "").lower())
            return name.lower() in names if name else _UUID.format(1) in advert.service_uuids

        async def connect() -> bleak.BleakClient:
            device = await bleak.BleakScanner.find_device_by_filter(wanted, timeout=10)
            if not device:
                raise LinkError(
                    f"no robot found over Bluetooth{f' as {name}' if name else ''}. It takes one"
                    " connection at a time, so disconnect the phone"
                )
            client = bleak.BleakClient(device)
            await client.connect()
            await client.start_notify(_UUID.format(3), lambda _, d: self._received.put(bytes(d)))
            return client

        try:
            self._client = self._call(connect())
        except LinkError as error:
            self._loop.call_soon_threadsafe(self._loop.stop)
            if error.__cause__:
                raise LinkError(f"{error}. Is this computer's Bluetooth on?") from error
            raise

    def _call(self, work: Coroutine) -> Any:
        with _losing(*self._errors):
            return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    def write(self, data: bytes) -> None:
        for i in range(0, len(data), 20):
            self._call(self._client.write_gatt_char(_UUID.format(2), data[i : i + 20], True))

    def read(self) -> bytes:
        try:
            return self._received.get(timeout=0.02)
        except queue.Empty:
            if not self._client.is_connected:
                raise LinkError("the robot has disconnected") from None
            return b""

    def close(self) -> None:
        with contextlib.suppress(LinkError):
            self._call(self._client.disconnect())
        self._loop.call_soon_threadsafe(self._loop.stop)
