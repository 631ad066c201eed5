"""The simulator in real time, on a thread of its own, with its page and its pty."""

import asyncio
import contextlib
import math
import os
import queue
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future

from hexapod.kinematics import LEGS
from hexapod_tools import interrupts
from hexapod_tools.cli.console import Console
from hexapod_tools.client import Client, LinkError
from hexapod_tools.errors import ToolError
from hexapod_tools.files.robot import SEGMENTS
from hexapod_tools.sim import server
from hexapod_tools.sim.simulator import FRAME, Port, Simulator

# The most that crosses in a frame: at 115200 baud, and at a CRSF receiver's 420000.
_USB_BYTES, _WIRE_BYTES = 230, 840


def view(simulator: Simulator) -> str:
    """Each joint's angle, decoded from the pulse on its pin."""
    cells = [
        "limp" if angle is None else f"{angle:z.1f}° {pulse:5.0f} µs"
        for angle, pulse in zip(simulator.angles, simulator.pulses, strict=True)
    ]
    rows = [["", *SEGMENTS], *([f"{n} {LEGS[n]}", *cells[3 * n : 3 * n + 3]] for n in range(6))]
    return "\n".join("{:15}{:>18}{:>18}{:>18}".format(*row) for row in rows)


def _exchange(pty: int, port: Port, most: int) -> None:
    with contextlib.suppress(BlockingIOError):  # as on a wire, what nobody reads is lost
        os.write(pty, port.take())
    with contextlib.suppress(BlockingIOError):
        port.write(os.read(pty, most))


class Live:
    """Also a Client's transport, to the USB link."""

    now = staticmethod(time.monotonic)

    def __init__(
        self, simulator: Simulator, http: int | None, pty: bool = False, wires: Sequence[int] = ()
    ) -> None:
        self._simulator = simulator
        self._to_board: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._from_board: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._closing = False
        self._why_stopped = "the simulator has stopped"
        self._pty, self.pty_name = self._open_pty("--pty") if pty else (None, "")
        self.wires = {pin: self._open_pty("--wire") for pin in wires}  # each one's end, and name
        started: Future[str] = Future()
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._run(http, started)), daemon=True
        )
        self._thread.start()
        self.url = started.result()

    @staticmethod
    def _open_pty(option: str) -> tuple[int, str]:
        if not hasattr(os, "openpty"):
            raise ToolError(f"{option} needs Linux or macOS")
        import tty

        ours, theirs = os.openpty()  # theirs stays open, so that terminals can come and go
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        return ours, os.ttyname(theirs)

    async def _run(self, http: int | None, started: "Future[str]") -> None:
        async with contextlib.AsyncExitStack() as stack:
            stack.enter_context(self._simulator)
            try:
                port = await stack.enter_async_context(server.serving(self._simulator, http))
            except Exception as error:
                return started.set_exception(error)
            started.set_result(f"http://127.0.0.1:{port}/")
            due = time.monotonic()
            while not self._closing:
                try:
                    self._step()
                except ToolError as error:
                    self._why_stopped = str(error)
                    return
                due = max(due + FRAME, time.monotonic() - 0.1)
                await asyncio.sleep(due - time.monotonic())

    def _step(self) -> None:
        usb = self._simulator.usb
        while not self._to_board.empty():
            usb.write(self._to_board.get())
        for pin, (pty, _) in self.wires.items():
            _exchange(pty, self._simulator.wire(pin), _WIRE_BYTES)
        was_running = self._simulator.running
        self._simulator.step()
        if was_running and not self._simulator.running and self._pty is not None:
            print("# Ctrl-C on the port ended the firmware. Ctrl-D there restarts it.", flush=True)
        if self._pty is None:
            if usb.from_board:
                self._from_board.put(usb.take())
            return
        _exchange(self._pty, usb, _USB_BYTES)

    def write(self, data: bytes) -> None:
        self._to_board.put(data)

    def read(self) -> bytes:
        if not self._thread.is_alive():
            raise LinkError(self._why_stopped)
        try:
            return self._from_board.get(timeout=FRAME)
        except queue.Empty:
            return b""

    def close(self) -> None:
        self._closing = True
        self._thread.join()


def interact(simulator: Simulator, http: int | None, pty: bool, wires: Sequence[int] = ()) -> None:
    """Run until the user leaves the prompt; or, with none to leave, until Ctrl-C."""
    with interrupts.caught(), Client(live := Live(simulator, http, pty, wires)) as client:
        print(f"# The phone page is at {live.url}", flush=True)
        if pty:
            print(f"# The robot's serial port is {live.pty_name}", flush=True)
        for pin, (_, name) in live.wires.items():
            print(f"# The serial port of GPIO {pin} is {name}", flush=True)
        if not pty:
            console = Console(client, {"view": lambda: print(view(simulator), flush=True)})
            if not console.run(lambda: view(simulator), stays=True):
                return
        if pty or http is not None:
            with contextlib.suppress(KeyboardInterrupt):
                client.sleep(math.inf)
        else:
            client.wait()
