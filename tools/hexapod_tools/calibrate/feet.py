"""Guiding `cal feet`, in which the robot lifts each foot to check its switch."""

import re

import typer

from hexapod_tools import interrupts
from hexapod_tools.calibrate import asking, standing
from hexapod_tools.client import Client, CommandError, routines
from hexapod_tools.errors import ToolError

_LATER = "`hexapod calibrate --feet` checks the foot switches at any time."


def _has_switches(client: Client) -> bool:
    return "contacts" in client.send("status")


def offer_feet(client: Client) -> None:
    """After the joints. A robot without foot switches is asked nothing."""
    if _has_switches(client):
        print("\nThis robot has foot switches. To check them, it has to stand on a level floor.")
        check_feet(client) if standing.is_wanted() else print(_LATER)


def check_feet(client: Client) -> None:
    if not _has_switches(client):
        cure = "add [feet] to its wiring file, and flash it again"
        raise ToolError(f"the robot has no foot switches; {cure}")
    print("Put the robot on a hard, level floor, and take your hands away.")
    print("It then stands, lifts each foot in turn for about 10 s, and sits down. Ctrl-C stops it.")
    with interrupts.caught():
        asking.forget_keys()
        typer.confirm("Ready?", default=True, abort=True)
        try:
            *faults, outcome = standing.run(client, "feet")
        except CommandError as error:
            if error.code != "syntax":
                raise
            faults, outcome = [], "this firmware is too old; flash it again"
        for fault in faults:
            print(re.sub(r"^faulty leg=\d the", "The", fault) + ".")
        why = outcome.removeprefix("failed ")
        if outcome != "done" and (not faults or "interrupted" in why):
            # Someone may have stopped it on purpose, so it does not sit.
            raise ToolError(f"the check failed: {why}\nThe robot stays as it is; send sit.")
        routines.go_limp(client)
    if faults:
        raise ToolError(f"{why}; after the cure, run hexapod calibrate --feet again")
    print("All six foot switches work. Send stand, and then terrain on.")
