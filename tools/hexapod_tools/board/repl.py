"""A board's MicroPython prompt, through mpremote. Leaving it restarts the board."""

import ast
import contextlib
import hashlib
import io
import re
from typing import Any, Self

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from hexapod_tools.client.transports import close_serial
from hexapod_tools.errors import LinkError, reason

DRAFT = "hexapod.part"  # a file has this name until all of it has arrived
_DISK_FULL = r"ENOSPC|No space left|OSError: 28\b"
_HELPERS = """
import hashlib, os, sys
def _digest(name):
    try:
        with open(name, "rb") as file:
            digest = hashlib.sha256()
            while data := file.read(512):
                digest.update(data)
            return digest.digest()
    except OSError:
        return None
def _ends(name, count):
    with open(name, "rb") as file:
        start = file.read(count)
        file.seek(max(len(start), os.stat(name)[6] - count))
        return start + file.read()
def _is_folder(name):
    try:
        return os.stat(name)[0] & 0x4000
    except OSError:
        return False
def _files(folder):
    found = {}
    for name in os.listdir(folder or ".") if not folder or _is_folder(folder) else ():
        name = folder + "/" + name if folder else name
        if not _is_folder(name):
            found[name] = os.stat(name)[6]
        elif folder:
            found.update(_files(name) or {name + "/": 0})
    return found
def _prune(name):
    while (name := name.rpartition("/")[0]) and not os.listdir(name):
        os.rmdir(name)
def _move(old, new):
    parts = new.split("/")
    for end in range(1, len(parts)):
        if not _is_folder(folder := "/".join(parts[:end])):
            os.mkdir(folder)
    os.rename(old, new)
    _prune(old)
"""


class Repl:
    def __init__(self, port: str, patience: float = 4) -> None:
        try:
            self._board: Any = SerialTransport(port, timeout=2)
        except TransportError as error:
            raise LinkError(reason(error)) from error
        try:
            self._take_over(port, patience)
        except BaseException:
            close_serial(self._board.serial)
            raise

    def _take_over(self, port: str, patience: float) -> None:
        # Opening the port can restart the board, which then misses the first Ctrl-C.
        for _ in range(2):
            with contextlib.suppress(TransportError, OSError):
                with contextlib.redirect_stdout(io.StringIO()):
                    self._board.enter_raw_repl(soft_reset=False, timeout_overall=patience)
                self.run(_HELPERS)
                return
        raise LinkError(
            f"no MicroPython answers on {port}. Install it once with esptool; see"
            " docs/first-stand.md. If it is there already, press the reset button and try again"
        )

    def run(self, code: str, timeout: float = 10) -> str:
        output, failure = self._board.exec_raw(code, timeout)
        if failure:
            raise TransportError(failure.decode(errors="replace").strip())
        return output.decode(errors="replace")

    def value(self, expression: str) -> Any:
        return ast.literal_eval(self.run(f"print(repr({expression}))").strip())

    def files(self, folder: str) -> dict[str, int]:
        """The size of every file below `folder`, or with "" of those at the top.

        An empty folder below it is among them, with a slash at the end of its name.
        """
        return self.value(f"_files({folder!r})")

    def room(self) -> tuple[int, int]:
        """The file system's block size in bytes, and how many blocks are free."""
        figures = self.value("tuple(os.statvfs('.'))")
        return figures[1], figures[4]

    def read(self, name: str) -> bytes:
        return bytes(self._board.fs_readfile(name))

    def read_ends(self, name: str, count: int) -> bytes:
        """A file without its middle: at most `count` bytes from each end."""
        return self.value(f"_ends({name!r}, {count})")

    def write(self, name: str, data: bytes) -> None:
        """Whole, or not at all."""
        self._board.fs_writefile(DRAFT, data)
        if self.differing({DRAFT: data}):
            raise TransportError(f"{name} arrived damaged")
        self.move(DRAFT, name)

    def differing(self, files: dict[str, bytes]) -> list[str]:
        """The names of those that the board lacks, or has with other content."""
        digests = self.value(f"[_digest(name) for name in {list(files)!r}]")
        pairs = zip(files.items(), digests, strict=True)
        return [name for (name, data), its in pairs if its != hashlib.sha256(data).digest()]

    # An empty folder would hide a module of its name. So a folder comes with its first file and
    # goes with its last, in one step on the board, which a lost connection cannot cut short.
    def move(self, old: str, new: str) -> None:
        self.run(f"_move({old!r}, {new!r})")

    def remove(self, name: str) -> None:
        """A file or an empty folder, named as by `files`."""
        function, name = "rmdir" if name.endswith("/") else "remove", name.removesuffix("/")
        self.run(f"os.{function}({name!r}); _prune({name!r})")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        with contextlib.suppress(TransportError, OSError):
            self._board.exec_raw_no_follow("import time, machine; time.sleep(0.1); machine.reset()")
        close_serial(self._board.serial)  # mpremote's own close leaves a vanished port open
        if isinstance(error, TransportError | OSError):
            is_full = re.search(_DISK_FULL, reason(error))
            cure = "make room in its file system, which is full," if is_full else "check the cable"
            raise LinkError(
                f"the board failed part of the way: {reason(error)}. Its servos stay limp;"
                f" {cure} and run this again"
            ) from error
