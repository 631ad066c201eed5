"""Short names for globals, arguments and attributes, the same few over and over.

A name stays as it is wherever something might ask for it by that name.
"""

import ast
import builtins
import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from typing import Any

from hexapod_tools.pack.attributes import inner_attributes, is_on_self, is_private, own_attributes
from hexapod_tools.pack.modules import Module, PackError, Symbol, origin
from hexapod_tools.pack.rom_names import ROM_NAMES
from hexapod_tools.pack.scopes import Scope, name_in, rename

_FOR_PRIVATE_ATTRIBUTES = 60  # of the ROM's names: more than any class has


class _Pool(dict):
    """Gives each new key the next of a run of short names, except any that the source uses."""

    def __init__(self, prefix: str, taken: Collection[str], first: Iterable[str] = ()) -> None:
        names = (f"{prefix}{n}" for n in itertools.count())
        self._names = itertools.chain(first, (name for name in names if name not in taken))

    def __missing__(self, key: Hashable) -> str:
        return self.setdefault(key, next(self._names))


def _is_exception(node: ast.AST, module: Module, modules: dict[str, Module]) -> bool:
    """Such a class keeps its name, which the robot's error messages show."""
    for base in getattr(node, "bases", ()):
        symbol = module.symbol(base)
        if re.search("(Error|Exception|Refusal)$", ast.unparse(base)):
            return True
        if symbol := symbol and origin(symbol, modules):
            owner = modules[symbol.module]
            parents = [each for each in owner.top.bindings[symbol.name] if each is not node]
            if any(_is_exception(each, owner, modules) for each in parents):
                return True
    return False


def _families(modules: dict[str, Module]) -> dict[str, frozenset[str]]:
    """For each module, all whose classes may extend one another. They share attributes' names."""
    family = {name: frozenset([name]) for name in modules}
    for module in modules.values():
        for base in (base for node in module.scope_of for base in getattr(node, "bases", ())):
            symbol = module.symbol(base)
            symbol = symbol and origin(symbol, modules)
            made_by = modules[symbol.module].top.bindings[symbol.name] if symbol else []
            if symbol and all(isinstance(each, ast.ClassDef | ast.alias) for each in made_by):
                joined = family[module.name] | family[symbol.module]
            elif isinstance(base, ast.Name) and not module.bindings(base):  # a built-in
                continue
            else:  # worked out as it runs, so it might be any
                joined = frozenset(modules)
            family |= dict.fromkeys(joined, joined)
    return family


def _lendable(members: list[Module], everything: Iterable[str]) -> list[str]:
    """A file's attributes whose names no variable of it has, nor any module."""
    nodes = [(node, scope) for module in members for node, scope in module.scope_of.items()]
    attributes = {node.attr for node, _ in nodes if isinstance(node, ast.Attribute)}
    attributes -= {name_in(node) for node, scope in nodes if not scope.is_class}
    attributes -= {node.id for node, _ in nodes if isinstance(node, ast.Name)}
    attributes -= {part for name in everything for part in name.split(".")}
    return sorted(name for name in attributes if not name.startswith("_"))


class Names:
    def __init__(
        self, modules: dict[str, Module], file_of: dict[str, str], as_written: list[Module]
    ) -> None:
        self._modules, self._file_of = modules, file_of
        nodes = [node for each in (*modules.values(), *as_written) for node in each.scope_of]
        self._taken = taken = {
            getattr(node, "attr", None) or name_in(node) or ""
            for module in modules.values()
            for node in module.scope_of
        }
        # A keyword of None is a call with `**`, which might name any argument.
        self._keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
        self._own_attributes = own_attributes(modules.values(), as_written)
        self._family = _families(modules)
        spare = [name for name in ROM_NAMES if name not in taken]
        files = [modules[file] for file in set(file_of.values())]
        inner = sorted(inner_attributes(list(modules.values()), as_written, files))
        # Each has one name throughout: one from the ROM while they last, and then a short one.
        public = _Pool("p", taken, spare[_FOR_PRIVATE_ATTRIBUTES:])
        self._inner = {name: public[name] for name in inner}
        spare = [name for name in spare if name not in self._inner.values()]
        self._attributes = defaultdict(lambda: _Pool("_", taken, spare))  # for each family
        self._constants = _Pool("_CONSTANT_", taken)
        self._arguments = _Pool("a", taken)
        self._globals = defaultdict(lambda: _Pool("_", taken))  # for each file
        # Errors show the names of classes only, so the rest can borrow ones that the board has.
        self._variables: dict[str, _Pool] = {}
        for file in set(file_of.values()):
            members = [modules[name] for name in file_of if file_of[name] == file]
            lent = [self._inner.get(name, name) for name in _lendable(members, modules)]
            self._variables[file] = _Pool("_v", taken, lent + spare)
        # In the body of a class, a global must not be taken for an attribute.
        self._apart = _Pool("_g", taken)
        self._in_classes = {
            origin(symbol, modules)
            for module in modules.values()
            for node, scope in module.scope_of.items()
            if scope.is_class and (symbol := module.symbol(node))
        }
        self._meanings: dict[tuple[str, str], tuple[str, str]] = {}  # by file and unchanged name
        self.used: dict[str, dict[Symbol, str]] = defaultdict(dict)  # the variables of each file

    def of(self, symbol: Symbol, file: str) -> str:
        """What a global is called in a file."""
        symbol = origin(symbol, self._modules) or symbol
        if symbol.name in self._modules[symbol.module].constants:
            return self._constants[symbol]
        if self._file_of[symbol.module] == file and self._keeps_its_name(symbol, file):
            name = symbol.name
        elif symbol in self._in_classes:
            name = self._apart[symbol]
        else:
            made_by = self._modules[symbol.module].top.bindings[symbol.name]
            is_variable = not any(isinstance(node, ast.ClassDef) for node in made_by)
            name = (self._variables if is_variable else self._globals)[file][symbol]
        self.used[file][symbol] = name
        return name

    def _keeps_its_name(self, symbol: Symbol, file: str) -> bool:
        module = self._modules[symbol.module]
        if symbol.module == file and not is_private(symbol.name):
            return True
        return any(
            isinstance(node, ast.alias) or _is_exception(node, module, self._modules)
            for node in module.top.bindings[symbol.name]
        )

    def _meaning(self, symbol: Symbol) -> str:
        """Two modules that import the same thing under the same name can share it."""
        module = self._modules[symbol.module]
        first, *others = module.top.bindings[symbol.name]
        for statement in () if others else module.tree.body:
            if isinstance(statement, ast.Import | ast.ImportFrom) and first in statement.names:
                return f"{getattr(statement, 'module', '')} {getattr(first, 'name', '')}"
        return f"{symbol.module} {symbol.name}"

    def _claim(self, name: str, meaning: str, node: ast.AST, module: Module) -> None:
        """An unchanged name can mean only one thing in a file."""
        key = self._file_of[module.name], name
        first, other = self._meanings.setdefault(key, (meaning, module.name))
        if first != meaning:
            raise PackError(node, f"`{name}` means something else in {other}; rename one of them")
        if module.scope_of[node].home(name) is not module.top:
            raise PackError(node, f"this stands for `{name}`, which is also a local here")

    def _attribute(self, name: str, module: Module) -> str:
        if name in self._own_attributes:
            return self._attributes[self._family[module.name]][name]
        return self._inner.get(name, name)

    def _local(self, name: str, home: Scope) -> str:
        """Of a function's variables, only the arguments' names take RAM."""
        arguments = [
            (scope, each)
            for scope in reversed(home.outwards())
            for each, nodes in scope.bindings.items()
            if isinstance(nodes[0], ast.arg) and not self._is_kept_argument(each)
        ]
        return self._arguments[arguments.index((home, name))] if (home, name) in arguments else name

    def _is_kept_argument(self, name: str) -> bool:
        in_rom = name == "self" or hasattr(builtins, name)  # so it costs nothing
        return in_rom or name in self._keywords or None in self._keywords

    def _variable(self, name: str, node: ast.AST, module: Module) -> str:
        home = module.scope_of[node].home(name)
        if home.is_class:
            return self._attribute(name, module)
        if home is not module.top:
            return self._local(name, home)
        if symbol := module.find(name):
            return self._global(symbol, node, module)
        self._claim(name, "a built-in", node, module)
        return name

    def _global(self, symbol: Symbol, node: ast.AST, module: Module) -> str:
        symbol = origin(symbol, self._modules) or symbol
        name = self.of(symbol, self._file_of[module.name])
        if name == symbol.name:
            self._claim(name, self._meaning(symbol), node, module)
        return name

    def changes(self, module: Module) -> "Changes":
        changes = Changes()
        gone: set[ast.AST] = {each.node for each in module.needs}
        for node, scope in module.scope_of.items():  # outermost first
            if isinstance(node, ast.Attribute):
                if symbol := module.symbol(node):
                    gone.add(node.value)
                    changes.joined[node] = self._global(symbol, node, module)
                elif is_on_self(node, scope) or node.attr in self._inner:
                    changes.names[node] = self._attribute(node.attr, module)
            elif isinstance(node, ast.Global | ast.Nonlocal):
                changes.lists[node] = [self._variable(name, node, module) for name in node.names]
            elif (name := name_in(node)) and node not in gone:
                changes.names[node] = self._variable(name, node, module)
        return changes


class Changes(ast.NodeTransformer):
    """A module's new names. `visit` puts them in, once nothing has to look up the old ones."""

    def __init__(self) -> None:
        self.names: dict[ast.AST, str] = {}
        self.lists: dict[ast.AST, list[str]] = {}  # of `global` and `nonlocal`
        self.joined: dict[ast.AST, str] = {}  # each `module.name` that becomes a plain name

    def visit(self, node: ast.AST) -> Any:
        if node in self.joined:
            return ast.Name(self.joined[node], ast.Load())
        if isinstance(node, ast.Global | ast.Nonlocal):
            node.names = self.lists[node]
        elif node in self.names and self.names[node] != name_in(node):
            rename(node, self.names[node])
        return self.generic_visit(node)
