"""The code in docs/programs.md, by the file names that the page gives it."""

import re

from rig import ROOT

_PAGE = (ROOT / "docs" / "programs.md").read_text()
FILES = dict(re.findall(r"`programs/([\w-]+\.\w+)`[^`]*?```\w+\n(.*?)```", _PAGE, re.DOTALL))
BUTTON = re.findall(r"```toml\n(.*?)```", _PAGE, re.DOTALL)[0]
ECHO_PIN = 19
