"""Which attributes can take other names, because nothing outside would ask for them by theirs."""

import array
import ast
import collections
import re
import types
from collections.abc import Iterable

from hexapod_tools.pack.modules import Module
from hexapod_tools.pack.scopes import Scope, is_read, name_in

_BY_NAME = ("getattr", "setattr", "hasattr", "delattr")

# These handle only the firmware's own objects, unless one imports a library that is not below.
_INNER = tuple(
    f"hexapod.{name}."
    for name in (
        *("commands", "core", "motion", "robot", "servos"),
        *("features.calibration", "features.ground", "features.level", "features.terrain"),
        *("features.extras", "features.odometry", "features.receiver"),
    )
)
_PLAIN_LIBRARIES = ("array", "binascii", "collections", "hexapod", "math", "struct", "time")
_PLAIN_TYPES = (
    *(bytearray, bytes, complex, dict, float, int, list, memoryview, range, set, slice, str, tuple),
    *(array.array, collections.deque, types.GeneratorType, OSError, StopIteration),
)
# Code that runs beside a packed build asks for these: `hexapod bench`, and the emulator's probes.
_USED_BY_TOOLS = """
homes lines links put_near_homes robot set_homes shape solve solver take_line take_news unsent
""".split()


def is_private(name: str) -> bool:
    return name.startswith("_") and not name.endswith("__")


def is_on_self(node: ast.Attribute, scope: Scope) -> bool:
    """Whether the object is the `self` of a method."""
    method = scope.home("self")
    return name_in(node.value) == "self" and bool(method.outer and method.outer.is_class)


def _texts(module: Module) -> list[str]:
    values = [node.value for node in module.scope_of if isinstance(node, ast.Constant)]
    return [value for value in values if isinstance(value, str)]


def _attributes(module: Module) -> set[str]:
    """All that it defines or uses."""
    found = {node.attr for node in module.scope_of if isinstance(node, ast.Attribute)}
    classes = {scope for scope in module.scope_of.values() if scope.is_class}
    return found.union(*[scope.bindings for scope in classes])


def _defined(module: Module) -> set[str]:
    found = set()
    for node, scope in module.scope_of.items():
        if isinstance(node, ast.Attribute) and is_on_self(node, scope) and not is_read(node):
            found.add(node.attr)
        elif scope.is_class:
            found.update(scope.bindings)
    return found


def _works_out_names(module: Module) -> bool:
    """Whether it gives `getattr`, or its kin, a name that is not written out."""
    written = {
        node.func
        for node in module.scope_of
        if isinstance(node, ast.Call) and node.args[1:] and isinstance(node.args[1], ast.Constant)
    }
    return any(name_in(node) in _BY_NAME and node not in written for node in module.scope_of)


def own_attributes(modules: Iterable[Module], others: Iterable[Module]) -> set[str]:
    """The `_private` attributes that classes define, and that only their own methods use."""
    defined, outside, texts, by_name = set(), set(), set(), False
    for module in modules:
        defined |= _defined(module)
        for node, scope in module.scope_of.items():
            if isinstance(node, ast.Attribute) and not is_on_self(node, scope):
                outside.add(node.attr)
        # As much of each as any formatting leaves.
        texts |= {re.split("[%{]", text)[0] for text in _texts(module)}
        by_name |= any(name_in(node) in _BY_NAME for node in module.scope_of)
    outside |= {getattr(node, "attr", name_in(node)) for each in others for node in each.scope_of}
    starts = tuple(text for text in texts if by_name and text.startswith("_"))
    return {name for name in defined - outside if is_private(name) and not name.startswith(starts)}


def _is_inner(module: Module) -> bool:
    for node in module.scope_of:
        if isinstance(node, ast.Import) or name_in(node) in ("open", "__import__"):
            return False
        if isinstance(node, ast.ImportFrom):
            if (node.module or "").partition(".")[0] not in _PLAIN_LIBRARIES:
                return False
    return f"{module.name}.".startswith(_INNER)


def _record_fields(module: Module) -> set[str]:
    calls = [node for node in module.scope_of if isinstance(node, ast.Call)]
    records = [ast.unparse(call) for call in calls if name_in(call.func) == "namedtuple"]
    return set(re.findall(r"\w+", " ".join(records)))


def _in_machine_code(module: Module) -> set[str]:
    """Those of the hot spots keep their names, as one in the ROM takes longer to look up."""
    hot = [
        node
        for node in module.scope_of
        if "micropython.native" in map(ast.unparse, getattr(node, "decorator_list", ()))
    ]
    return {node.attr for each in hot for node in ast.walk(each) if isinstance(node, ast.Attribute)}


def inner_attributes(
    modules: list[Module], others: list[Module], files: Iterable[Module]
) -> set[str]:
    """The public ones that only inner modules define and use. `files` are not joined to others."""
    if any(map(_works_out_names, modules)):  # which might be any
        return set()
    defined, kept = set(), {*_USED_BY_TOOLS, *[name for each in _PLAIN_TYPES for name in dir(each)]}
    for module in (*modules, *others):
        kept |= {*_texts(module), *_record_fields(module), *_in_machine_code(module)}
        if module in modules and _is_inner(module):
            defined |= _defined(module)
        else:
            kept |= _attributes(module)
    for module in (*files, *others):
        kept |= module.top.bindings.keys()
    return {name for name in defined - kept if not name.startswith("_")}
