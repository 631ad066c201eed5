"""A Client's link to the robot's WebSocket."""

import asyncio
import contextlib
import queue
import threading
import time
from collections.abc import Coroutine
from typing import Any

import aiohttp
from yarl import URL

from hexapod_tools.errors import LinkError, reason
from hexapod_tools.wifi import REPLACED

_CONNECT_SECONDS = 8
_FRAME_BYTES = 1024  # the most that the robot takes


class WiFi:
    """It has a thread of its own, which answers the robot's pings while the caller is busy."""

    now = staticmethod(time.monotonic)

    def __init__(self, address: str) -> None:
        self._received: queue.Queue[bytes] = queue.Queue()
        self._session: aiohttp.ClientSession | None = None
        self._socket: Any = None
        self._ended = ""  # why, once it has
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        try:
            self._call(self._connect(address))
        except BaseException:
            self.close()
            raise

    def _call(self, work: Coroutine) -> None:
        asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _connect(self, address: str) -> None:
        self._session = aiohttp.ClientSession()
        try:
            url = URL(address if "://" in address else f"http://{address}").with_path("/ws")
            async with asyncio.timeout(_CONNECT_SECONDS):
                self._socket = await self._session.ws_connect(url)
        except aiohttp.WSServerHandshakeError as error:
            cure = "Give the robot's address in numbers"
            raise LinkError(f"{address} refused the link ({error.status}). {cure}") from error
        except (aiohttp.ClientError, OSError, ValueError) as error:
            cure = "Has this computer joined the robot's Wi-Fi?"
            raise LinkError(f"no robot found at {address}: {reason(error)}. {cure}") from error
        self._listener = asyncio.create_task(self._listen())

    async def _listen(self) -> None:
        while (message := await self._socket.receive()).type == aiohttp.WSMsgType.TEXT:
            self._received.put(message.data.encode())
        replaced = message.type == aiohttp.WSMsgType.CLOSE and message.data == REPLACED
        self._ended = "another phone has taken over" if replaced else "the robot has disconnected"

    def write(self, data: bytes) -> None:
        if self._ended:
            raise LinkError(self._ended)
        try:
            for start in range(0, len(data), _FRAME_BYTES):
                self._call(self._socket.send_bytes(data[start : start + _FRAME_BYTES]))
        except (aiohttp.ClientError, OSError) as error:
            raise LinkError(f"the link to the robot failed: {reason(error)}") from error

    def read(self) -> bytes:
        try:
            return self._received.get(timeout=0.02)
        except queue.Empty:
            if self._ended:
                raise LinkError(self._ended) from None
            return b""

    def close(self) -> None:
        if self._session:
            self._call(self._close(self._session))
            self._loop.call_soon_threadsafe(self._loop.stop)
        self._session, self._ended = None, "the link to the robot is closed"

    async def _close(self, session: aiohttp.ClientSession) -> None:
        if self._socket is not None:
            with contextlib.suppress(aiohttp.ClientError, OSError):
                await asyncio.wait_for(self._socket.close(), 1)
        await session.close()
