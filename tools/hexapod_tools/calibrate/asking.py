"""Questions to the user: with the arrow keys on a terminal, and line by line from a pipe."""

import sys
from collections.abc import Callable

import typer
from prompt_toolkit import PromptSession
from prompt_toolkit.input.typeahead import clear_typeahead
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from hexapod_tools.errors import ToolError

FINE, COARSE = 0.5, 5  # degrees for a key
_KEYS = {"up": FINE, "down": -FINE, "pageup": COARSE, "pagedown": -COARSE}


def attended() -> bool:
    """Someone is typing, so a question can be added without putting piped answers out of step."""
    return sys.stdin.isatty()


def has_keys() -> bool:
    return attended() and sys.stdout.isatty()


def ask(question: str) -> str:
    return typer.prompt(f"  {question}", "", show_default=False).strip().lower()


def forget_keys() -> None:
    """Drop what was typed ahead, so that an Enter pressed twice cannot start a move."""
    if not attended():
        return
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)


def ask_with_arrows(question: Callable[[], str], nudge: Callable[[float], None], right: int) -> str:
    """Until Enter, arrows call `nudge`: up with a plus, and right with the sign of `right`."""
    if not has_keys():
        return ask(question())
    bindings = KeyBindings()
    for key, degrees in {**_KEYS, "right": right * FINE, "left": -right * FINE}.items():

        @bindings.add(key)
        def _(event: KeyPressEvent, degrees: float = degrees) -> None:
            try:
                nudge(degrees)
            except ToolError as error:
                event.app.exit(exception=error)

    session: PromptSession[str] = PromptSession(lambda: f"  {question()}: ", key_bindings=bindings)
    try:
        return session.prompt().strip().lower()
    except (KeyboardInterrupt, EOFError):
        raise typer.Abort from None  # as at every other question
    finally:
        clear_typeahead(session.app.input)  # or keys meant for this joint would nudge the next
