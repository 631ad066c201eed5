"""The name of a build, which `info` gives. It changes with any edit to the firmware's source."""

import hashlib

from hexapod import __version__
from hexapod_tools import paths


def build_name() -> str:
    """Such as 0.1.0-1a2b3c4d. It is the same on any computer, whatever its line endings."""
    digest = hashlib.sha256()
    files = {path.relative_to(paths.PACKAGE).as_posix() for path in paths.PACKAGE.rglob("*.py")}
    for file in sorted(files):
        digest.update(f"{file}\0{(paths.PACKAGE / file).read_text('utf-8')}\0".encode())
    return f"{__version__}-{digest.hexdigest()[:8]}"


def stamped(source: str, frozen: bool = False, packed: bool = False) -> str:
    """The text of hexapod/__init__.py, with its blanks filled in."""
    source = source.replace('__build__ = "source"', f'__build__ = "{build_name()}"')
    source = source.replace("__frozen__ = False", f"__frozen__ = {frozen}")
    return source.replace("__packed__ = False", f"__packed__ = {packed}")
