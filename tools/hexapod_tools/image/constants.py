"""Putting each constant in wherever it is used, as every global of a frozen module takes RAM.

Each line keeps its number, so that a traceback is true of the source.
"""

import ast
from collections.abc import Iterator
from typing import NamedTuple

from hexapod_tools.pack import AS_WRITTEN
from hexapod_tools.pack.modules import Module, Symbol, origin, parse
from hexapod_tools.pack.scopes import is_read, name_in

_NEVER_NEEDED = ("const", "ptr8", "ptr16", "ptr32")  # the compiler knows these by itself


class _Edit(NamedTuple):
    node: ast.expr | ast.stmt
    text: str  # of one line, to take its place


def _file(module: str) -> str:
    return module.replace(".", "/") + ".py"


class _Firmware:
    def __init__(self, sources: dict[str, str]) -> None:
        names = [name for name in sources if name not in AS_WRITTEN]
        self.modules = {
            name: Module(name, parse(sources[name], _file(name)), names) for name in names
        }

    def value_of(self, symbol: Symbol | None) -> str | None:
        """As it can be written; None if the symbol is no constant."""
        symbol = symbol and origin(symbol, self.modules)
        if not symbol or symbol.name not in self.modules[symbol.module].constants:
            return None
        module = self.modules[symbol.module]
        value = module.constants[symbol.name]
        inner = (node for node in ast.walk(value) if isinstance(node, ast.Name))
        known = {
            node.id: ast.literal_eval(self.value_of(module.symbol(node)) or "") for node in inner
        }
        return ascii(eval(ast.unparse(value), known))

    def edits(self, module: Module) -> Iterator[_Edit]:
        for statement in module.tree.body:
            if statement in module.constant_lines or _is_for_the_type_checker(statement):
                yield _Edit(statement, "")
            elif isinstance(statement, ast.ImportFrom):
                yield _Edit(statement, self._import_without_constants(statement, module))
            else:
                for node in ast.walk(statement):
                    if isinstance(node, ast.Name) and is_read(node) and node in module.scope_of:
                        if value := self.value_of(module.symbol(node)):
                            yield _Edit(node, f"({value})")

    def _import_without_constants(self, statement: ast.ImportFrom, module: Module) -> str:
        names = [(each, name_in(each) or "") for each in statement.names]
        kept = [
            each
            for each, name in names
            if name not in _NEVER_NEEDED and not self.value_of(module.find(name))
        ]
        return ast.unparse(ast.ImportFrom(statement.module, kept, 0)) if kept else ""


def _is_for_the_type_checker(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.If) and name_in(statement.test) == "TYPE_CHECKING"


def _edited(source: str, edits: list[_Edit]) -> str:
    lines = source.encode().split(b"\n")  # ast counts columns in bytes
    for node, text in sorted(edits, key=lambda e: (e.node.lineno, e.node.col_offset), reverse=True):
        first, last = node.lineno - 1, (node.end_lineno or 0) - 1
        new = lines[first][: node.col_offset] + text.encode() + lines[last][node.end_col_offset :]
        lines[first : last + 1] = [new] + [b""] * (last - first)
    return b"\n".join(lines).decode()


def inlined(sources: dict[str, str]) -> dict[str, str]:
    """From the source of each module, by its dotted name. The public ones stay as they are."""
    firmware = _Firmware(sources)
    return sources | {
        name: _edited(sources[name], list(firmware.edits(module)))
        for name, module in firmware.modules.items()
    }
