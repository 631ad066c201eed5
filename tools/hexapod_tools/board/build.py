"""Turning the firmware and a robot's files into the tree that goes on a board."""

import ast
import tempfile
from collections.abc import Callable
from pathlib import Path

from hexapod.core import storage
from hexapod_tools import files, paths
from hexapod_tools.board import commands, line_map, mpy, ownership
from hexapod_tools.board.stamp import stamped
from hexapod_tools.errors import FileError, ToolError
from hexapod_tools.files import outputs, overwrite
from hexapod_tools.files.robot import Robot
from hexapod_tools.files.wiring import Wiring
from hexapod_tools.pack import AS_WRITTEN, flat, messages, once, pack
from hexapod_tools.pack.modules import parse, place_of
from hexapod_tools.programs import Programs
from hexapod_tools.wifi import responses

# Machine code takes RAM that Wi-Fi needs. That of `# native` gains least speed for its 9 KB.
_MARKS_WITH_WIFI = mpy.VIPER_MARK


class _SignedItems(ast.NodeTransformer):
    """64-bit viper reads an item of a ptr32 without its sign. This shifts the sign back in."""

    def __init__(self, function: ast.FunctionDef) -> None:
        self._pointers = {
            ast.unparse(target)
            for node in ast.walk(function)
            if isinstance(node, ast.Assign) and ast.unparse(node.value).startswith("ptr32(")
            for target in node.targets
        }

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        items = ast.unparse(node.value)
        if isinstance(node.ctx, ast.Load) and (items in self._pointers or items[:6] == "ptr32("):
            raised = ast.BinOp(node, ast.LShift(), ast.Constant(32))
            return ast.BinOp(raised, ast.RShift(), ast.Constant(32))
        return node


def _without_type_checking(body: list[ast.stmt]) -> list[ast.stmt]:
    """Imports for the type checker are never run, but their names would still take RAM."""
    kept = []
    for statement in body:
        match statement:
            case ast.If(ast.Name("TYPE_CHECKING")):
                kept += statement.orelse
            case _:
                kept.append(statement)
    flag = [each for each in kept if ast.unparse(each) == "TYPE_CHECKING = False"]
    uses = sum("TYPE_CHECKING" in ast.unparse(each) for each in kept)
    return [each for each in kept if each not in flag or uses > 1]


def _for_the_board(source: str, path: str, arch: str | None, marks: str) -> ast.Module:
    """With no architecture, there is no machine code."""
    if arch:
        source = mpy.with_decorators(source, marks)
    tree = parse(once.marked(source), path)
    tree.body = _without_type_checking(tree.body)
    for node in ast.walk(tree) if arch == "x64" else ():
        if isinstance(node, ast.FunctionDef):
            if "micropython.viper" in map(ast.unparse, node.decorator_list):
                _SignedItems(node).visit(node)
    return tree


def _text(tree: ast.Module) -> str:
    """ast.unparse, but not `a, b = (c, d)`: with the brackets, MicroPython would make a tuple.

    Docstrings are cut to nothing, as each line that code skips can take RAM.
    """
    for node in ast.walk(tree):
        match node:
            case ast.Expr(ast.Constant(str()) as docstring):
                docstring.value = ""
            case ast.Assign([ast.Tuple()], ast.Tuple([_, _, *_] as items)):
                node.value = ast.Name(", ".join(map(ast.unparse, items)))
    return ast.unparse(tree)


def _places(tree: ast.Module, text: str) -> list[str]:
    """The "file:line" that each line of a tree's text came from, from line 0 on."""
    trees = (tree, ast.parse(text))
    old, new = ([n for n in ast.walk(each) if isinstance(n, ast.stmt)] for each in trees)
    starts = {b.lineno: place_of(a) for a, b in zip(old, new, strict=True) if place_of(a)}
    place = starts[min(starts)] if starts else ""  # for what the packer has put first
    return [place := starts.get(line, place) for line in range(text.count("\n") + 2)]


def _compile(
    tree: ast.Module, name: Callable[[list[str]], str], out: Path, arch: str | None
) -> None:
    """`name` gives what tracebacks are to call the file, from the places of its lines."""
    text = _text(tree)
    places = _places(tree, text)
    try:
        compiled = mpy.compile_source(text, name(places), arch, mpy.NO_ASSERTS)
    except mpy.CompileError as error:
        raise ToolError(f"{places[error.line or 0]}: mpy-cross failed: {error}") from error
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_bytes(compiled + ownership.MARK)


def compile_module(source: str, name: str, out: Path, arch: str | None = None) -> None:
    _compile(_for_the_board(source, name, arch, mpy.ALL_MARKS), lambda _: name, out, arch)


def compile_package(
    source: Path, out: Path, arch: str | None, packed: bool, marks: str = mpy.ALL_MARKS
) -> None:
    """Compile the folder of the package `hexapod` into the folder `out`."""
    found, trees = {}, {}
    for path in sorted(source.rglob("*.py")):
        inside = path.relative_to(source)
        name = ".".join(("hexapod", *inside.with_suffix("").parts)).removesuffix(".__init__")
        found[name] = inside
        text = path.read_text("utf-8")
        text = stamped(text, packed=packed) if name == "hexapod" else text
        trees[name] = _for_the_board(text, str(path), arch, marks)
    on_board = {str(source / inside): f"hexapod/{inside.as_posix()}" for inside in found.values()}
    lines, texts = line_map.LineMap(on_board.values()), messages.Messages()

    def mapped(places: list[str]) -> str:
        pairs = (place.rpartition(":") for place in places if place)
        return lines.add([(on_board[file], int(line)) for file, _, line in pairs])

    trees = pack(trees) if packed else trees
    for name, tree in trees.items():
        once.apply(tree, packed)
        file = found[name].with_suffix(".mpy")
        if packed and name not in AS_WRITTEN:
            texts.take_from(tree)
            flat.flatten(tree, trees)
            file = flat.flat_name(name).removeprefix("hexapod.") + ".mpy"
        _compile(tree, mapped, out / file, arch)
    (out / Path(line_map.FILE).name).write_bytes(lines.data)
    if texts.data:
        (out / Path(messages.FILE).name).write_bytes(texts.data)


def _replace_package(new: Path, package: Path) -> list[Path]:
    """Put a compiled package in the place of an older one. Files of the user's in it stay."""
    old = {path.relative_to(package.parent).as_posix(): path for path in package.rglob("*")}
    contents = {name: path.read_bytes() for name, path in old.items() if path.is_file()}
    ours = {old[name] for name in ownership.ours(contents)}
    written = []
    for source in sorted(path for path in new.rglob("*") if path.is_file()):
        written.append(target := package / source.relative_to(new))
        target.parent.mkdir(parents=True, exist_ok=True)
        overwrite.write(target, source.read_bytes(), lambda _: written[-1] in ours)
    for path in sorted(package.rglob("*"), reverse=True):  # a folder comes after its files
        if path in ours and path not in written:
            path.unlink()
        elif path.is_dir() and not path.is_symlink() and not any(path.iterdir()):
            path.rmdir()  # an empty folder would hide a module of its name
    return written


def build(
    robot: Robot,
    wiring: Wiring,
    out: Path,
    arch: str | None = None,
    packed: bool = True,
    programs: Programs | None = None,
    frozen: bool = False,
) -> list[Path]:
    """Write the tree, and return its files relative to `out`, with main.py last.

    With `frozen` it is for a board whose image has the firmware's code.
    """
    if frozen and wiring.file.chip != "esp32":
        raise FileError(f"there is no frozen image for an {wiring.file.chip}; leave out --frozen")
    package = out / "hexapod"
    if any(package.rglob("*.py")) or (out.is_file()):
        raise ToolError(f"{out} holds source files or is a file; choose another folder")
    programs = programs or Programs()
    settings = storage.encode(files.settings(robot, wiring, programs.playable))
    with tempfile.TemporaryDirectory() as scratch:  # a failed compile leaves the last build whole
        new = Path(scratch, "hexapod")
        (new / "commands").mkdir(parents=True)
        if not frozen:
            marks = _MARKS_WITH_WIFI if wiring.file.wifi else mpy.ALL_MARKS
            compile_package(paths.PACKAGE, new, arch, packed, marks)
        if wiring.file.wifi:
            Path(scratch, responses.FILE).write_bytes(responses.responses())
        Path(scratch, commands.HELP_FILE).write_bytes(commands.help_text())
        for name, data in programs.board_files().items():
            Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
            Path(scratch, name).write_bytes(data)
        written = _replace_package(new, package)
    overwrite.write(out / "settings.json", settings, outputs.is_settings)
    overwrite.write(out / "main.py", paths.MAIN.read_bytes(), outputs.is_main)
    return [*(path.relative_to(out) for path in written), Path("settings.json"), Path("main.py")]
