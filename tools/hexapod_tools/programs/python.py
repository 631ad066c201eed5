"""Checking and compiling one of the builder's Python files."""

import ast
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hexapod_tools.board import mpy
from hexapod_tools.errors import FileError
from hexapod_tools.files.text import read_text

_LARGEST = 2**20  # bytes; the board's RAM ends long before this
_AWAITED = ("send", "wait", "sleep")


class Compiled(NamedTuple):
    source: str
    code: bytes
    error: mpy.CompileError | None


class Module(NamedTuple):
    source: str
    compiled: bytes
    tree: ast.Module
    has_main: bool
    imports: set[str]  # the first word of each
    mistakes: list[str]


def _imports(tree: ast.Module) -> Iterator[tuple[int, str]]:
    for node in ast.walk(tree):
        match node:
            case ast.Import(aliases):
                yield from ((node.lineno, each.name.split(".")[0]) for each in aliases)
            case ast.ImportFrom(str(name), _, 0):
                yield node.lineno, name.split(".")[0]


def _traps(tree: ast.Module) -> Iterator[tuple[int, str]]:
    """What would compile, and then quietly do nothing or fail obscurely."""
    for line, name in _imports(tree):
        if name in ("asyncio", "uasyncio"):
            yield line, "programs do not run under asyncio; use `await robot.sleep(seconds)`"
    coroutines = {node.name for node in tree.body if isinstance(node, ast.AsyncFunctionDef)}
    for node in ast.walk(tree):
        match node:
            case ast.Expr(ast.Call(ast.Attribute(ast.Name("robot"), word))) if word in _AWAITED:
                yield node.lineno, f"this does nothing without `await`: await robot.{word}(...)"
            case ast.Expr(ast.Call(ast.Name(name))) if name in coroutines:
                yield node.lineno, f"this does nothing without `await`: await {name}(...)"
            case ast.FunctionDef("main", ast.arguments(args=[_])) if node in tree.body:
                yield node.lineno, "write `async def main(robot):`"
            case ast.AsyncFunctionDef("main", ast.arguments(args=[], posonlyargs=[], vararg=None)):
                yield node.lineno, "write `async def main(robot):`"


def _has_main(tree: ast.Module) -> bool:
    return any(isinstance(node, ast.AsyncFunctionDef) and node.name == "main" for node in tree.body)


def compile_file(path: Path, board_name: str) -> Compiled:
    """Quick, beside `check_module`, so that what is too large is refused before that."""
    source = read_text(path, _LARGEST)
    try:
        code = mpy.compile_source(source, board_name, mpy.ESP32, mpy.AS_WRITTEN)
    except mpy.CompileError as error:
        if str(error).startswith("MemoryError"):
            cure = "a robot has no RAM for so much code or data"
            raise FileError(f"{path}: too large for MicroPython to compile; {cure}") from error
        return Compiled(source, b"", error)
    return Compiled(source, code, None)


def check_module(path: Path, compiled: Compiled) -> Module:
    source, code, failure = compiled
    tree, found = ast.Module([], []), []
    try:
        with warnings.catch_warnings(action="ignore"):  # about CPython, where it will not run
            tree = ast.parse(source)
        found += sorted(_traps(tree))
        if failure:  # only now, as CPython has the clearer words for a mistake that both find
            found.append((failure.line or 1, f"MicroPython cannot compile this: {failure}"))
    except SyntaxError as error:
        found.append((error.lineno or 1, error.msg))
    except (ValueError, RecursionError, MemoryError):  # null bytes, or nesting without end
        found.append((1, "this cannot be read as Python"))
    mistakes = [f"{path}: line {line}: {problem}" for line, problem in found]
    imports = {name for _, name in _imports(tree)}
    return Module(source, code, tree, _has_main(tree), imports, mistakes)
