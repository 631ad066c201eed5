"""A board's MicroPython prompt, through mpremote. Leaving it restarts the board."""

import ast
import contextlib
import hashlib
import io
from collections.abc import Iterable
from typing import Any, Self

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from hexapod_tools.errors import LinkError, reason
from hexapod_tools.transports import close_serial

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
def _files(folder):
    found = []
    for entry in os.ilistdir(folder or "."):
        name = folder + "/" + entry[0] if folder else entry[0]
        found += (_files(name) if folder else []) if entry[1] == 0x4000 else [name]
    return found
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

    def files(self, folder: str) -> list[str]:
        """Every file below `folder`, or with "" those at the top."""
        return self.value(f"_files({folder!r})") if not folder or self._has(folder) else []

    def _has(self, name: str) -> bool:
        return self._board.fs_exists(name)

    def read(self, name: str) -> bytes:
        return bytes(self._board.fs_readfile(name))

    def write(self, name: str, data: bytes) -> None:
        parts = name.split("/")
        for folder in ("/".join(parts[:end]) for end in range(1, len(parts))):
            if not self._has(folder):
                self._board.fs_mkdir(folder)
        self._board.fs_writefile(name, data)
        if self.differing({name: data}):
            raise TransportError(f"{name} arrived damaged")

    def differing(self, files: dict[str, bytes]) -> list[str]:
        """The names of those that the board lacks, or has with other content."""
        digests = self.value(f"[_digest(name) for name in {list(files)!r}]")
        pairs = zip(files.items(), digests, strict=True)
        return [name for (name, data), its in pairs if its != hashlib.sha256(data).digest()]

    def rename(self, old: str, new: str) -> None:
        self.run(f"os.rename({old!r}, {new!r})")

    def remove(self, names: Iterable[str]) -> None:
        """Remove files, and the folders that this empties: an empty one would hide a module."""
        for name in names:
            self._board.fs_rmfile(name)
            while (name := name.rpartition("/")[0]) and not self._board.fs_listdir(name):
                self._board.fs_rmdir(name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        with contextlib.suppress(TransportError, OSError):
            self._board.exec_raw_no_follow("import time, machine; time.sleep(0.1); machine.reset()")
        close_serial(self._board.serial)  # mpremote's own close leaves a vanished port open
        if isinstance(error, TransportError | OSError):
            raise LinkError(
                f"the board failed part of the way: {reason(error)}. Its servos stay limp;"
                " check the cable and run this again"
            ) from error
