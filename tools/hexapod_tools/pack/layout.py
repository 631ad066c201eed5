"""Which modules stay files, and which file each of the others joins."""

import ast
import re

from hexapod_tools.pack.modules import Module, PackError

_START = "hexapod.app"  # main.py imports it
# Every robot loads these, so they take what others share.
_FIRST = (_START, "hexapod.assembly")
_FEATURE = re.compile(r"hexapod\.features\.\w+")  # the core loads each of these by its name


def _needed(name: str, modules: dict[str, Module], chain: tuple[str, ...] = ()) -> list[str]:
    """All that importing a module runs, in that order, ending with itself."""
    order = []
    for need in modules[name].needs:
        if need.module in (*chain, name):
            circle = " > ".join((*chain, name, need.module))
            raise PackError(need.node, f"the imports go in a circle, {circle}")
        if need.module not in order:
            order += _needed(need.module, modules, (*chain, name))
    return [*dict.fromkeys(order), name]


def _has_code(module: Module) -> bool:
    return len(module.tree.body) > (ast.get_docstring(module.tree) is not None)


def layout(modules: dict[str, Module]) -> dict[str, str]:
    """The file of each module, in an order in which they can be run."""
    needed = {name: _needed(name, modules) for name in modules}
    at_the_top = {need.module for module in modules.values() for need in module.needs}
    later = {each.module for module in modules.values() for each in module.later}
    unused = {name for name in set(modules) - at_the_top - later if _has_code(modules[name])}
    always = {each for name in _FIRST for each in needed.get(name, ())}
    loaded = {name for name in set(modules) - always if _FEATURE.fullmatch(name)}
    for name in unused - loaded:
        if any(other.startswith(name + ".") for other in modules):
            problem = "nothing imports this package by its own name, so this would never run"
            raise PackError(modules[name].tree.body[-1], problem)
    files = [name for name in _FIRST if name in modules] + sorted(later | unused | loaded)
    file_of: dict[str, str] = {}
    # A file that another imports takes its share first, so that no two need each other.
    for file in (each for name in files for each in needed[name] if each in files):
        for name in needed[file]:
            file_of.setdefault(name, file)
    return file_of
