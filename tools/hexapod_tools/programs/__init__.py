"""The builder's folder of programs: finding it, checking it, and what of it goes on a board."""

import re
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from hexapod_tools import paths
from hexapod_tools.client import script
from hexapod_tools.errors import FileError
from hexapod_tools.programs import blocking, names
from hexapod_tools.programs.python import Module, check_module, compile_file
from hexapod_tools.programs.values import Values

FOLDER = "hexapod/programs"  # on the board; the firmware's player looks there

_NAME = re.compile(r"(?!-?[0-9]+$)[a-z0-9_-]{1,24}")  # a reply would give digits alone as a number
_MOST_PROGRAMS = 40  # so that the reply to `play` is at most a KB
_MOST_BYTES = 2**20  # half of a 4 MB board's file system


@dataclass
class Programs:
    playable: list[str] = field(default_factory=list)  # files, such as "wave.py"
    steps: dict[str, str] = field(default_factory=dict)  # of each script, by its file
    modules: dict[str, Module] = field(default_factory=dict)  # Python programs and their helpers
    warnings: list[str] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return [_name_of(file) for file in self.playable]

    @cached_property
    def values(self) -> Values:
        return Values({file: module.tree for file, module in self.modules.items()})

    def files_of(self, programs: Container[str]) -> list[str]:
        """The Python files of the programs with these names, and all that those import."""
        files = [file for file in self.modules if file in self.playable]
        files = [file for file in files if _name_of(file) in programs]
        for file in files:  # which grows
            imports = self.modules[file].imports
            others = (other for other in self.modules if other not in files)
            files += [other for other in others if Path(Path(other).parts[0]).stem in imports]
        return files

    def script_files(self) -> dict[str, bytes]:
        return {
            f"{FOLDER}/{file.removesuffix('.txt')}.steps": text.encode()
            for file, text in self.steps.items()
        }

    def board_files(self) -> dict[str, bytes]:
        return self.script_files() | {
            f"{FOLDER}/{file.removesuffix('.py')}.mpy": module.compiled
            for file, module in self.modules.items()
        }


class _Room:
    """Adds up what the files take once built, and refuses the folder as soon as it is too much."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._sizes, self.left = folder, Counter[Path](), _MOST_BYTES

    def take(self, path: Path, size: int) -> None:
        self._sizes[path] = size
        self.left -= size
        if self.left < 0:
            ((largest, _),) = self._sizes.most_common(1)
            limit = f"a robot takes {_MOST_BYTES // 1024} KB of programs once they are built"
            raise FileError(f"{self._folder}: too large: {limit}; shorten or remove {largest}")


def _name_of(file: str) -> str:
    return Path(file).stem.lower()


def find_folder(*own_files: str) -> Path:
    """`programs` beside the first of these files that has one; or else here; or the shipped."""
    places = [Path(file).parent for file in own_files if Path(file).is_file()] + [Path()]
    return next((at / "programs" for at in places if (at / "programs").is_dir()), paths.EXAMPLES)


def _files_in(folder: Path, suffix: str, below: bool = False) -> dict[str, Path]:
    """By their names on the board. Editors and macOS leave hidden files, which are passed over."""
    found: dict[str, Path] = {}
    for path in sorted(folder.rglob("*") if below else folder.iterdir()):
        inside = path.relative_to(folder)
        hidden = any(part.startswith((".", "~")) for part in inside.parts)
        if path.suffix.lower() == suffix and path.is_file() and not hidden:
            if found.setdefault(inside.with_suffix(suffix).as_posix(), path) is not path:
                raise FileError(f"{path}: another file differs from this only in its capitals")
    return found


def _read_modules(folder: Path, room: _Room) -> dict[str, Module]:
    """The .py files at the top, and those of each folder that one of them imports."""
    modules: dict[str, Module] = {}
    waiting = _files_in(folder, ".py")
    while waiting:
        compiled = {}
        for file, path in waiting.items():
            compiled[file] = compile_file(path, f"{FOLDER}/{file}")
            room.take(path, len(compiled[file].code))
        modules |= {file: check_module(path, compiled[file]) for file, path in waiting.items()}
        waiting = {
            f"{name}/{file}": path
            for name in sorted({name for file in waiting for name in modules[file].imports})
            if (folder / name).is_dir()
            for file, path in _files_in(folder / name, ".py", below=True).items()
            if f"{name}/{file}" not in modules
        }
    return dict(sorted(modules.items()))


def _refuse_too_many(folder: Path, count: int) -> None:
    if count > _MOST_PROGRAMS:
        raise FileError(f"{folder}: {count} programs, and a robot takes {_MOST_PROGRAMS}")


def _naming_mistakes(folder: Path, playable: list[str]) -> list[str]:
    mistakes, taken = [], {}
    for file in playable:
        name = _name_of(file)
        if not _NAME.fullmatch(name):
            rule = "up to 24 of a to z, 0 to 9, - and _, and not only a number"
            mistakes.append(f"{folder / file}: rename it: a program's name is {rule}")
        elif (first := taken.setdefault(name, file)) != file:
            mistakes.append(f"{folder / file}: rename it: `play {name}` is {first}")
    return mistakes


def read_programs(folder: Path) -> Programs:
    """Raises a FileError that lists the mistakes, by file and line."""
    if not folder.is_dir():
        raise FileError(f"{folder}: no such folder; --programs takes the one that holds them")
    # Sizes come first, as checking is slow.
    scripts, room = _files_in(folder, ".txt"), _Room(folder)
    _refuse_too_many(folder, len(scripts))
    for path in scripts.values():
        room.take(path, script.built_size(path, room.left))
    modules = _read_modules(folder, room)
    mains = [file for file, module in modules.items() if module.has_main and "/" not in file]
    programs = Programs(sorted([*scripts, *mains], key=_name_of), modules=modules)
    _refuse_too_many(folder, len(programs.playable))
    mistakes = _naming_mistakes(folder, programs.playable)
    for file, problem, is_mistake in (
        *names.clashes(modules),
        *blocking.calls(programs.values, mains),
    ):
        (mistakes if is_mistake else programs.warnings).append(f"{folder / file}: {problem}")
    mistakes += [mistake for module in modules.values() for mistake in module.mistakes]
    for file, path in scripts.items():
        if len(mistakes) <= script.MOST_SHOWN:
            checked = script.check(path, programs.names)
            mistakes += checked.mistakes
            programs.steps[file] = "".join(line.built for line in checked.lines)
    if mistakes:
        heading = f"the programs in {folder} have mistakes"
        raise FileError("\n".join([heading, *script.screenful(mistakes)]))
    imported = {name for module in modules.values() for name in module.imports}
    for file in modules:
        if "/" not in file and file not in mains and file.removesuffix(".py") not in imported:
            lack = "it has no `async def main(robot)` to play, and no program imports it"
            programs.warnings.append(f"{folder / file}: {lack}")
    return programs
