"""Putting the firmware on a board."""

import contextlib
import re
import tempfile
import time
from pathlib import Path

from rich.progress import track

from hexapod_tools import transports
from hexapod_tools.build import build
from hexapod_tools.client import Client, CommandError, LinkError
from hexapod_tools.errors import ToolError
from hexapod_tools.files.robot import Robot
from hexapod_tools.files.wiring import Wiring
from hexapod_tools.repl import Repl

_ARCHES = {2: "x64", 10: "xtensawin"}  # by their number in sys.implementation._mpy


def sit_down(port: str) -> None:
    """Stopping the firmware cuts the pulses, which would drop a standing robot."""
    transport = transports.Serial(port)
    # No answer means no firmware; an err, that it is limp already or cannot sit.
    with contextlib.suppress(LinkError, CommandError), Client(transport)._greet(3) as robot:
        robot._go_limp(lambda: print("Sitting the robot down."))


def _check_board(board: Repl, wiring: Wiring) -> str | None:
    """Refuse the wrong chip or version. Returns the architecture for native code, if known."""
    machine, version, mpy = board.value(
        "[getattr(sys.implementation, key, 0) for key in ('_machine', 'version', '_mpy')]"
    )
    found = re.search(r"with (ESP32(?:-?[SCHP]\d+)?)", str(machine))
    chip = found[1].lower().replace("-", "") if found else str(machine)
    if chip != wiring.file.chip:
        raise ToolError(
            f"this board is {machine}, but the wiring {wiring.name} is for an {wiring.file.chip};"
            " choose another with --board"
        )
    release = ".".join(map(str, version[:3]))
    if version[:2] < (1, 26) or mpy & 255 != 6:
        raise ToolError(
            f"this board has MicroPython {release}; install a 1.x from 1.26 on with esptool"
            " (see docs/first-stand.md)"
        )
    taken = [use for use in wiring.uses if use.output.on_chip and use.output.channel in (16, 17)]
    if chip == "esp32" and "SPIRAM" in machine and taken:
        raise ToolError(f"{taken[0].key}: on this board, PSRAM has {taken[0].place}; move it")
    print(f"Found {machine}, MicroPython {release}.")
    return _ARCHES.get(mpy >> 10 & 63) if mpy >> 8 & 3 == 3 else None


def _copy(board: Repl, tree: Path, names: list[str]) -> None:
    # Only main.py starts the firmware. It goes first and comes back last, in one step, so a board
    # with half of the files boots to a prompt with its servos limp.
    if "main.py" in (present := board.files("")):
        if b"hexapod.app" in board.read("main.py"):
            board.remove(["main.py"])
        else:
            backup = next(n for i in range(1, 99) if (n := f"main.py.old{i}") not in present)
            board.rename("main.py", backup)
            print(f"The board's own main.py is now {backup}.")
    board.remove(sorted(set(board.files("hexapod")) - set(names)))
    for name in track(names, "Copying"):
        board.write("main.new" if name == "main.py" else name, (tree / name).read_bytes())
    board.rename("main.new", "main.py")


def _reconnect(port: str) -> Client:
    """A port on native USB vanishes for a moment at a reset."""
    for _ in range(10):
        time.sleep(0.5)
        try:
            transport = transports.Serial(port)
        except LinkError:
            continue
        try:
            return Client(transport)._greet()
        except LinkError:
            break
    raise LinkError(
        "the files are copied, but the firmware does not answer. Press the reset button; if it"
        " stays silent, see docs/troubleshooting.md"
    )


def flash(robot: Robot, wiring: Wiring, port: str | None, native: bool = True) -> None:
    port = port or transports.find_port()
    sit_down(port)
    with Repl(port) as board, tempfile.TemporaryDirectory() as scratch:
        arch = _check_board(board, wiring)
        names = build(robot, wiring, Path(scratch), arch if native else None)
        _copy(board, Path(scratch), [name.as_posix() for name in names])
    with _reconnect(port) as client:
        info = client.send("info")
        print(f"hexapod {info['version']} answers: robot {robot.name}, wiring {wiring.name}.")
        client.on_line = lambda line: print(line[2:]) if line.startswith("# ") else None
        client.send("status")
    print("The servos are limp. Next: hexapod calibrate, then stand.")
    bluetooth = wiring.file.bluetooth
    if bluetooth.enabled and bluetooth.passkey is None:
        print(
            "Bluetooth is open: anyone in range can drive this robot."
            " To lock it, set a passkey in the wiring file."
        )
