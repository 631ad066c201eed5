"""Compiling the firmware to be frozen. It is packed, as even a frozen module's globals take RAM."""

import ast
from collections.abc import Iterator

from hexapod_tools import paths
from hexapod_tools.board import mpy
from hexapod_tools.board.build import frozen_package
from hexapod_tools.image.esp import ImageError
from hexapod_tools.image.patch import STOCK_PREFIX
from hexapod_tools.pack.modules import parse

# MicroPython runs this at every reset, and its own mounts the file system. A folder `hexapod` there
# would hide the frozen package from then on, so the package is imported first.
_BOOT = f"""
__import__("hexapod")
from {STOCK_PREFIX}_boot import *
"""


def _assignments(body: Iterator[ast.AST] | list[ast.stmt]) -> dict[str, ast.expr]:
    found = (node for node in body if isinstance(node, ast.Assign))
    return {ast.unparse(node.targets[0]): node.value for node in found}


def _writes_to_literals(tree: ast.Module) -> Iterator[ast.Subscript]:
    """Viper code can write through a pointer to anything, but a frozen literal is in the flash."""
    for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        values = _assignments(tree.body) | _assignments(ast.walk(function))

        def value_of(node: ast.expr, values: dict[str, ast.expr] = values) -> ast.expr:
            return values.get(ast.unparse(node), node)

        for node in ast.walk(function):
            if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store):
                match value_of(node.value):
                    case ast.Call(ast.Name("ptr8" | "ptr16" | "ptr32"), [items]):
                        if isinstance(value_of(items), ast.Constant):
                            yield node


def compile_frozen(source: str, name: str) -> bytes:
    return mpy.compile_source(
        mpy.with_decorators(source, mpy.VIPER_MARK), name, mpy.ESP32, mpy.NO_ASSERTS
    )


def compile_firmware() -> dict[str, bytes]:
    """Each module's .mpy, by the name that a source file for it would have."""
    for name, path in paths.firmware_sources().items():
        for node in _writes_to_literals(parse(path.read_text("utf-8"), name)):
            raise ImageError(
                f"{name}:{node.lineno}: frozen bytes cannot be changed; use a bytearray"
            )
    files = frozen_package()
    modules = {name.removesuffix(".mpy"): files[name] for name in files if name.endswith(".mpy")}
    found = {f"hexapod/{name}.py": data for name, data in sorted(modules.items())}
    return {"_boot.py": compile_frozen(_BOOT, "_boot.py")} | found
