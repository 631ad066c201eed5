"""Serves the phone page, and joins its WebSocket to the simulated robot's Bluetooth link.

A robot with Wi-Fi needs neither, as its firmware serves the page.
"""

import asyncio
import contextlib
from collections.abc import AsyncIterator

from aiohttp import WSCloseCode, WSMsgType, web

from hexapod_tools import paths
from hexapod_tools.sim import ports
from hexapod_tools.sim.simulator import FRAME, Simulator
from hexapod_tools.wifi import REPLACED

_PAGE = paths.TOOLS / "page"


class _Bridge:
    """The robot takes one phone at a time, so a new tab takes over from the old one."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self._socket: web.WebSocketResponse | None = None
        self._turn = asyncio.Lock()

    async def hang_up(self, code: int) -> None:
        if self._socket is not None:
            await self._socket.close(code=code)

    async def handle(self, request: web.Request) -> web.WebSocketResponse:
        # Any site that the user visits may try this port. The Host check stops one that has
        # pointed its own name at this machine.
        own = f"http://{request.host}"
        local = request.url.host in ("127.0.0.1", "localhost")
        if not local or request.headers.get("Origin", own) != own:
            raise web.HTTPForbidden(text="only the simulator's own page may connect")
        socket = web.WebSocketResponse(heartbeat=2, max_msg_size=4096, timeout=1)
        await socket.prepare(request)
        await self.hang_up(REPLACED)
        self._socket = socket
        async with self._turn:
            await self._relay(socket)
        return socket

    async def _relay(self, socket: web.WebSocketResponse) -> None:
        phone = self._simulator.phone
        while not (phone.connected or socket.closed):
            phone.connect(247, self._simulator.wiring.file.bluetooth.passkey)
            await asyncio.sleep(3 * FRAME)
        phone.take()
        sender = asyncio.create_task(self._send(socket))
        try:
            async for message in socket:
                if message.type in (WSMsgType.TEXT, WSMsgType.BINARY):
                    data = message.data
                    phone.write(data.encode() if isinstance(data, str) else data)
        finally:
            sender.cancel()
            phone.disconnect()
            await asyncio.sleep(3 * FRAME)

    async def _send(self, socket: web.WebSocketResponse) -> None:
        phone = self._simulator.phone
        with contextlib.suppress(ConnectionError):
            while phone.connected:
                if data := phone.take():
                    await socket.send_str(data.decode(errors="replace"))
                await asyncio.sleep(FRAME / 2)
            await socket.close()


async def _index(_: web.Request) -> web.FileResponse:
    return web.FileResponse(_PAGE / "index.html")


@contextlib.asynccontextmanager
async def serving(simulator: Simulator, port: int | None) -> AsyncIterator[int]:
    """Gives the port that the page is on: `port`, as `ports.free` takes it."""
    if simulator.wiring.file.wifi:  # the firmware serves it
        simulator.step()
        yield simulator.http_port
        return
    port = ports.free(port)
    bridge, app = _Bridge(simulator), web.Application()
    app.add_routes([web.get("/", _index), web.get("/ws", bridge.handle), web.static("/", _PAGE)])
    app.on_shutdown.append(lambda _: bridge.hang_up(WSCloseCode.GOING_AWAY))
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.TCPSite(runner, "127.0.0.1", port).start()
        yield port
    finally:
        await runner.cleanup()
