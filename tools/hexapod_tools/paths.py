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
