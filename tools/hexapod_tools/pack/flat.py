"""Putting every packed file straight in the folder `hexapod`.

On the board each folder is a module, which takes RAM, and makes every import below it slower.
"""

import ast
from collections.abc import Collection

from hexapod_tools.pack.modules import PackError


def flat_name(module: str) -> str:
    """The firmware's native.import_module does the same."""
    package, dot, rest = module.partition(".")
    return package + dot + rest.replace(".", "_")


def flatten(tree: ast.Module, files: Collection[str]) -> None:
    """Change the imports of `files`, which are dotted names, to suit."""
    for node in ast.walk(tree):
        match node:
            case ast.Call(ast.Name("__import__"), [ast.Constant(str(name)) as argument]):
                argument.value = flat_name(name)
            case ast.ImportFrom(str(package), aliases) if package.startswith("hexapod."):
                whole = [each for each in aliases if f"{package}.{each.name}" in files]
                if whole and whole != aliases:
                    raise PackError(node, "import a module and a name in two statements")
                for each in whole:
                    each.asname = each.asname or each.name
                    each.name = flat_name(f"{package}.{each.name}").removeprefix("hexapod.")
                node.module = "hexapod" if whole else flat_name(package)
