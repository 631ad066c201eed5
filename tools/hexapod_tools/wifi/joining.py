"""Giving a wiring file its Wi-Fi, and telling the builder how to join it."""

import io
import re
import secrets
import textwrap

import rich
import segno.helpers
from rich.text import Text

from hexapod_tools.wifi import ADDRESS

_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that can be taken for another
_GROUPS, _GROUP_LETTERS = 4, 4  # 79 bits


def _tables(names: str) -> re.Pattern[str]:
    """A heading, and its lines up to the next heading, or to a blank line before a comment."""
    return re.compile(rf"^ *\[ *(?:{names}) *\].*\n(?:(?! *\[|\n#).*\n)*", re.I | re.M)


def _new_table() -> str:
    groups = (
        "".join(secrets.choice(_LETTERS) for _ in range(_GROUP_LETTERS)) for _ in range(_GROUPS)
    )
    return (
        "[wifi]                 # the robot's own network, in place of Bluetooth\n"
        f'name = "hexapod"\npassword = "{"-".join(groups)}"\n'
    )


def with_wifi(wiring_text: str) -> str:
    """In the place of any other radio. The UART is commented out: its 3 KB of RAM are needed."""
    text = _tables("bluetooth|wifi").sub("", wiring_text + "\n")
    text = _tables("uart").sub(lambda table: textwrap.indent(table[0], "# "), text)
    return re.sub(r"\n\n+", "\n\n", text).rstrip("\n") + "\n\n" + _new_table()


def how_to_add(wiring_text: str, name: str) -> str:
    if _tables("wifi").search(wiring_text + "\n"):
        return f"{name} has [wifi] already."
    advice = f"For Wi-Fi, remove [bluetooth] from {name}, and [uart] if it is not in use. Add:"
    return f"{advice}\n\n{_new_table()}"


def show_how_to_join(name: str, password: str) -> None:
    code, picture = segno.helpers.make_wifi(name, password, "WPA"), io.StringIO()
    code.terminal(picture, compact=True)
    try:
        picture.getvalue().encode(rich.get_console().encoding)
    except UnicodeEncodeError:  # this output has no half blocks, so it gets coloured spaces
        code.terminal()
    else:  # its blocks are the light squares, whatever the terminal's own colours are
        rich.print(Text(picture.getvalue().rstrip("\n"), "bright_white on black", no_wrap=True))
    print(
        f'Point a phone\'s camera at that, or join the Wi-Fi "{name}" with the password {password}'
    )
    print(f"Then open http://{ADDRESS}/")
