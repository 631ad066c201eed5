"""What becomes of a builder's file that shares a name with one of the robot's modules."""

from collections.abc import Iterator

from hexapod_tools.board.module_names import EXTENSIBLE, FOUND_FIRST, HIDDEN_BY_A_FILE, HIDES_A_FILE
from hexapod_tools.programs.python import Module


def clashes(modules: dict[str, Module]) -> Iterator[tuple[str, str, bool]]:
    """A file or a folder, its problem, and whether that rules it out."""
    for entry in sorted({file.partition("/")[0] for file in modules}):
        name, file = entry.removesuffix(".py"), modules.get(entry)
        taken = f"the robot has a module `{name}` of its own"
        if file and name in FOUND_FIRST + EXTENSIBLE:
            yield entry, f"rename it: {taken}", True
        elif name in HIDES_A_FILE:
            problem = f"rename it: {taken}, and loads that in place of yours"
            yield entry, problem, bool(file and file.has_main)
        elif name in HIDDEN_BY_A_FILE and file and file.has_main and name in file.imports:
            yield entry, f"rename it: {taken}, but `import {name}` would find this file", True
        elif name in HIDDEN_BY_A_FILE:
            cure = "rename yours, unless you mean to replace it"
            yield entry, f"{taken}, and programs will import yours in its place; {cure}", False
