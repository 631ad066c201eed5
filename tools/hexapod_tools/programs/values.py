"""What an expression in the builder's Python may stand for, as far as reading it can tell.

Nothing is run. A name stands for all that is ever assigned or passed to it, in any of the files.
"""

import ast
from collections.abc import Iterator
from typing import NamedTuple


class Imported(NamedTuple):
    name: str  # in full, such as "machine.Pin" or "builtins.input"


# A list, a function, a class or a file is its own node, and an object is the call that made it.
Value = int | str | Imported | ast.AST

_Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_Comprehension = ast.ListComp | ast.SetComp | ast.GeneratorExp | ast.DictComp
_Scope = ast.Module | ast.ClassDef | _Function
_UNKNOWN = ast.Constant(None)
_LONGEST_RANGE = 64  # more than any chip has pins
_SAME_ITEMS = ("const", "list", "tuple", "sorted", "reversed")  # as in their argument
_OLD_NAMES = {"umachine": "machine", "usys": "sys"}


class Values:
    def __init__(self, trees: dict[str, ast.Module]) -> None:
        """`trees` are by file, such as "lib/pins.py"."""
        self._modules = {_module_name(file): trees[file] for file in sorted(trees)}  # folders win
        for file in trees:  # a folder needs no __init__.py
            if folder := file.rpartition("/")[0]:
                self._modules.setdefault(_module_name(folder), ast.Module([], []))
        self._parents: dict[ast.AST, ast.AST] = {}
        self._sources: dict[tuple[ast.AST, str], list[ast.AST | Imported]] = {}
        self._known: dict[ast.AST, set[Value]] = {}
        self.calls: list[tuple[str, ast.Call]] = []  # each with its file
        for file, tree in trees.items():
            for node in ast.walk(tree):
                self._parents.update(dict.fromkeys(ast.iter_child_nodes(node), node))
                self._note(node, file)
        for _, call in self.calls:
            self._pass_arguments(call)
        self._known.clear()  # it was found without those arguments

    def around(self, node: ast.AST) -> Iterator[ast.AST]:
        """All that the node lies in, from the inside out."""
        while node in self._parents:
            node = self._parents[node]
            yield node

    def of(self, node: ast.AST | Imported | None) -> set[Value]:
        """Empty if there is no telling."""
        if isinstance(node, Imported):
            return {self._modules.get(node.name, node)}
        if node is None:
            return set()
        if node not in self._known:
            self._known[node] = set()  # for a name that is defined by itself
            try:
                self._known[node] = set(self._find(node))
            except RecursionError:  # hundreds of names, each defined by the one before
                pass
        return self._known[node]

    def names(self, node: ast.AST | None) -> set[str]:
        """The full names of what it may be, among things from outside the builder's files."""
        return {value.name for value in self.of(node) if isinstance(value, Imported)}

    def _scope(self, node: ast.AST) -> ast.AST:
        return next(each for each in self.around(node) if isinstance(each, _Scope))

    def _bind(self, scope: ast.AST, name: str, source: ast.AST | Imported) -> None:
        self._sources.setdefault((scope, name), []).append(source)

    def _assign(self, scope: ast.AST, target: ast.AST, source: ast.expr) -> None:
        match target:
            case ast.Name(name):
                self._bind(scope, name, source)
            case ast.Tuple(parts) | ast.List(parts):
                for index, part in enumerate(parts):
                    self._assign(scope, part, ast.Subscript(source, ast.Constant(index)))
            case ast.Attribute(ast.Name("self"), name):
                self._bind(self._parents.get(scope, scope), name, source)

    def _note(self, node: ast.AST, file: str) -> None:
        match node:
            case ast.Call():
                self.calls.append((file, node))
            case ast.Assign(targets, value):
                for target in targets:
                    self._assign(self._scope(node), target, value)
            case ast.AnnAssign(target, _, value) | ast.NamedExpr(target, value) if value:
                self._assign(self._scope(node), target, value)
            case ast.For(target, items):  # its own scope, as the next loop may use the same name
                self._assign(node, target, ast.Subscript(items, _UNKNOWN))
            case ast.comprehension(target, items):
                self._assign(self._parents[node], target, ast.Subscript(items, _UNKNOWN))
            case ast.Import(aliases):
                for each in aliases:
                    module = each.name if each.asname else each.name.partition(".")[0]
                    source = Imported(_OLD_NAMES.get(module, module))
                    self._bind(self._scope(node), each.asname or module, source)
            case ast.ImportFrom(module, aliases, level):
                parts = file.split("/")[:-level] if level else []
                parts += [_OLD_NAMES.get(module, module)] if module else []
                self._import_from(self._scope(node), ".".join(parts), aliases)
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
                self._bind(self._scope(node), name, node)
            case ast.arguments():
                self._parameters(self._parents[node], node)

    def _import_from(self, scope: ast.AST, module: str, aliases: list[ast.alias]) -> None:
        whole = ast.Name(module)
        self._bind(whole, module, Imported(module))  # a name that is its own scope
        for each in aliases:
            source = whole if each.name == "*" else ast.Attribute(whole, each.name)
            self._bind(scope, each.asname or each.name, source)

    def _parameters(self, function: ast.AST, all_: ast.arguments) -> None:
        in_order = all_.posonlyargs + all_.args
        defaults = [None] * (len(in_order) - len(all_.defaults)) + all_.defaults + all_.kw_defaults
        for each, default in zip(in_order + all_.kwonlyargs, defaults, strict=True):
            # An object of the builder's own class is taken for the class.
            own = self._parents[function] if each.arg == "self" else _UNKNOWN
            self._bind(function, each.arg, default or own)

    def _pass_arguments(self, call: ast.Call) -> None:
        for called in self.of(call.func):
            is_class = isinstance(called, ast.ClassDef)
            for function in self._member(called, "__init__") if is_class else [called]:
                if isinstance(function, _Function):
                    names = [each.arg for each in function.args.args if each.arg != "self"]
                    named = [(each.arg, each.value) for each in call.keywords if each.arg]
                    for name, value in [*zip(names, call.args, strict=False), *named]:
                        self._bind(function, name, value)

    def _member(self, owner: Value, name: str) -> set[Value]:
        if isinstance(owner, Imported):
            return self.of(Imported(f"{owner.name}.{name}"))
        if not isinstance(owner, ast.AST):
            return set()
        found = set().union(*map(self.of, self._sources.get((owner, name), ())))
        if isinstance(owner, ast.Module) and not found:  # perhaps a file of this package
            for package in (key for key, tree in self._modules.items() if tree is owner):
                return self.of(self._modules.get(f"{package}.{name}"))
        return found

    def _look_up(self, node: ast.Name) -> set[Value]:
        in_function, scopes = False, [node, *self.around(node)]
        for scope in scopes:
            is_hidden = in_function and isinstance(scope, ast.ClassDef)
            if (scope, node.id) in self._sources and not is_hidden:
                return self._member(scope, node.id)
            in_function |= isinstance(scope, _Function)
        found: set[Value] = {Imported(f"builtins.{node.id}")}
        for source in self._sources.get((scopes[-1], "*"), ()):
            for module in self.of(source):
                members = self._member(module, node.id)
                if members and isinstance(module, ast.Module):
                    return members
                found |= members
        return found

    def _find(self, node: ast.AST) -> Iterator[Value]:
        match node:
            case ast.Constant(int(value) | str(value)):
                yield value
            case ast.Name():
                yield from self._look_up(node)
            case ast.Attribute(owner, name):
                for each in self.of(owner):
                    yield from self._member(each, name)
            case ast.IfExp(_, one, other):
                yield from self.of(one) | self.of(other)
            case ast.Subscript(_, ast.Slice()):
                pass
            case ast.Subscript(whole, index):
                for each in self.of(whole):
                    yield from self._items(each, self.of(index))
            case ast.Call(function, arguments):
                last_words = {name.rpartition(".")[2] for name in self.names(function)}
                classes = {each for each in self.of(function) if isinstance(each, ast.ClassDef)}
                if arguments and last_words.intersection(_SAME_ITEMS):
                    yield from self.of(arguments[0])
                else:
                    yield from classes or [node]
            case _ if isinstance(node, ast.List | ast.Tuple | ast.Set | ast.Dict):
                yield node
            case _ if isinstance(node, _Scope | _Comprehension):
                yield node

    def _items(self, whole: Value, keys: set[Value]) -> Iterator[Value]:
        """Those with these keys; or all, if the keys are not known."""
        match whole:
            case ast.List(parts) | ast.Tuple(parts) | ast.Set(parts):
                for index, part in enumerate(parts):
                    if not keys or index in keys:
                        yield from self.of(part)
            case ast.Dict(labels, parts):
                for label, part in zip(labels, parts, strict=True):
                    if keys & self.of(label):
                        yield from self.of(part)
            case ast.ListComp(part) | ast.GeneratorExp(part):
                yield from self.of(part)
            case ast.Call(ast.Attribute(table, "values" | "items" as method), []):
                for each in self.of(table):
                    for part in each.values if isinstance(each, ast.Dict) else ():
                        yield from self.of(part) if method == "values" else [_pair(part)]
            case ast.Call(ast.Name("enumerate"), [items, *_]):
                yield _pair(ast.Subscript(items, _UNKNOWN))
            case ast.Call(ast.Name("zip"), lists):
                yield ast.Tuple([ast.Subscript(items, _UNKNOWN) for items in lists])
            case ast.Call(ast.Name("range"), [_] | [_, _] as ends):
                numbers = [n for end in ends for n in self.of(end) if isinstance(n, int)]
                if len(numbers) == len(ends) and all(len(self.of(end)) == 1 for end in ends):
                    yield from range(*numbers)[:_LONGEST_RANGE]


def _pair(second: ast.expr) -> ast.Tuple:
    return ast.Tuple([_UNKNOWN, second])


def _module_name(file: str) -> str:
    return file.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
