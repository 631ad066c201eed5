"""The firmware's modules on CPython, apart from the host's own, and with the fakes to import."""

import __future__

import builtins
import functools
import importlib
import importlib.util
import traceback
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TextIO

from hexapod_tools.board.module_names import HIDDEN_BY_A_FILE
from hexapod_tools.sim import fakes

_SAME_ON_BOTH = "array binascii cmath collections errno hashlib heapq io json math random re struct"
# MicroPython never evaluates an annotation.
_LAZY_ANNOTATIONS = __future__.annotations.compiler_flag


@functools.cache
def _compile(path: Path) -> CodeType:
    return compile(path.read_bytes(), str(path), "exec")


def _print_exception(error: BaseException, file: TextIO) -> None:
    """In MicroPython's form."""
    print("Traceback (most recent call last):", file=file)
    for frame in traceback.extract_tb(error.__traceback__):
        print(f'  File "{frame.filename}", line {frame.lineno}, in {frame.name}', file=file)
    print(f"{type(error).__name__}: {error}", file=file)


def _module(name: str, members: dict[str, Any]) -> ModuleType:
    module = ModuleType(name)
    vars(module).update(members)
    return module


class Importer:
    def __init__(self, library: Path, built: Path) -> None:
        """`library` is the folder that has the package `hexapod`, and `built` has the programs."""
        self._library, self._built = library, built
        self.modules: dict[str, ModuleType] = {}
        own_sys = {"modules": self.modules, "path": [], "print_exception": _print_exception}
        self.platform: dict[str, Any] = {
            **fakes.MODULES,
            **{name: importlib.import_module(name) for name in _SAME_ON_BOTH.split()},
            "sys": _module("sys", vars(fakes.sys) | own_sys),
            "builtins": ModuleType("builtins"),
        }
        self._builtins = vars(self.platform["builtins"])
        self.reset()

    def reset(self) -> None:
        self.modules.clear()
        self.platform["sys"].path.clear()
        self._builtins.update(vars(builtins) | fakes.BUILTINS, __import__=self._import)
        # MicroPython's compiler knows these two without an import.
        self._builtins.update(const=fakes.micropython.const, micropython=fakes.micropython)

    def run(self, script: Path) -> None:
        fakes.os.chdir("/")
        exec(_compile(script), {"__builtins__": self._builtins})

    def _import(
        self, name: str, caller: Any = None, _: Any = None, names: Any = (), level: int = 0
    ) -> Any:
        if level:
            name = importlib.util.resolve_name("." * level + name, caller["__package__"])
        for built_in in (name, name.removeprefix("u")):  # as in `utime`
            if built_in in self.platform and not self._is_replaced(name):
                return self.platform[built_in]
        module = self.load(name)
        for child in names or ():
            if child != "*" and not hasattr(module, child):
                setattr(module, child, self.load(f"{name}.{child}"))
        return module if names else self.load(name.split(".")[0])

    def _is_replaced(self, name: str) -> bool:
        """As on the chip, a builder's own neopixel.py is found before MicroPython's."""
        folders = self.platform["sys"].path if name in HIDDEN_BY_A_FILE else ()
        stems = [Path(self._built, folder, name) for folder in folders]
        return any(stem.is_dir() or stem.with_suffix(".py").is_file() for stem in stems)

    def load(self, name: str) -> ModuleType:
        if name not in self.modules:
            parent, _, last = name.rpartition(".")
            package = self.load(parent) if parent else None
            if name not in self.modules:  # its package may have imported it
                self._run_module(name)
            if package and not hasattr(package, last):
                setattr(package, last, self.modules[name])
        return self.modules[name]

    def _run_module(self, name: str) -> None:
        is_firmware = name.split(".")[0] == "hexapod"
        root = self._library if is_firmware else self._built
        if fakes.os.getcwd() != "/":  # on the board, both are found from the working folder
            root = Path(fakes.os.import_folder())
        for folder in [""] if is_firmware else self.platform["sys"].path:
            stem = Path(root, folder, *name.split("."))
            path = stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")
            if stem.is_dir() or path.is_file():
                break
        else:
            raise ImportError(f"no module named '{name}'")
        package = name if stem.is_dir() else name.rpartition(".")[0]
        members = {"__builtins__": self._builtins, "__file__": str(path), "__package__": package}
        module = self.modules[name] = _module(name, members)
        if is_firmware:
            exec(_compile(path), vars(module))
        elif path.is_file():
            on_board = path.relative_to(root).as_posix()
            exec(
                compile(path.read_text("utf-8"), on_board, "exec", _LAZY_ANNOTATIONS), vars(module)
            )
