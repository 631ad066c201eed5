"""The builder's folder of programs: finding it, checking it, and what of it goes on a board."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from hexapod_tools import paths
from hexapod_tools.client import script
from hexapod_tools.errors import FileError
from hexapod_tools.programs.python import Module, read_module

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


def _read_modules(folder: Path) -> dict[str, Module]:
    """The .py files at the top, and those of each folder that one of them imports."""
    modules: dict[str, Module] = {}
    waiting = _files_in(folder, ".py")
    while waiting:
        file, path = waiting.popitem()
        modules[file] = module = read_module(path, f"{FOLDER}/{file}", "/" not in file)
        for name in module.imports:
            if (folder / name).is_dir():
                inside = _files_in(folder / name, ".py", below=True).items()
                waiting |= {f"{name}/{f}": at for f, at in inside if f"{name}/{f}" not in modules}
    return dict(sorted(modules.items()))


def _naming_mistakes(folder: Path, playable: list[str]) -> list[str]:
    mistakes, taken = [], {}
    for file in playable:
        name = _name_of(file)
        if not _NAME.fullmatch(name):
            rule = "up to 24 of a to z, 0 to 9, - and _, and not only a number"
            mistakes.append(f"{folder / file}: rename it: a program's name is {rule}")
        elif (first := taken.setdefault(name, file)) != file:
            mistakes.append(f"{folder / file}: rename it: `play {name}` is {first}")
    if len(playable) > _MOST_PROGRAMS:
        mistakes.append(f"{folder}: {len(playable)} programs, and a robot takes {_MOST_PROGRAMS}")
    return mistakes


def read_programs(folder: Path) -> Programs:
    """Raises a FileError that lists every mistake, by file and line."""
    if not folder.is_dir():
        raise FileError(f"{folder}: no such folder; --programs takes the one that holds them")
    modules, scripts = _read_modules(folder), _files_in(folder, ".txt")
    mains = [file for file, module in modules.items() if module.has_main and "/" not in file]
    programs = Programs(sorted([*scripts, *mains], key=_name_of), modules=modules)
    mistakes = _naming_mistakes(folder, programs.playable)
    mistakes += [mistake for module in modules.values() for mistake in module.mistakes]
    for file, path in scripts.items():
        checked = script.check(path, programs.names)
        mistakes += checked.mistakes
        programs.steps[file] = "".join(f"{line.number} {line.plain}\n" for line in checked.lines)
    if (size := sum(map(len, programs.board_files().values()))) > _MOST_BYTES:
        mistakes.append(f"{folder}: {size // 1024} KB when built, and a robot takes 1024 KB")
    if mistakes:
        raise FileError("\n".join([f"the programs in {folder} have mistakes", *mistakes]))
    imported = {name for module in modules.values() for name in module.imports}
    for file in modules:
        if "/" not in file and file not in mains and file.removesuffix(".py") not in imported:
            lack = "it has no `async def main(robot)` to play, and no program imports it"
            programs.warnings.append(f"{folder / file}: {lack}")
    return programs
