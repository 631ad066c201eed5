"""The table of commands, and reading a line against it. That needs no robot, nor any board."""

from collections import namedtuple

from hexapod.core import parse
from hexapod.kinematics import Refusal
from hexapod.native import const, forget_module, import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# `run` is the function; or the name of the module that defines it, until that is loaded.
Command = namedtuple("Command", ["run", "keys", "kinds", "states", "moves"])
Request = namedtuple("Request", ["name", "command", "values", "moves"])

COMMANDS: "dict[str, Command]" = {}
WITH_A_WORD = const(2)  # a `moves` for a command that alone only asks, as `play` does
AGAIN = const(1)  # a command returns this if it has done only a part, to be run again
ACTION = "[ACTION]"  # the key of a command such as `cal`, whose next word names another
_HINTS = "core.hints"

# A module of rare commands is loaded at their first use. It stays until another such is needed, or
# until `unload`. This has its name, and the table as it was without it.
_loaded: "dict[str, dict]" = {}


def command(
    name: str, *arguments: tuple, states: "tuple | None" = None, moves: int = False
) -> "Callable[[Any], Any]":
    """Define a command, as a decorator for `run(core, link, values)`.

    That returns its reply's fields, or raises a Refusal before it changes anything. Its docstring
    is its help.

    arguments  each is (key, kind). `values` has those that were given: see parse.py
    states     those of robot.py that allow it; None for any
    moves      it takes over from a program, and a later `stop` or `off` cancels it
    """

    def define(run: "Any") -> "Any":
        if name not in COMMANDS or isinstance(COMMANDS[name].run, str):
            keys, kinds = zip(*arguments) if arguments else ((), ())
            COMMANDS[name] = Command(run, keys, kinds, states, moves)
        return run

    return define


def on_demand(module: str, *names: str, moves: int = False) -> None:
    """Leave a module's commands in flash until one is used."""
    entry = Command(module, (), (), None, moves)
    for name in names:
        COMMANDS[name] = entry


def load(module: str) -> "Any":
    if module not in _loaded:
        unload()
        _loaded[module] = COMMANDS.copy()
    return import_module(module)


def unload() -> None:
    if _loaded:
        module, table = _loaded.popitem()
        COMMANDS.clear()
        COMMANDS.update(table)
        forget_module(module)


def may_move(line: bytes) -> bool:
    """A quick guess for `status`, from the first word of a line that has yet to be read."""
    words = line.split(None, 1)
    name = words[0].rstrip(b".,").lower() if words else b""
    found = COMMANDS.get(name.decode()) if name.isalpha() else None
    return bool(found) and _moves(found, words[1:])


def _moves(command: "Any", words: list) -> bool:
    return bool(words if command.moves == WITH_A_WORD else command.moves)


def read(line: bytes) -> "Request | None":
    """What a line asks for; None for a blank line or a comment. Its mistakes raise a Refusal.

    If the command's `run` is the name of a module, `load` that and read the line again.
    """
    words = parse.split(line)
    if not words:
        return None
    name = words.pop(0)
    found = _find(name)
    if isinstance(found.run, str):
        return Request(found.run, found, {}, False)
    if words and ACTION in found.keys:
        name += " " + words.pop(0)
        found = _find(name)
    try:
        values = parse.arguments(name, words, found.keys, found.kinds)
    except Refusal as error:
        if error.why != "usage":
            raise
        raise Refusal("syntax", "%s; %s" % (error, load(_HINTS).usage(name, found, words)))
    return Request(name, found, values, _moves(found, words))


def _find(name: str) -> Command:
    if name not in COMMANDS:
        # A client greets with words that are like none, and it must not cost a tick to say so.
        is_a_word = len(name) < 11 and name.isalpha() or " " in name
        names = list(COMMANDS)
        hint = load(_HINTS).nearest(name, names) if is_a_word else "try help"
        raise Refusal("syntax", "no command '%s'; %s" % (name[:28], hint))
    return COMMANDS[name]
