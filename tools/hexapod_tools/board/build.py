"""Turning the firmware and a robot's files into the tree that goes on a board."""

import ast
import functools
import tempfile
from collections.abc import Callable
from pathlib import Path

from hexapod.core import storage
from hexapod_tools import files, paths
from hexapod_tools.board import commands, line_map, mpy, ownership
from hexapod_tools.board.coarse_lines import coarsened
from hexapod_tools.board.stamp import stamped
from hexapod_tools.errors import FileError, ToolError
from hexapod_tools.files import outputs, overwrite
from hexapod_tools.files.robot import Robot
from hexapod_tools.files.wiring import Wiring
from hexapod_tools.pack import AS_WRITTEN, flat, messages, once, pack
from hexapod_tools.pack.modules import Module, parse, place_of
from hexapod_tools.programs import Programs
from hexapod_tools.wifi import responses

# Machine code takes RAM that Wi-Fi needs. That of `# native` gains least speed for its 9 KB.
_MARKS_WITH_WIFI = mpy.FEWEST_MARKS
# Unpacked, app.py's imports leave their code scattered among garbage, with no gap to read the
# settings into. The heap would then double before `heap.claim` could size it. So the early
# collections of `Loop.keep_heap_compact` start before those imports. Start-up ends them as usual.
_COLLECT_EARLY = "import gc; gc.threshold(7000)"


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


def _is_the_flag(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Assign) and ast.unparse(statement) == "TYPE_CHECKING = False"


def _without_type_checking(body: list[ast.stmt]) -> list[ast.stmt]:
    """Imports for the type checker are never run, but their names would still take RAM."""
    kept = []
    for statement in body:
        match statement:
            case ast.If(ast.Name("TYPE_CHECKING")):
                kept += statement.orelse
            case _:
                kept.append(statement)
    flag = [each for each in kept if _is_the_flag(each)]
    nodes = (node for each in kept for node in ast.walk(each))
    uses = sum(isinstance(node, ast.Name) and node.id == "TYPE_CHECKING" for node in nodes)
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


def _with_consts(name: str, tree: ast.Module) -> ast.Module:
    """With each private constant as a const(), which the compiler puts in wherever it is used."""
    for statement in Module(name, tree, ()).constant_lines:
        match statement:
            case ast.Assign([ast.Name(constant)], ast.Constant() as value) if constant[0] == "_":
                statement.value = ast.Call(ast.Name("const"), [value], [])
    return tree


def _unpacked(trees: dict[str, ast.Module]) -> dict[str, ast.Module]:
    trees["hexapod.app"].body[:0] = ast.parse(_COLLECT_EARLY).body
    return {name: _with_consts(name, tree) for name, tree in trees.items()}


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


def _places(tree: ast.Module, text: str, exact: bool) -> list[line_map.Place]:
    """Where each line of a tree's text came from, from line 0 on."""
    trees = (tree, ast.parse(text))
    old, new = ([n for n in ast.walk(each) if isinstance(n, ast.stmt)] for each in trees)
    found: dict[int, line_map.Place] = {}
    for source, node in zip(old, new, strict=True):  # outermost first
        file, _, line = place_of(source).rpartition(":")
        if file and (exact or node.lineno not in found):
            found[node.lineno] = line_map.Place(file, int(line), True)
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and not exact:
                body = range(node.lineno + 1, (node.end_lineno or 0) + 1)
                found |= dict.fromkeys(body, line_map.Place(file, int(line), False))
    place = found[min(found)] if found else line_map.Place("", 0, True)  # the packer's own lines
    return [place := found.get(line, place) for line in range(text.count("\n") + 2)]


def _compile(
    tree: ast.Module, name: Callable[[list[line_map.Place]], str], arch: str | None, exact: bool
) -> bytes:
    """`name` gives what tracebacks are to call the file, from the places of its lines."""
    text = _text(tree)
    try:
        compiled = mpy.compile_source(text, name(_places(tree, text, exact)), arch, mpy.NO_ASSERTS)
    except mpy.CompileError as error:
        file, line, _ = _places(tree, text, True)[error.line or 0]
        raise ToolError(f"{file}:{line}: mpy-cross failed: {error}") from error
    return (compiled if exact else coarsened(compiled)) + ownership.MARK


def compile_module(source: str, name: str, out: Path, arch: str | None = None) -> None:
    out.parent.mkdir(parents=True, exist_ok=True)
    tree = _for_the_board(source, name, arch, mpy.ALL_MARKS)
    out.write_bytes(_compile(tree, lambda _: name, arch, exact=False))


def compiled_package(
    source: Path, arch: str | None, packed: bool, marks: str, lines: bool, frozen: bool = False
) -> dict[str, bytes]:
    """The files that the package `hexapod` becomes, by their names inside its folder.

    Without `lines`, an error names only the line at which its function starts.
    """
    sources = tuple((path, path.read_text("utf-8")) for path in sorted(source.rglob("*.py")))
    return dict(_compiled(source, sources, arch, packed, marks, lines, frozen))


@functools.lru_cache(16)  # it takes seconds, and the tests ask for the same few again and again
def _compiled(
    source: Path,
    sources: tuple[tuple[Path, str], ...],
    arch: str | None,
    packed: bool,
    marks: str,
    lines: bool,
    frozen: bool,
) -> dict[str, bytes]:
    found, trees = {}, {}
    for path, text in sources:
        inside = path.relative_to(source)
        name = ".".join(("hexapod", *inside.with_suffix("").parts)).removesuffix(".__init__")
        found[name] = inside
        text = stamped(text, frozen, packed) if name == "hexapod" else text
        trees[name] = _for_the_board(text, str(path), arch, marks)
    places = line_map.LineMap({str(source / each): each.as_posix() for each in found.values()})
    made, texts = {}, messages.Messages()
    trees = pack(trees) if packed else _unpacked(trees)
    for name, tree in trees.items():
        once.apply(tree)
        file = found[name].with_suffix(".mpy").as_posix()
        if not frozen and name not in AS_WRITTEN:  # frozen, they are in flash as they are
            texts.take_from(tree)
        if packed and name not in AS_WRITTEN:
            flat.flatten(tree, trees)
            file = flat.flat_name(name).removeprefix("hexapod.") + ".mpy"
        made[file] = _compile(tree, places.add, arch, lines)
    made[Path(line_map.FILE).name] = places.data
    return made | ({Path(messages.FILE).name: texts.data} if texts.data else {})


def frozen_package() -> dict[str, bytes]:
    # `# native` code is larger than bytecode. Frozen, it crowds the flash's cache and is slower.
    return compiled_package(paths.PACKAGE, mpy.ESP32, True, mpy.VIPER_MARK, True, frozen=True)


def _write_all(files: dict[str, bytes], out: Path) -> None:
    for name, data in files.items():
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_bytes(data)


def compile_package(
    source: Path,
    out: Path,
    arch: str | None,
    packed: bool,
    marks: str = mpy.ALL_MARKS,
    lines: bool = False,
) -> None:
    """Compile the folder of the package `hexapod` into the folder `out`."""
    _write_all(compiled_package(source, arch, packed, marks, lines), out)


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
    lines: bool = False,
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
        if frozen:
            Path(scratch, line_map.FILE).write_bytes(frozen_package()[Path(line_map.FILE).name])
        else:
            marks = _MARKS_WITH_WIFI if wiring.file.wifi else mpy.ALL_MARKS
            compile_package(paths.PACKAGE, new, arch, packed, marks, lines)
        if wiring.file.wifi:
            Path(scratch, responses.FILE).write_bytes(responses.responses())
        Path(scratch, commands.HELP_FILE).write_bytes(commands.help_text())
        _write_all(programs.board_files(), Path(scratch))
        written = _replace_package(new, package)
    overwrite.write(out / "settings.json", settings, outputs.is_settings)
    overwrite.write(out / "main.py", paths.MAIN.read_bytes(), outputs.is_main)
    return [*(path.relative_to(out) for path in written), Path("settings.json"), Path("main.py")]
