"""Putting the firmware on a board."""

import contextlib
import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from rich.progress import track

from hexapod_tools import outputs, overwrite, routines, transports
from hexapod_tools.build import build
from hexapod_tools.client import Client, CommandError
from hexapod_tools.errors import LinkError, NoAnswer, ToolError
from hexapod_tools.files.robot import Robot
from hexapod_tools.files.wiring import Wiring
from hexapod_tools.greeting import greet
from hexapod_tools.programs import FOLDER, Programs
from hexapod_tools.repl import Repl
from hexapod_tools.wifi.joining import show_how_to_join

_ARCHES = {2: "x64", 10: "xtensawin"}  # by their number in sys.implementation._mpy
_WAITING_MAIN = "main.new"
_SIT_TRIES = 3  # of the greeting, a second each; few, as a new board has no firmware to answer
_BOOT_TRIES = 12  # the same after the reset, when a stuck I2C bus can slow the start
# A port on native USB vanishes at the reset, and again when MicroPython takes the USB over.
_PORT_LOSSES = 5
_PORT_LOOKS = 30  # after each loss; an operating system can take seconds to bring a port back
_PORT_PAUSE = 0.5  # seconds before each look


def sit_down(port: str) -> None:
    """Stopping the firmware cuts the pulses, which would drop a standing robot."""
    transport = transports.Serial(port)
    # No answer means no firmware; an err, that it is limp already or cannot sit.
    with (
        contextlib.suppress(LinkError, CommandError),
        Client(transport, greet(transport, _SIT_TRIES)) as robot,
    ):
        routines.go_limp(robot, lambda: print("Sitting the robot down."))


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
    if chip == "esp32s3" and version[:3] == (1, 26, 0):
        raise ToolError(
            "this board has MicroPython 1.26.0, which hangs an ESP32-S3 that has no computer on its"
            " USB; install 1.26.1 or later with esptool (see docs/first-stand.md)"
        )
    taken = [use for use in wiring.uses if use.output.on_chip and use.output.channel in (16, 17)]
    if chip == "esp32" and "SPIRAM" in machine and taken:
        raise ToolError(f"{taken[0].key}: on this board, PSRAM has {taken[0].place}; move it")
    print(f"Found {machine}, MicroPython {release}.")
    return _ARCHES.get(mpy >> 10 & 63) if mpy >> 8 & 3 == 3 else None


def _set_aside(board: Repl, name: str) -> None:
    """At the top, as a folder that stayed behind in `hexapod` could hide a module."""
    spare = overwrite.spare_name(name.replace("/", "-"), board.files(""))
    board.rename(name, spare)
    print(f"The board's own {name} is now {spare}.")


def _clear_away(board: Repl, stale: list[str]) -> None:
    for name in stale:
        if not outputs.is_firmware(name):
            _set_aside(board, name)
            board.write(name, b"")  # so that removing it clears away its folder too
        elif name.startswith(f"{FOLDER}/"):
            gone = Path(name).relative_to(FOLDER).with_suffix("").as_posix()
            print(f"Taking {gone} off the board, as it is not among the programs now.")
    board.remove(stale)


def _copy(board: Repl, tree: Path, names: list[str]) -> None:
    """Only the files that differ, so that a change to a program is quick."""
    # Only main.py starts the firmware. It goes first and comes back last, in one step, so a board
    # with half of the files boots to a prompt with its servos limp.
    if "main.py" in (present := board.files("")):
        if outputs.is_main(board.read("main.py")):
            board.rename("main.py", _WAITING_MAIN)
        else:
            _set_aside(board, "main.py")
    files = {_WAITING_MAIN if n == "main.py" else n: (tree / n).read_bytes() for n in names}
    differing = board.differing(files)
    if "settings.json" in present and "settings.json" in differing:
        if not outputs.is_settings(board.read("settings.json")):
            _set_aside(board, "settings.json")
    _clear_away(board, sorted(set(board.files("hexapod")) - set(names)))
    for name in track(differing, "Copying"):
        board.write(name, files[name])
    board.rename(_WAITING_MAIN, "main.py")
    same = len(files) - len(differing)
    print(f"Copied {len(differing)} of {len(files)} files" + "; the rest match" * bool(same) + ".")


def _reopen(port: Callable[[], str]) -> transports.Serial:
    for _ in range(_PORT_LOOKS):
        time.sleep(_PORT_PAUSE)
        with contextlib.suppress(LinkError):
            return transports.Serial(port())
    raise NoAnswer(f"{port()} did not come back after the reset. Unplug the board and plug it in")


def _ask_firmware(port: Callable[[], str]) -> tuple[str, list[str]]:
    """The version and faults of the firmware that is starting. Its port may vanish at any time."""
    problem = None
    for _ in range(_PORT_LOSSES + 1):
        try:
            transport = _reopen(port)
            with Client(transport, greet(transport, _BOOT_TRIES)) as client:
                faults = routines.faults(client)
                return str(client.send("info")["version"]), faults
        except LinkError as error:
            problem = error
            if isinstance(error, NoAnswer):
                break
    raise LinkError(f"the files are copied, but {problem}\nSee docs/troubleshooting.md")


def flash(
    robot: Robot,
    wiring: Wiring,
    port: str | None,
    native: bool = True,
    packed: bool = True,
    programs: Programs | None = None,
) -> None:
    port = port or transports.find_port()
    port_now = transports.follow_port(port)
    sit_down(port)
    with Repl(port) as board, tempfile.TemporaryDirectory() as scratch:
        arch = _check_board(board, wiring)
        names = build(robot, wiring, Path(scratch), arch if native else None, packed, programs)
        _copy(board, Path(scratch), [name.as_posix() for name in names])
    version, faults = _ask_firmware(port_now)
    print(f"hexapod {version} answers: robot {robot.name}, wiring {wiring.name}.")
    bluetooth = wiring.file.bluetooth
    if bluetooth.enabled and bluetooth.passkey is None:
        print(
            "Bluetooth is open: anyone in range can drive this robot."
            " To lock it, set a passkey in the wiring file."
        )
    if wifi := wiring.file.wifi:
        show_how_to_join(wifi.name, wifi.password)
    for fault in faults:
        print(f"The robot reports a fault: {fault}")
    if faults:
        print("The files are copied, but put that right first. See docs/troubleshooting.md.")
    else:
        print("The servos are limp. Next: hexapod calibrate, then stand.")
