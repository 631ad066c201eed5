"""What is in the chip's 4 MB of flash."""

import dataclasses
import tempfile
from pathlib import Path

from littlefs import LittleFS

from emulator import parts
from hexapod_tools.bench import write_peer
from hexapod_tools.build import build, compile_module
from hexapod_tools.files.robot import Robot
from hexapod_tools.files.wiring import Wiring
from hexapod_tools.programs import Programs

# Stand-ins for main.py, which run the same loop and report on it.
TICK_PROBE = parts.HERE / "probes" / "ticks.py"
HEAP_PROBE = parts.HERE / "probes" / "heap.py"
WIFI_PROBE = parts.HERE / "probes" / "wifi.py"
SOLVE_PROBE = parts.HERE / "probes" / "solve.py"

# An access point takes 44 KB of RAM or more. The probe's phone takes 5 KB, and this is the rest.
RADIO_KB = 40

_SIZE = 0x400000
_IMAGE_AT = 0x1000
_FILES_AT = 0x200000
_BLOCK = 4096
_ERASED = b"\xff"


def blank() -> bytes:
    """Only MicroPython, as esptool leaves it."""
    return (_ERASED * _IMAGE_AT + parts.image()).ljust(_SIZE, _ERASED)


def with_tree(tree: Path, main: Path | None = None) -> bytes:
    """MicroPython and the files below `tree`, with `main` as main.py if it is given."""
    paths = sorted(path for path in tree.rglob("*") if path.is_file())
    files = {path.relative_to(tree): path for path in paths}
    if main:
        files[Path("main.py")] = main
    # The sizes and the version are those that MicroPython mounts with.
    disk = LittleFS(
        block_size=_BLOCK,
        block_count=(_SIZE - _FILES_AT) // _BLOCK,
        read_size=32,
        prog_size=32,
        cache_size=128,
        disk_version=0x20000,
    )
    for name, source in files.items():
        if name.parent.name:
            disk.makedirs(name.parent.as_posix(), exist_ok=True)
        with disk.open(name.as_posix(), "wb") as file:
            file.write(source.read_bytes())
    return blank()[:_FILES_AT] + bytes(disk.context.buffer)


def with_firmware(
    robot: Robot,
    wiring: Wiring,
    native: bool = True,
    main: Path | None = TICK_PROBE,
    programs: Programs | None = None,
    radio_kb: int = RADIO_KB,
) -> bytes:
    """What `hexapod flash` would leave, but with no radio, unless the probe stands in for one."""
    wifi = wiring.file.wifi if main == WIFI_PROBE else None
    bluetooth = wiring.file.bluetooth.model_copy(update={"enabled": False})
    wiring = dataclasses.replace(
        wiring, file=wiring.file.model_copy(update={"bluetooth": bluetooth, "wifi": wifi})
    )
    with tempfile.TemporaryDirectory() as tree:
        build(robot, wiring, Path(tree), "xtensawin" if native else None, programs=programs)
        if main == SOLVE_PROBE:
            write_peer(Path(tree))
        if main == WIFI_PROBE:  # compiled, as the chip has no RAM to spare for that
            compile_module(WIFI_PROBE.read_text(), WIFI_PROBE.name, Path(tree, "probe.mpy"))
            Path(tree, "main.py").write_text("import probe")
            Path(tree, "radio.txt").write_text(str(radio_kb))
            return with_tree(Path(tree))
        return with_tree(Path(tree), main)
