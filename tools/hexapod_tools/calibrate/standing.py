"""What the steps after the joints share: for each, the robot stands and moves by itself."""

import typer

from hexapod_tools.calibrate import asking
from hexapod_tools.client import Client

_ENDS = ("done", "failed")


def is_wanted() -> bool:
    asking.forget_keys()
    try:
        return typer.confirm("Do that now?", default=False)
    except typer.Abort:  # piped answers may end with the joints, which are saved by now
        print()
        return False


def run(client: Client, name: str) -> list[str]:
    """Stand, and run `cal NAME`. Returns its events: the last is "done", or "failed" and why."""
    events: list[str] = []
    prefix, on_line = f"evt cal {name}=", client.on_line

    def listen(line: str) -> None:
        if line.startswith(prefix):
            events.append(line.removeprefix(prefix))
        on_line(line)

    def has_ended() -> bool:
        return bool(events) and events[-1].startswith(_ENDS)

    client.on_line = listen
    try:
        if client.send("status")["state"] == "calibrating":
            client.send("off")  # so that it wakes in its resting pose, as usual
        for command in ("stand", f"cal {name}"):
            client.send(command)
            client.wait()
        if not has_ended():  # on a slow link, an event can trail the reply that came after it
            client.sleep(1)
    except (KeyboardInterrupt, SystemExit):
        client.end_walk(and_moves=True)  # it holds still: going limp would drop it
        raise
    finally:
        client.on_line = on_line
    return events if has_ended() else [*events, "failed the robot did not say how it ended"]
