"""The page as a few files. A browser would fetch its thirty files six at a time, and the requests
alone would take more RAM than the chip has to spare.

The modules are joined, each in a scope of its own. That needs no more of them than the page's own
habits: `import { a, b } from "./c.js"`, and `export` before a declaration. The rest is refused.
"""

import graphlib
import re
from pathlib import Path

from hexapod_tools.errors import ToolError

_IMPORT = re.compile(r'^import (\{[\w\s,$]*\}) from "\./([\w.-]+)";$', re.MULTILINE)
_EXPORT = re.compile(
    r"^export ((?:async function|function|class|const) \[?([\w$]+(?:, [\w$]+)*))", re.M
)
_STYLE_SHEET = re.compile(r' *<link rel="stylesheet" href="([\w.-]+)">\n')
_MAIN = "main.js"
_WHOLE = ("icon.svg", "manifest.webmanifest")


def _scoped(path: Path, text: str) -> str:
    exported = ", ".join(name for _, name in _EXPORT.findall(text))
    text = _EXPORT.sub(r"\1", _IMPORT.sub(r'const \1 = modules["\2"];', text))
    if odd := re.search(r"^(import|export)\b.*", text, re.MULTILINE):
        forms = '`import { a } from "./b.js";`, and `export` before a function, class or const'
        raise ToolError(f"{path}: the robot's copy cannot have `{odd[0]}`; use {forms}")
    return (
        f'modules["{path.name}"] = await (async () => {{\n{text}return {{ {exported} }};\n}})();\n'
    )


def _script(folder: Path) -> str:
    texts, waiting = {}, [_MAIN]
    needs: dict[str, list[str]] = {}
    while waiting:
        name = waiting.pop()
        texts[name] = (folder / name).read_text("utf-8")
        needs[name] = [needed for _, needed in _IMPORT.findall(texts[name])]
        waiting += [needed for needed in needs[name] if needed not in texts]
    try:
        order = list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        raise ToolError(f"{folder}: imports go in a circle: {', '.join(error.args[1])}") from error
    return "const modules = {};\n" + "".join(_scoped(folder / name, texts[name]) for name in order)


def bundle(folder: Path) -> dict[str, bytes]:
    """Each file by its name."""
    html = (folder / "index.html").read_text("utf-8")
    sheets = _STYLE_SHEET.findall(html)
    html = _STYLE_SHEET.sub(lambda link: link[0] if link[1] == sheets[0] else "", html)
    return {
        "index.html": html.replace("<html ", "<html data-on-robot ", 1).encode(),
        sheets[0]: b"".join((folder / name).read_bytes() for name in sheets),
        _MAIN: _script(folder).encode(),
        **{name: (folder / name).read_bytes() for name in _WHOLE},
    }
