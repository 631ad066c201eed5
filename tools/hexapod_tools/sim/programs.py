"""The builder's programs, made ready for the simulated board.

Its clock stands still while code computes, so a loop that never awaits would hang the simulator.
Each lap of a program's loops therefore takes a little of that clock's time, as on the chip. Lines
keep their numbers.
"""

import ast
from collections.abc import Iterator
from pathlib import Path

from hexapod_tools.programs import FOLDER, Programs


def _loops(node: ast.AST) -> Iterator[ast.While | ast.For]:
    if isinstance(node, ast.While | ast.For):
        yield node
    decorators = map(ast.unparse, getattr(node, "decorator_list", ()))
    if "micropython.viper" not in decorators:  # its loops are typed, and would not compile
        for child in ast.iter_child_nodes(node):
            yield from _loops(child)


def with_timed_loops(source: str) -> str:
    """`while a:` gets `_lap() and (a)`, and `for a in b:` gets `_laps((b))`. See fakes/laps.py."""
    insertions = []
    for loop in _loops(ast.parse(source)):
        if isinstance(loop, ast.While):
            part, before, after = loop.test, b" _lap() and (", b")"
        else:
            part, before, after = loop.iter, b" _laps((", b"))"
        insertions += [(part.lineno, part.col_offset, before)]
        insertions += [(part.end_lineno, part.end_col_offset, after)]
    lines = source.encode().split(b"\n")  # ast counts columns in bytes
    for line, column, text in sorted(insertions, reverse=True):
        lines[line - 1] = lines[line - 1][:column] + text + lines[line - 1][column:]
    return b"\n".join(lines).decode()


def install(programs: Programs, root: Path) -> None:
    files = programs.script_files() | {
        f"{FOLDER}/{file}": with_timed_loops(module.source).encode()
        for file, module in programs.modules.items()
    }
    for name, data in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(data)
