"""Functions marked `# once`, which delete themselves as they are called: start-up code is RAM."""

import ast
import re

_MARK = "once"


def marked(source: str) -> str:
    """With each such comment as a decorator, which the tree keeps, and packing leaves alone."""
    return re.sub(rf"(?m)^( *)# {_MARK}$", rf"\1@'{_MARK}'", source)


def _take_mark(node: ast.stmt) -> bool:
    decorators = getattr(node, "decorator_list", [])
    marks = [each for each in decorators if isinstance(each, ast.Constant)]
    for mark in marks:
        decorators.remove(mark)
    return bool(marks)


def apply(tree: ast.Module) -> None:
    """Remove the marks. Each such function starts by clearing its name."""
    classes = [node for node in tree.body if isinstance(node, ast.ClassDef)]
    for owner in (tree, *classes):
        for node in owner.body:
            if isinstance(node, ast.FunctionDef) and _take_mark(node):
                # Not `del`, after which MicroPython's table would still point at the function.
                if isinstance(owner, ast.ClassDef):
                    forgetting = f"{owner.name}.{node.name} = None"
                else:
                    forgetting = f"global {node.name}; {node.name} = None"
                node.body[:0] = ast.parse(forgetting).body
