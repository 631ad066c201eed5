"""Which function, class or module each name in a syntax tree belongs to."""

import ast
from collections import defaultdict
from collections.abc import Iterator

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_NAMED = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.ExceptHandler)


class Scope:
    def __init__(self, node: ast.AST, outer: "Scope | None" = None) -> None:
        self.node, self.outer = node, outer
        self.is_class = isinstance(node, ast.ClassDef)
        self.bindings: dict[str, list[ast.AST]] = defaultdict(list)  # what gives each name a value
        self.globals: set[str] = set()
        self.nonlocals: set[str] = set()

    def outwards(self) -> list["Scope"]:
        """This scope and those around it, ending with the module."""
        return [self, *self.outer.outwards()] if self.outer else [self]

    def home(self, name: str) -> "Scope":
        """The scope in which a name that is used here is found. For a built-in, the module."""
        *inner, module = self.outwards()
        for scope in inner:
            if name in scope.globals:
                break
            if name in scope.bindings and (scope is self or not scope.is_class):
                return scope
        return module


def name_in(node: ast.AST) -> str | None:
    """The variable that a node reads or sets."""
    match node:
        case ast.Name(name) | ast.arg(name):
            return name
        case ast.alias(name, other):
            return other or name.partition(".")[0]
    return node.name if isinstance(node, _NAMED) else None


def rename(node: ast.AST, name: str) -> None:
    if isinstance(node, ast.Name):
        node.id = name
    elif isinstance(node, ast.Attribute):
        node.attr = name
    elif isinstance(node, ast.arg):
        node.arg = name
    elif isinstance(node, ast.alias):
        node.asname = name
    elif isinstance(node, _NAMED):
        node.name = name


def _children(node: ast.AST, scope: Scope) -> Iterator[tuple[ast.AST, Scope]]:
    """Annotations are left out, as MicroPython never evaluates them."""
    outside: list = []
    inside: list = []
    if isinstance(node, _FUNCTIONS):
        given = node.args
        outside = [*getattr(node, "decorator_list", ()), *given.defaults, *given.kw_defaults]
        inside = [*given.posonlyargs, *given.args, given.vararg, *given.kwonlyargs, given.kwarg]
        inside += node.body if isinstance(node.body, list) else [node.body]
    elif isinstance(node, ast.ClassDef):
        outside, inside = [*node.decorator_list, *node.bases, *node.keywords], node.body
    elif isinstance(node, _COMPREHENSIONS):
        first = node.generators[0]
        outside = [first.iter]
        inside = [first.target, *first.ifs]
        inside += [child for child in ast.iter_child_nodes(node) if child is not first]
    elif isinstance(node, ast.NamedExpr):  # := sets a variable outside any comprehension
        around = (each for each in scope.outwards() if not isinstance(each.node, _COMPREHENSIONS))
        yield node.target, next(around)
        outside = [node.value]
    elif isinstance(node, ast.AnnAssign):
        outside = [node.target, node.value]
    elif not isinstance(node, ast.arg):
        outside = list(ast.iter_child_nodes(node))
    inner = Scope(node, scope) if inside else scope
    yield from ((child, scope) for child in outside if child)
    yield from ((child, inner) for child in inside if child)


def _walk(node: ast.AST, scope: Scope) -> Iterator[tuple[ast.AST, Scope]]:
    for child, its_scope in _children(node, scope):
        yield child, its_scope
        yield from _walk(child, its_scope)


def scopes(tree: ast.Module) -> tuple[Scope, dict[ast.AST, Scope]]:
    """The module's scope, and the one in which each node stands."""
    module = Scope(tree)
    scope_of = dict(_walk(tree, module))
    for node, scope in scope_of.items():  # in the order of the source, so `global` comes first
        name = name_in(node)
        if isinstance(node, ast.Global):
            scope.globals.update(node.names)
        elif isinstance(node, ast.Nonlocal):
            scope.nonlocals.update(node.names)
        elif name and not is_read(node) and name not in scope.nonlocals:
            (module if name in scope.globals else scope).bindings[name].append(node)
    return module, scope_of


def is_read(node: ast.AST) -> bool:
    return isinstance(getattr(node, "ctx", None), ast.Load)
