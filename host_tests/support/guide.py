"""The code in docs/programs.md and docs/sonar.md, by the file names that the pages give it."""

import re

from rig import ROOT

_PROGRAMS, _SONAR = ((ROOT / "docs" / name).read_text() for name in ("programs.md", "sonar.md"))
FILES = {
    name: code
    for page in (_PROGRAMS, _SONAR)
    for name, code in re.findall(r"`programs/([\w-]+\.\w+)`[^`]*?```\w+\n(.*?)```", page, re.DOTALL)
}
BUTTON = re.findall(r"```toml\n(\[button\].*?)```", _PROGRAMS, re.DOTALL)[0]
SONAR_PINS = TRIGGER_PIN, ECHO_PIN = 18, 19
