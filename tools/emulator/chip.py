"""Running the emulator: through a script, or behind a serial port."""

import contextlib
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from emulator import parts
from emulator.parts import EmulatorError
from emulator.records import Run, read_pins, read_trace
from hexapod_tools.files.wiring_tables import Output

Option = int | str | Path  # the value of one of the program's name=value options

_SCRIPT_LIMIT_MS = 120_000


def _command(folder: Path, flash: bytes, options: dict[str, Option]) -> list[str]:
    (folder / "flash").write_bytes(flash)
    if "body" in options:  # the text of body.describe
        (folder / "body").write_text(str(options["body"]))
        options = {**options, "body": folder / "body"}
    if addresses := parts.addresses():
        options = {"gc": f"{addresses.gc_collect:x}", **options}
        if "ledc" in options:
            options.setdefault("spin", f"{addresses.ledc_update:x}")
    elif "ledc" in options and "spin" not in options:
        raise EmulatorError("ledc= needs an address in the image, and ESP32_IMAGE is not known")
    words = [f"{name}={value}" for name, value in options.items()]
    return [str(parts.program()), str(folder / "flash"), *words]


def run(flash: bytes, script: str, outputs: Sequence[Output] = (), **options: Option) -> Run:
    """Power the chip on and play `script`. `outputs` says where the joints are wired.

    `ledc=1` or `ledc=2` makes duty_ns block as under MicroPython 1.29. `body` is the text
    from `body.describe`, and gives the chip its senses.
    """
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        files = {name: folder / name for name in ("script", "trace", "pins", "save")}
        files |= {name: Path(str(options[name])) for name in files if name in options}
        (folder / "script").write_text(script)
        command = _command(folder, flash, {"ms": _SCRIPT_LIMIT_MS, **options, **files})
        done = subprocess.run(command, capture_output=True)
        console = done.stdout.decode(errors="replace")
        if done.returncode:
            why = done.stderr.decode(errors="replace").strip()
            raise EmulatorError(f"{why}\nThe console ends:\n{console[-1500:]}")
        return Run(
            console,
            read_trace(files["trace"].read_text()),
            read_pins(files["pins"].read_text(), outputs),
            files["save"].read_bytes(),
        )


@dataclass
class Board:
    """A chip that is running in real time, or as near to it as the computer manages."""

    port: Path
    process: subprocess.Popen[bytes]
    flash: bytes = b""  # filled in once it has been switched off


@contextlib.contextmanager
def plugged_in(flash: bytes, **options: Option) -> Iterator[Board]:
    """The chip behind a pty, which any serial program can open."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        options = {"ms": 0, "pty": folder / "port", "save": folder / "save", **options}
        # In a session of its own it misses the terminal's Ctrl-C, and lives to save its flash.
        process = subprocess.Popen(
            _command(folder, flash, options), stdout=subprocess.DEVNULL, start_new_session=True
        )
        board = Board(Path(str(options["pty"])), process)
        try:
            while not board.port.exists() and process.poll() is None:
                time.sleep(0.01)
            if process.returncode is not None:
                raise EmulatorError("the emulator did not start")
            yield board
        finally:
            process.terminate()
            process.wait()
        if process.returncode:
            raise EmulatorError(f"the emulator ended with status {process.returncode}")
        board.flash = Path(str(options["save"])).read_bytes()
