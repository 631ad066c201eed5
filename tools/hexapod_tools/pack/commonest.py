"""Putting a file's commonest names first: 128 take one byte at each use, and the rest take two."""

import ast
from collections import Counter
from collections.abc import Iterator

from hexapod_tools.pack import messages

LONGEST_WORD = 10  # the longest text that the compiler makes a name of
_CHEAP_NAMES = 124  # the compiler's own come before them


def _without_annotations(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    for field, value in ast.iter_fields(node):
        if field not in ("annotation", "returns", "decorator_list"):
            for child in value if isinstance(value, list) else [value]:
                yield from _without_annotations(child) if isinstance(child, ast.AST) else ()


def _uses(function: ast.FunctionDef) -> Iterator[str]:
    """Each name in a function's bytecode. A local variable has none there, nor has a constant."""
    nodes = list(_without_annotations(function))
    variables = [node for node in nodes if isinstance(node, ast.Name)]
    arguments = [node.arg for node in nodes if isinstance(node, ast.arg)]
    local = {*arguments, *[node.id for node in variables if isinstance(node.ctx, ast.Store)]}
    yield from [function.name, *arguments]
    for node in variables:
        if node.id not in local and not node.id.startswith("_CONSTANT_"):
            yield node.id
    for node in nodes:
        if isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.ListComp):
            yield from ("<listcomp>", "*")  # a function of its own, and its argument
        elif isinstance(node, ast.Constant) and messages.is_prose(node):
            yield messages.READER
        elif isinstance(node, ast.Constant) and len(str(node.value)) <= LONGEST_WORD:
            yield from [node.value] if isinstance(node.value, str) else []


def commonest_first(body: list[ast.stmt]) -> list[ast.stmt]:
    """A statement that does nothing but name them. Only functions count: the rest runs once."""
    members = [each for top in body if isinstance(top, ast.ClassDef) for each in top.body]
    functions = [node for node in body + members if isinstance(node, ast.FunctionDef)]
    counts = Counter(name for function in functions for name in _uses(function))
    names = [name for name, _ in counts.most_common(_CHEAP_NAMES)]
    named = [repr(name) if len(name) <= LONGEST_WORD else f"__name__.{name}" for name in names]
    return ast.parse(f"if not __name__: [{', '.join(named)}]").body
