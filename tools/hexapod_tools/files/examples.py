"""The shipped scripts, which can be named from any folder."""

from pathlib import Path

from hexapod_tools import paths
from hexapod_tools.errors import FileError

EXAMPLES = {path.stem: path for path in sorted(paths.EXAMPLES.glob("*.txt"))}


def find_script(path: Path) -> Path:
    """The user's file if there is one; or else a shipped script, as NAME or examples/NAME.txt."""
    if path.exists() and not path.is_dir():
        return path
    for name, shipped in EXAMPLES.items():
        # Not NAME.txt, which is more likely the user's own script, in another folder.
        if path.as_posix().lower() in (name, f"examples/{name}.txt"):
            return shipped
    if path.is_dir():
        return path  # reading it says so
    raise FileError(f"{path}: no such file or script; the scripts are {', '.join(EXAMPLES)}")
