"""Where the firmware and the board files are: in a checkout, or inside the installed package."""

from pathlib import Path

import hexapod

TOOLS = Path(__file__).resolve().parent
_ROOT = TOOLS / "data" if (TOOLS / "data").is_dir() else TOOLS.parent.parent

PACKAGE = Path(hexapod.__file__).resolve().parent
MAIN = _ROOT / "firmware" / "main.py"
ROBOTS = _ROOT / "boards" / "robots"
WIRINGS = _ROOT / "boards" / "wiring"
EXAMPLES = _ROOT / "examples"


def firmware_sources() -> dict[str, Path]:
    """In order, by the names that they have on a board, such as "hexapod/app.py"."""
    found = {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}
    return {f"hexapod/{name}": found[name] for name in sorted(found)}
