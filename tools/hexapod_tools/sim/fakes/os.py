"""The board's files, kept in a folder. As on littlefs, what is written lands on close."""

import builtins
import os

from .chip import POWER_ON, chip

_open = builtins.open
_rename = getattr(os, "replace", os.rename)


class uname:
    release = "simulated"


def _path(name: str) -> str:
    return chip().folder + "/" + name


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
    """Stands in for the built-in. A name with a folder is one of the firmware's own files."""
    if "w" in mode:
        return _Writer(_path(name))
    if name.startswith("hexapod/"):
        return _open(chip().built + "/" + name, mode)
    return _open(name if "/" in name or "\\" in name else _path(name), mode)


def listdir() -> "list[str]":
    return os.listdir(chip().folder)


def rename(old: str, new: str) -> None:
    _flash_write()
    _rename(_path(old), _path(new))
