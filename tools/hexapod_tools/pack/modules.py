"""A module as the packer sees it: its globals, its constants and its imports."""

import ast
from collections.abc import Collection
from typing import NamedTuple

from hexapod_tools.errors import ToolError
from hexapod_tools.pack.scopes import is_read, name_in, scopes


class Symbol(NamedTuple):
    """A global, by the module that defines it."""

    module: str
    name: str


class Import(NamedTuple):
    """One name that is imported from a packed module, or such a module as a whole."""

    node: ast.alias
    module: str
    name: str | None


class PackError(ToolError):
    def __init__(self, node: ast.AST, problem: str) -> None:
        super().__init__(f"{place_of(node)}: cannot be packed: {problem}. Or use --no-pack")


def parse(source: str, path: str) -> ast.Module:
    """A syntax tree whose nodes know their file, wherever the packer moves them."""
    try:
        tree = ast.parse(source, path)
    except SyntaxError as error:
        raise ToolError(f"{path}:{error.lineno}: {error.msg}") from error
    for node in ast.walk(tree):
        if line := getattr(node, "lineno", None):
            vars(node)["place"] = f"{path}:{line}"
    return tree


def place_of(node: ast.AST) -> str:
    """The file and line that a node was parsed from; "" for one that was made later."""
    return vars(node).get("place", "")


def _constant(statement: ast.stmt) -> tuple[str, ast.expr] | None:
    """The name and value of `NAME = const(...)`, or of NAME = a number or a string."""
    match statement:
        case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
            return name, value
        case ast.Assign([ast.Name(name)], ast.Constant() | ast.UnaryOp(_, ast.Constant()) as value):
            return (name, value) if name.isupper() else None
    return None


class Module:
    def __init__(self, name: str, tree: ast.Module, packed: Collection[str]) -> None:
        self.name, self.tree = name, tree
        self.top, self.scope_of = scopes(tree)
        self.needs: list[Import] = []  # at its top
        self.later: list[Import] = []  # inside functions
        for node in self.scope_of:
            if isinstance(node, ast.ImportFrom):
                found = self.needs if node in tree.body else self.later
                found += _imports(node, packed)
        self._imported = {name_in(each.node): each for each in self.needs}
        self._whole: dict[ast.AST, str] = {
            each.node: each.module for each in self.needs + self.later if not each.name
        }
        # The statements that set a constant. One that is set twice is a variable after all.
        self.constant_lines: list[ast.stmt] = []
        self.constants: dict[str, ast.expr] = {}
        for statement in tree.body:
            if (found := _constant(statement)) and len(self.top.bindings[found[0]]) == 1:
                self.constant_lines.append(statement)
                self.constants[found[0]] = found[1]

    def body(self) -> list[ast.stmt]:
        """What is left to run, without the constants and the imports of joined modules."""
        gone = {each.node for each in self.needs}
        left = []
        for statement in self.tree.body:
            if isinstance(statement, ast.ImportFrom):
                statement.names = [alias for alias in statement.names if alias not in gone]
                if not statement.names:
                    continue
            if statement not in self.constant_lines:
                left.append(statement)
        return left

    def is_global(self, node: ast.AST) -> bool:
        """Whether a node names a global or a built-in."""
        name = name_in(node)
        return name is not None and self.scope_of[node].home(name) is self.top

    def bindings(self, node: ast.AST) -> list[ast.AST]:
        """All that give a value to the variable which a node names."""
        name = name_in(node)
        return self.scope_of[node].home(name).bindings.get(name, []) if name else []

    def module_named(self, node: ast.AST) -> str | None:
        """The packed module that a name stands for, as `moves` does in `moves.stand`."""
        found = [self._whole[each] for each in self.bindings(node) if each in self._whole]
        return found[0] if found and is_read(node) else None

    def symbol(self, node: ast.AST) -> Symbol | None:
        """The global that `name` or `module.name` means, if it is not a local or a built-in."""
        if isinstance(node, ast.Attribute):
            module = self.module_named(node.value)
            return Symbol(module, node.attr) if module and self.is_global(node.value) else None
        name = name_in(node)
        if name and self.is_global(node) and not self.module_named(node):
            return self.find(name)
        return None

    def find(self, name: str) -> Symbol | None:
        """Where one of this module's globals comes from."""
        if each := self._imported.get(name):
            return Symbol(each.module, each.name) if each.name else None
        return Symbol(self.name, name) if name in self.top.bindings else None


def _imports(statement: ast.ImportFrom, packed: Collection[str]) -> list[Import]:
    found = []
    for alias in statement.names:
        if (whole := f"{statement.module}.{alias.name}") in packed:
            found.append(Import(alias, whole, None))
        elif statement.module and statement.module in packed:
            found.append(Import(alias, statement.module, alias.name))
    return found


def origin(symbol: Symbol, modules: dict[str, Module]) -> Symbol | None:
    """Follow a global back through the modules that only import it."""
    found = modules[symbol.module].find(symbol.name)
    return found if found in (None, symbol) else origin(found, modules)
