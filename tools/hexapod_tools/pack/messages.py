"""Leaving the firmware's messages in flash, where each is read when it is needed."""

import ast
import re

from hexapod_tools.pack.modules import place_of

FILE = "hexapod/messages.txt"  # on the board
READER = "stored_text"  # in the firmware's native.py
_LEAST_LETTERS = 11  # a shorter text becomes a name, which takes less RAM than the call would
# These files' replies are seldom asked for, so they need not be quick.
_UNHURRIED = re.compile(r"features.calibration|commands.info\.py|core.parse\.py")


def is_prose(node: ast.Constant) -> bool:
    """Not a pattern for the fields of a report, which must be quick to make."""
    text = node.value
    if not isinstance(text, str) or len(text) < _LEAST_LETTERS:
        return False
    return not re.search("=%|=$", text) or bool(_UNHURRIED.search(place_of(node)))


class Messages(ast.NodeTransformer):
    def __init__(self) -> None:
        self.data = b""  # of the file

    def take_from(self, tree: ast.Module) -> None:
        self._is_used = False
        self.visit(tree)
        if self._is_used:
            tree.body[:0] = ast.parse(f"from hexapod.native import {READER}").body

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if not is_prose(node):
            return node
        text, self._is_used = str(node.value).encode(), True
        self.data += b"" if text in self.data else text + b"\n"
        return ast.parse(f"{READER}({self.data.index(text)}, {len(text)})", mode="eval").body

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        is_docstring = isinstance(node.value, ast.Constant)
        return node if is_docstring else self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        is_kept = ast.unparse(node.func) in ("const", "__import__")  # flat.py renames the second's
        return node if is_kept else self.generic_visit(node)

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        return node

    def generic_visit(self, node: ast.AST) -> ast.AST:
        """An annotation is never evaluated, and would only make the file longer."""
        kept = {key: vars(node).pop(key) for key in ("annotation", "returns") if key in vars(node)}
        super().generic_visit(node)
        vars(node).update(kept)
        return node
