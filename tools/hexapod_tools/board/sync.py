"""Bringing a board's files up to date with a build, and losing none of its owner's."""

import math
from collections.abc import Collection
from pathlib import PurePosixPath
from typing import NamedTuple

from rich.progress import track

from hexapod_tools import paths
from hexapod_tools.board import ownership
from hexapod_tools.board.repl import DRAFT, Repl
from hexapod_tools.errors import ToolError
from hexapod_tools.files import outputs, overwrite
from hexapod_tools.programs import FOLDER as PROGRAMS

_MAIN = "main.py"
_WAITING_MAIN = "main.new"
_LIBRARY = "lib/hexapod"  # where mip puts the files of package.json; the firmware's are found first
# The board's file system is littlefs.
_LINK_BYTES = 8  # of each block of a file, on average, lead to the others
_INLINE_BYTES = 512  # a file up to this size may have no block of its own
_FOLDER_BLOCKS = 2
_SPARE_BLOCKS = 6  # for a folder that outgrows its own, and for saving the calibration afterwards


class Changes(NamedTuple):
    """Files by their names on the board. The name of an empty folder ends with a slash."""

    set_aside: list[str]  # the owner's, which are in the way
    remove: list[str]  # left from an earlier build
    write: list[str]


def _folders_of(names: Collection[str]) -> set[str]:
    return {str(folder) for name in names for folder in PurePosixPath(name).parents[:-1]}


def _in_the_way(names: Collection[str], files: Collection[str]) -> set[str]:
    """Those that have a name which the build needs, or that of a module.

    MicroPython takes a folder or a source file in place of a compiled module. With the frozen
    image it would pass over an edited copy of the source, without a word.
    """
    modules = {source.removesuffix(".py") for source in paths.firmware_sources()}
    modules |= {file.removesuffix(".mpy") for file in files if file.endswith(".mpy")}
    as_files = {*files, *_folders_of(files), _WAITING_MAIN, *(f"{each}.py" for each in modules)}
    as_folders = tuple(f"{each}/" for each in (*modules, *files))
    return {name for name in names if name in as_files or name.startswith(as_folders)}


def _plan(board: Repl, present: Collection[str], files: dict[str, bytes]) -> Changes:
    changes = Changes([], [], board.differing(files))
    others = [name for name in present if name not in files or name in changes.write]
    ours = _ours(board, [name for name in others if not name.endswith("/")])
    in_the_way = _in_the_way(others, files)
    for name in others:
        if name.endswith("/"):
            if ownership.is_our_folder(name) or name in in_the_way:
                changes.remove.append(name)
        elif name not in ours:
            if name in in_the_way:
                changes.set_aside.append(name)
        elif name not in (*files, _WAITING_MAIN):
            changes.remove.append(name)
    return changes


def _ours(board: Repl, names: list[str]) -> set[str]:
    inside = [name for name in names if name.startswith("hexapod/")]
    found = ownership.ours({name: board.read_ends(name, ownership.ENDS) for name in inside})
    at_the_top = {
        _MAIN: outputs.is_main,
        _WAITING_MAIN: outputs.is_main,
        "settings.json": outputs.is_settings,
    }
    found |= {name for name in at_the_top.keys() & names if at_the_top[name](board.read(name))}
    return found | {DRAFT}


def _check_room(
    board: Repl, sizes: dict[str, int], files: dict[str, bytes], changes: Changes
) -> None:
    """Each file is written in full before the one that it replaces goes."""
    block, free = board.room()

    def freed(name: str) -> int:
        size = 0 if name in changes.set_aside else sizes.get(name, 0)
        return math.ceil(size / block) if size > _INLINE_BYTES else 0

    used = _FOLDER_BLOCKS * len(_folders_of(files) - _folders_of(sizes))
    used -= sum(map(freed, changes.remove))
    most = used
    for name in changes.write:
        used += math.ceil(len(files[name]) / (block - _LINK_BYTES))
        most = max(most, used)
        used -= freed(name)
    if (lack := max(most, 0) + _SPARE_BLOCKS - free) > 0:
        raise ToolError(
            f"the board's file system is too full: it has {free * block // 1024} KB free, and needs"
            f" {lack * block // 1024} KB more. Nothing on it has been changed. Make room with"
            " `mpremote ls` and `mpremote rm`, or flash fewer programs"
        )


def _set_aside(board: Repl, name: str) -> None:
    """At the top, as a folder that stayed behind in `hexapod` could hide a module."""
    spare = overwrite.spare_name(name.replace("/", "-"), board.files(""))
    board.move(name, spare)
    print(f"The board's own {name} is now {spare}.")


def sync(board: Repl, files: dict[str, bytes]) -> None:
    """Only the files that differ are copied, so that a change to a program is quick."""
    sizes = board.files("") | board.files("hexapod")
    changes = _plan(board, sizes, files)
    _check_room(board, sizes, files, changes)
    if board.files(_LIBRARY):
        print(f"The board's own {_LIBRARY} stays, but imports will get the firmware's copy.")

    for name in changes.set_aside:
        _set_aside(board, name)
    # Only main.py starts the firmware. It is away while the files change, so a board with half of
    # them boots to a prompt with its servos limp.
    if _MAIN in sizes and _MAIN not in changes.set_aside:
        board.move(_MAIN, _WAITING_MAIN)
    for name in changes.remove:
        if name.startswith(f"{PROGRAMS}/") and not name.endswith("/"):
            gone = PurePosixPath(name).relative_to(PROGRAMS).with_suffix("")
            print(f"Taking {gone} off the board, as it is not among the programs now.")
        board.remove(name)
    for name in track(changes.write, "Copying"):
        board.write(_WAITING_MAIN if name == _MAIN else name, files[name])
    board.move(_WAITING_MAIN, _MAIN)
    same = "; the rest match" * (len(changes.write) < len(files))
    print(f"Copied {len(changes.write)} of {len(files)} files{same}.")
