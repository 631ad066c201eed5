"""What packing would change the meaning of. Each case stops the build, at its file and line."""

import ast
from collections.abc import Collection

from hexapod_tools.pack.modules import Module, PackError, Symbol, origin
from hexapod_tools.pack.scopes import is_read, name_in

_NAMES_AS_TEXT = ("globals", "locals", "vars", "dir", "eval", "exec", "__import__")
_REVEALING = ("__dict__", "__globals__", "__name__", "__qualname__", "__module__")


def check_imports(module: Module, everything: Collection[str], as_written: bool) -> None:
    for node in module.scope_of:
        match node:
            case ast.Import(aliases) if any(each.name.startswith("hexapod.") for each in aliases):
                raise PackError(node, "write `from hexapod... import name`")
            case ast.ImportFrom(level=level) if level:
                raise PackError(node, "write the import in full, as `from hexapod... import name`")
            case ast.ImportFrom(names=[ast.alias("*")]):
                raise PackError(node, "name what is imported, in place of `*`")
            case ast.ImportFrom(str(name)) if name.startswith("hexapod."):
                if name not in everything:
                    raise PackError(node, f"there is no module {name}")
    for each in module.needs + module.later:
        if as_written:
            raise PackError(each.node, f"the library may not import {each.module}")
        others = [node for node in module.bindings(each.node) if node is not each.node]
        if each in module.later and module.is_global(each.node):
            raise PackError(each.node, "import this at the very top, or as a function's local")
        if others and module.is_global(each.node):
            raise PackError(others[-1], f"`{name_in(each.node)}` is imported, and set again")


def check(module: Module, modules: dict[str, Module]) -> None:
    """For a module that is to be packed, among all such."""
    for each in module.needs + module.later:
        if each.name:
            symbol = Symbol(each.module, each.name)
            _check_use(each.node, symbol, modules, later=each in module.later)
    owners: dict[ast.AST, ast.Attribute] = {
        node.value: node for node in module.scope_of if isinstance(node, ast.Attribute)
    }
    for node in module.scope_of:
        if other := module.module_named(node):
            use = owners.get(node)
            if not (use and is_read(use)):
                raise PackError(node, f"a module can only be read from, as `{name_in(node)}.name`")
            _check_use(use, Symbol(other, use.attr), modules, later=not module.is_global(node))
        _check_node(node, module)
    for value in module.constants.values():
        for node in ast.walk(value):
            if isinstance(node, ast.Name | ast.Attribute) and not module.module_named(node):
                if not _is_constant(module.symbol(node), modules):
                    raise PackError(node, f"`{ast.unparse(node)}` is not a constant")


def _is_constant(symbol: Symbol | None, modules: dict[str, Module]) -> bool:
    found = symbol and origin(symbol, modules)
    return bool(found and found.name in modules[found.module].constants)


def _check_use(node: ast.AST, symbol: Symbol, modules: dict[str, Module], later: bool) -> None:
    """Of another module's global. `later` if that module is imported inside a function."""
    found = origin(symbol, modules)
    if not found:
        raise PackError(node, f"{symbol.module} does not define `{symbol.name}`")
    owner = modules[found.module]
    if any(owner.scope_of[each] is not owner.top for each in owner.top.bindings[found.name]):
        problem = f"a function of {owner.name} changes `{found.name}`, so ask a function for it"
        raise PackError(node, problem)
    if later and (found != symbol or symbol.name[0] == "_" or _is_constant(symbol, modules)):
        problem = "an import in a function gets only the module's own public names, and no constant"
        raise PackError(node, problem)


def _check_node(node: ast.AST, module: Module) -> None:
    scope = module.scope_of[node]
    match node:
        case ast.Name(name) if name in _NAMES_AS_TEXT and not module.bindings(node):
            raise PackError(node, f"{name}() would meet the shortened names")
        case ast.Attribute(_, name) if name in _REVEALING:
            raise PackError(node, f"{name} would give the shortened names")
        case ast.Call(ast.Name("const")):
            if not any(node is getattr(line, "value", None) for line in module.constant_lines):
                raise PackError(node, "const() is for a name that is set once, at the very top")
        case ast.Name(name) if scope.is_class and is_read(node):
            if name in scope.bindings and name in module.top.bindings:
                raise PackError(node, f"`{name}` is both a global and a member of this class")
