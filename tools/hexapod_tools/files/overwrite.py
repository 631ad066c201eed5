"""The one way in which the tools write a file: whole or not at all, and losing no user's work."""

import contextlib
import filecmp
import itertools
import os
import secrets
import shutil
import sys
from collections.abc import Callable, Container, Iterator
from pathlib import Path
from typing import TextIO

from hexapod_tools.errors import FileError

# Given the start of the old file: is it the tool's own output, which may simply be replaced?
IsOurs = Callable[[bytes], bool]
_LOOK_BYTES = 8_000_000  # more than any output but a trace, which is known by its first line


def never(_old: bytes) -> bool:
    return False


def spare_name(name: str, taken: Container[str]) -> str:
    """Where a file that is in the way goes: NAME.old1, NAME.old2 and so on."""
    return next(spare for n in itertools.count(1) if (spare := f"{name}.old{n}") not in taken)


def write(path: Path, data: bytes, is_ours: IsOurs = never) -> None:
    with _draft_of(path, is_ours) as draft:
        draft.write_bytes(data)


@contextlib.contextmanager
def stream(path: Path, is_ours: IsOurs = never) -> Iterator[TextIO]:
    """A text file to fill over time. After Ctrl-C, what has been written so far is the file."""
    interrupt = None
    with _draft_of(path, is_ours) as draft, draft.open("w", newline="") as file:
        try:
            yield file
        except (KeyboardInterrupt, SystemExit) as error:
            interrupt = error
    if interrupt:
        raise interrupt


@contextlib.contextmanager
def _draft_of(path: Path, is_ours: IsOurs) -> Iterator[Path]:
    """A file to write, which takes the place of `path` in one step if the block ends well."""
    draft = None
    try:
        if path.exists() and not path.is_file():  # /dev/stdout or a pipe: nothing to lose
            yield path
            return
        target = Path(os.path.realpath(path))  # a link stays a link
        if target.exists() and not os.access(target, os.W_OK):
            raise FileError(f"{path} is read-only; give another name")
        draft = target.with_name(f"{target.name}.{secrets.token_hex(3)}.part")
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())  # a full disk may show only now
        if target.exists():
            shutil.copymode(target, draft)
            _keep_old(target, draft, is_ours, path)
        draft.replace(target)
    except OSError as error:
        if error.filename and str(error.filename) not in (str(draft), str(path)):
            raise  # about some other file, which it names
        raise FileError(f"{path}: {error.strerror or error}") from error
    finally:
        if draft:
            with contextlib.suppress(OSError):
                draft.unlink()


def _keep_old(target: Path, draft: Path, is_ours: IsOurs, shown: Path) -> None:
    with target.open("rb") as file:
        old = file.read(_LOOK_BYTES)
    if not old or is_ours(old) or filecmp.cmp(target, draft, shallow=False):
        return
    spare = target.with_name(spare_name(target.name, os.listdir(target.parent)))
    shutil.copy2(target, spare)  # not a rename: if the next step fails, it is still in its place
    where = spare if shown.is_symlink() else shown.with_name(spare.name)
    print(f"{shown} held something else, which is kept as {where}.", file=sys.stderr)
