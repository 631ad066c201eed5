"""The board's files, kept in a folder. As on littlefs, what is written lands on close."""

import builtins
import errno
import os

from .chip import POWER_ON, Chip, chip

_open = builtins.open
_rename = getattr(os, "replace", os.rename)
_FOLDER = 0x4000  # the bit of a file's mode
_BLOCK, _BLOCKS = 4096, 512  # the file system of a 4 MB board

_working_folders: "dict[str, str]" = {}  # of each simulated board, by the folder of its files
sep = "/"
urandom = os.urandom


class uname:
    release = "simulated"


def _absolute(name: str) -> str:
    """No name leads out of the board's files."""
    parts = []
    for part in (name if name.startswith("/") else getcwd() + "/" + name).split("/"):
        if "\\" in part:  # which Windows would take for a folder
            raise OSError(errno.EINVAL)
        if part == "..":
            parts = parts[:-1]
        elif part not in ("", "."):
            parts.append(part)
    return "/" + "/".join(parts)


def _path(name: str) -> str:
    """On the host. The firmware's own files may be kept apart from the rest."""
    name = _absolute(name)
    return (chip().built if (name + "/").startswith("/hexapod/") else chip().folder) + name


def _flash_write() -> None:
    """A write halts everything for a while, and is a moment at which the power can fail."""
    chip().writes_before_power_cut -= 1
    if chip().writes_before_power_cut == -1:
        chip().reset(POWER_ON)
    chip().spend(15000)


class _Writer:
    def __init__(self, path: str) -> None:
        _flash_write()
        _open(path, "ab").close()
        self._path, self._data = path, b""

    def write(self, data: "bytes | str") -> int:
        _flash_write()
        self._data += data.encode() if isinstance(data, str) else data
        return len(data)

    def __enter__(self) -> "_Writer":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        _flash_write()
        with _open(self._path, "wb") as file:
            file.write(self._data)


def open(name: str, mode: str = "r") -> object:
    """Stands in for the built-in."""
    return _Writer(_path(name)) if "w" in mode else _open(_path(name), mode)


def getcwd() -> str:
    # The tools also load the firmware with no board.
    return _working_folders.get(Chip.current.folder, "/") if _working_folders else "/"


def chdir(name: str) -> None:
    if not stat(name)[0] & _FOLDER:
        raise OSError(errno.ENOENT)
    _working_folders[chip().folder] = _absolute(name)
    if not hasattr(os, "path"):  # on real MicroPython, whose imports go by its own working folder
        os.chdir(import_folder())


def import_folder() -> str:
    """Not MicroPython's: the host's folder in which a relative entry of sys.path is looked for."""
    return chip().built if getcwd() == "/" else _path("")


def stat(name: str) -> tuple:
    return tuple(os.stat(_path(name)))


def statvfs(name: str) -> tuple:
    """That of an empty board."""
    return (_BLOCK, _BLOCK, _BLOCKS, _BLOCKS, _BLOCKS, 0, 0, 0, 0, 255)


def listdir(name: str = "") -> "list[str]":
    return sorted(os.listdir(_path(name)))


def ilistdir(name: str = "") -> object:
    for each in listdir(name):
        found = stat((name or ".") + "/" + each)
        yield each, found[0] & 0xC000, 0, found[6]


def mkdir(name: str) -> None:
    _flash_write()
    os.mkdir(_path(name))


def rmdir(name: str) -> None:
    if _absolute(name) == "/":
        raise OSError(errno.EINVAL)
    _flash_write()
    os.rmdir(_path(name))


def remove(name: str) -> None:
    _flash_write()
    os.remove(_path(name))


unlink = remove


def rename(old: str, new: str) -> None:
    _flash_write()
    _rename(_path(old), _path(new))


def sync() -> None:
    """Closing a file has written it."""
