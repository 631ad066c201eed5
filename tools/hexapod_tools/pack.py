"""Packing the firmware's source, so that being readable costs the board no RAM.

MicroPython keeps every module, name and constant on its heap. So before it is compiled:

- A module that is imported at the top of another is joined to the first that needs it. One that is
  imported inside a function stays a file of its own, so a robot that never loads it pays nothing.
- A constant is put in wherever it is used.
- Globals, arguments and `_private` attributes get short names, the same few over and over.

What the code does is unchanged. It may not use a name in a string, or another module's `_private`
attribute, except that of a class which it extends.
"""

import ast
import builtins
import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

_START = "hexapod.app"
# The public library, and the names that the compiler has to see.
_AS_WRITTEN = ("hexapod", "hexapod.kinematics", "hexapod.batch", "hexapod.native")
_BUSY_BUILTINS = "abs any bool complex int isinstance len list max min round tuple zip".split()

Symbol = tuple[str, str]  # a module, and one of its globals


@dataclass
class _Module:
    name: str
    body: list[ast.stmt] = field(default_factory=list)
    needs: list[str] = field(default_factory=list)  # the modules that it imports at its top
    symbols: dict[str, Symbol] = field(default_factory=dict)  # what each of its globals is
    modules: dict[str, str] = field(default_factory=dict)  # those that stand for a whole module
    constants: dict[str, ast.expr] = field(default_factory=dict)
    family: str = ""  # the module whose `_private` attributes it shares


def _constant(statement: ast.stmt) -> tuple[str, ast.expr] | None:
    """The name and value of `NAME = const(...)`, or of NAME = a number or a string."""
    match statement:
        case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
            return name, value
        case ast.Assign([ast.Name(name)], ast.Constant() | ast.UnaryOp(_, ast.Constant()) as value):
            return (name, value) if name.isupper() else None
    return None


def _defined(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    targets = getattr(statement, "targets", None) or [getattr(statement, "target", None)]
    nodes = [node for target in targets if target for node in ast.walk(target)]
    return [node.id for node in nodes if isinstance(node, ast.Name)]


def _imported(statement: ast.AST, packed: set[str]) -> Iterator[tuple[str, str, str]]:
    """(local name, module, its global or "") of each packed thing that a statement imports."""
    if isinstance(statement, ast.ImportFrom) and (origin := statement.module):
        for alias in statement.names:
            if f"{origin}.{alias.name}" in packed:
                yield alias.asname or alias.name, f"{origin}.{alias.name}", ""
            elif origin in packed:
                yield alias.asname or alias.name, origin, alias.name


def _read(name: str, source: str, packed: set[str]) -> _Module:
    module = _Module(name, family=name)
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.If) and ast.unparse(statement.test) == "False":
            continue
        for local, origin, symbol in (found := list(_imported(statement, packed))):
            module.needs.append(origin)
            if symbol:
                module.symbols[local] = origin, symbol
            else:
                module.modules[local] = origin
        if isinstance(statement, ast.ImportFrom):
            gone = [local for local, _, _ in found]
            statement.names = [a for a in statement.names if (a.asname or a.name) not in gone]
            if not statement.names:
                continue
        for base in getattr(statement, "bases", ()):
            if module.symbols.get(ast.unparse(base), (name,))[0] != name:
                module.family = module.symbols[ast.unparse(base)][0]
        module.symbols |= {each: (name, each) for each in _defined(statement)}
        if constant := _constant(statement):
            module.constants[constant[0]] = constant[1]
        else:
            module.body.append(statement)
    return module


class _Pool(dict):
    """Gives each new key the next of a run of short names."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix

    def __missing__(self, key: object) -> str:
        return self.setdefault(key, f"{self._prefix}{len(self)}")


def _commonest_first(body: list[ast.stmt]) -> str:
    """A statement that does nothing but come first with the names that are used most.

    The first 128 names of a file take one byte at each use, and the rest take two.
    """
    nodes = [node for top in body for node in ast.walk(top)]
    names = [node.attr for node in nodes if isinstance(node, ast.Attribute)]
    names += [node.id for node in nodes if isinstance(node, ast.Name) and node.id[1:].isdigit()]
    names += [node.id for node in nodes if isinstance(node, ast.Name) and node.id in _BUSY_BUILTINS]
    commonest = [name for name, _ in Counter(names).most_common(120)]
    return f"if not __name__: {'.'.join(['__name__', *commonest])}"


class _Packer:
    def __init__(self, sources: dict[str, str]) -> None:
        packed = set(sources) - set(_AS_WRITTEN)
        self.modules = {name: _read(name, sources[name], packed) for name in sorted(packed)}
        nodes = [n for m in self.modules.values() for top in m.body for n in ast.walk(top)]
        self.keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
        late = {origin for node in nodes for _, origin, _ in _imported(node, packed)}
        self.files = [_START, *sorted(late, key=lambda name: (name != "hexapod.robot", name))]
        self.file_of: dict[str, str] = {}  # in an order in which they can be run
        for file in self.files:
            self._place(file, file)
        self.constants = _Pool("_CONSTANT_")
        self.globals = {file: _Pool("_") for file in self.files}
        self.attributes = {name: _Pool("_") for name in self.modules}

    def _place(self, name: str, file: str) -> None:
        if name not in self.file_of:
            file = name if name in self.files else file
            for need in self.modules[name].needs:
                self._place(need, file)
            self.file_of[name] = file

    def name_of(self, symbol: Symbol, file: str) -> str:
        module, name = symbol
        if name in self.modules[module].constants:
            return self.constants[symbol]
        return name if module == file and name[0] != "_" else self.globals[file][symbol]

    def source(self, file: str) -> str:
        body = [
            _Renamer(self, self.modules[name], file).visit(statement)
            for name, its_file in self.file_of.items()
            if its_file == file
            for statement in self.modules[name].body
        ]
        imports = [
            f"from {home} import {self.name_of(symbol, home)} as {name}"
            for symbol, name in list(self.globals[file].items())
            if (home := self.file_of[symbol[0]]) != file
        ]
        # A built-in is looked for in the globals first, and missing it there takes long.
        used = {node.id for top in body for node in ast.walk(top) if isinstance(node, ast.Name)}
        imports += [f"{name} = {name}" for name in _BUSY_BUILTINS if name in used]
        return "\n".join([_commonest_first(body), *imports, *map(ast.unparse, body)])

    def declarations(self) -> str:
        """Every constant. One that a file does not use costs it nothing."""
        lines = []
        for module in (self.modules[name] for name in self.file_of):
            for name, value in module.constants.items():
                value = ast.unparse(_Renamer(self, module, _START).visit(value))
                lines.append(f"{self.constants[module.name, name]} = const({value})\n")
        return "".join(lines)


class _Renamer(ast.NodeTransformer):
    """Renames one statement of a module's top level, for the file that the module goes into."""

    def __init__(self, packer: _Packer, module: _Module, file: str) -> None:
        self._packer, self._module, self._file = packer, module, file
        self._arguments: dict[str, str] = {}

    def _name(self, name: str) -> str:
        if name in self._arguments:
            return self._arguments[name]
        symbol = self._module.symbols.get(name)
        return self._packer.name_of(symbol, self._file) if symbol else name

    def _attribute(self, name: str) -> str:
        private = name.startswith("_") and not name.endswith("__")
        return self._packer.attributes[self._module.family][name] if private else name

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return ast.Name(self._name(node.id), node.ctx)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = node.value.id if isinstance(node.value, ast.Name) else ""
        if owner in self._module.modules and owner not in self._arguments:
            symbol = self._module.modules[owner], node.attr
            return ast.Name(self._packer.name_of(symbol, self._file), node.ctx)
        return ast.Attribute(self.visit(node.value), self._attribute(node.attr), node.ctx)

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> ast.AST:
        node.name = node.name and self._name(node.name)
        return self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.name = self._name(node.name)
        return self._function(node)

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        return self._function(node)

    def _function(self, node: ast.FunctionDef | ast.Lambda) -> ast.AST:
        outer, fresh = self._arguments, (f"a{n}" for n in itertools.count(len(self._arguments)))
        node.args.defaults = [self.visit(default) for default in node.args.defaults]
        self._arguments = dict(outer)
        for argument in node.args.args:
            kept = argument.arg in (*self._packer.keywords, "self") or hasattr(
                builtins, argument.arg
            )
            name = argument.arg if kept else outer.get(argument.arg) or next(fresh)
            self._arguments[argument.arg] = name
            argument.arg = name
        if isinstance(node, ast.Lambda):
            node.body = self.visit(node.body)
        else:
            node.body = [self.visit(statement) for statement in node.body]
        self._arguments = outer
        return node

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        node.name, node.bases = self._name(node.name), [self.visit(base) for base in node.bases]
        for member in node.body:  # what a class defines is an attribute, not a global
            if isinstance(member, ast.FunctionDef):
                member.name = self._attribute(member.name)
                self._function(member)
            elif isinstance(member, ast.Assign):
                member.value = self.visit(member.value)
                for name in (n for target in member.targets for n in ast.walk(target)):
                    if isinstance(name, ast.Name):
                        name.id = self._attribute(name.id)
        return node


def pack(sources: dict[str, str]) -> dict[str, str]:
    """From the source of each module, by its dotted name, to that of each one that remains."""
    packer = _Packer(sources)
    constants = packer.declarations()
    packed = {file: constants + packer.source(file) for file in packer.files}
    return packed | {name: sources[name] for name in _AS_WRITTEN}
