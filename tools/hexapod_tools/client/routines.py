"""Short exchanges with a robot that several of the `hexapod` commands need."""

import contextlib
import re
import sys
from collections.abc import Callable

from hexapod_tools.client import Client, CommandError

_FAULT = re.compile(r"(?:evt|#) fault (.*)")  # as it happens, and as `status` repeats it


def go_limp(client: Client, on_sit: Callable[[], None] = lambda: None) -> None:
    """Cut the pulses, but sit first, so that a standing robot does not drop."""
    if client.send("status")["state"] not in ("off", "calibrating"):
        on_sit()
        try:
            client.send("sit")
            client.wait()
        except (KeyboardInterrupt, SystemExit):
            client.end_walk(and_moves=True)
            raise
    client.send("off")


def end_walk(client: Client, and_moves: bool = False) -> None:
    """Client.end_walk, and tell the user if there is still a terminal to tell."""
    if client.end_walk(and_moves):
        with contextlib.suppress(OSError):
            print("Stopped the walk.", file=sys.stderr)


def faults(client: Client) -> list[str]:
    """The robot's present fault, and any announced since the last command: "NAME message"."""
    lines: list[str] = []
    on_line, client.on_line = client.on_line, lines.append
    try:
        client.send("status")
    except CommandError as error:  # without usable settings, that is its answer to everything
        lines.append(str(error).replace("err", "# fault", 1))
    finally:
        client.on_line = on_line
    return list(dict.fromkeys(fault[1] for line in lines if (fault := _FAULT.match(line))))
