"""Finding where a program waits for someone to type, which stops the whole loop."""

import ast
from collections.abc import Container, Iterator

from hexapod_tools.programs.values import Values

_INPUT = "builtins.input"
_READS = {
    f"sys.{stream}.{method}"
    for stream in ("stdin", "stdin.buffer")
    for method in ("read", "readinto", "readline", "readlines")
}
_HARM = (
    "blocks the robot's loop until someone types, so the watchdog restarts the board and the robot"
    " drops; to wait for a person, read a button's Pin between calls of `await robot.sleep(0.05)`"
)


def _always_runs(call: ast.Call, values: Values) -> bool:
    """Is it at the top of its file or in `main`, and under no condition?"""
    for node in values.around(call):
        match node:
            case ast.If() | ast.IfExp() | ast.BoolOp() if not _is_its_test(call, node):
                return False
            case ast.FunctionDef() | ast.Lambda() | ast.ExceptHandler():
                return False
            case ast.AsyncFunctionDef(name) if name != "main":
                return False
    return True


def _is_its_test(call: ast.Call, choice: ast.If | ast.IfExp | ast.BoolOp) -> bool:
    return call in ast.walk(choice.values[0] if isinstance(choice, ast.BoolOp) else choice.test)


def calls(values: Values, playable: Container[str]) -> Iterator[tuple[str, str, bool]]:
    """A file, its problem, and whether that rules it out: it may be in code that never runs."""
    for file, call in values.calls:
        for name in sorted(values.names(call.func) & {_INPUT, *_READS}):
            is_certain = name == _INPUT and file in playable and _always_runs(call, values)
            yield (
                file,
                f"line {call.lineno}: {name.removeprefix('builtins.')}() {_HARM}",
                is_certain,
            )
