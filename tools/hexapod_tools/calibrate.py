"""The guided calibration, and its backup file."""

from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import typer
from pydantic import Field

from hexapod import parse
from hexapod.kinematics import LEGS, Refusal
from hexapod_tools import routines
from hexapod_tools.client import Client, CommandError
from hexapod_tools.errors import FileError, ToolError
from hexapod_tools.files.robot import SEGMENTS
from hexapod_tools.files.table import Table, load

T = TypeVar("T")
_Eighteen = Annotated[list[T], Field(min_length=18, max_length=18)]
_RIGHT = (
    "seen from above, the leg points along its axis",
    "the femur is level, from its own axis to the knee's",
    "the line from the knee to the foot's tip is square to the femur",
)
_POSITIVE = ("counter-clockwise from above", "up", "outward")


class Backup(Table):
    format: Literal[1] = 1
    trim: _Eighteen[Annotated[float, Field(ge=-45, le=45)]]
    direction: _Eighteen[Literal[1, -1]]
    scale: _Eighteen[Annotated[float, Field(ge=0.4, le=2.5)]]


def _right(kind: int, horn: float) -> str:
    return _RIGHT[kind] + (f", then {horn:g} degrees {_POSITIVE[kind]}" if horn else "")


def back_up(client: Client, path: Path) -> None:
    if path.exists():
        try:
            read_backup(path)
        except FileError as error:
            raise FileError(f"{path} exists and is not a backup; give another name") from error
    if client.send("status").get("fault") == "config":
        raise ToolError("the robot's calibration is damaged, so there is nothing to back up")
    values: dict = client.send("cal show")
    values["direction"] = [int(each) for each in values["direction"]]
    lines = ["# Legs 0 to 5; coxa, femur and tibia of each.", "format = 1"]
    lines += [f"{key} = {values[key]}" for key in ("trim", "direction", "scale")]
    try:
        path.write_text("\n".join(lines) + "\n")
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from error
    print(f"Backed up to {path}.")


def read_backup(path: Path) -> Backup:
    return load(path, Backup)


def restore(client: Client, backup: Backup) -> None:
    routines.go_limp(client)
    try:
        client.send("cal reset")
        for i, values in enumerate(zip(backup.trim, backup.direction, backup.scale, strict=True)):
            joint = f"{i // 3} {SEGMENTS[i % 3]}"
            client.send("cal set {} trim={} direction={} scale={}".format(joint, *values))
        client.send("cal save")
    except CommandError:
        client.send("cal revert")
        raise
    print("Restored and saved.")


def _ask_number(client: Client, question: str, command: str) -> bool:
    """Put the answer at the end of `command`. False once the user just presses Enter."""
    answer = typer.prompt(f"  {question}", "", show_default=False)
    if not answer.strip():
        return False
    try:
        client.send(command + "".join(parse.split(f"={answer}".encode())))
    except (CommandError, Refusal) as error:
        print(f"  {error}")
    return True


def _test(client: Client, joint: str, by: float) -> dict:
    try:
        reply = client.send(f"cal test {joint} by={by}")
    except CommandError as error:
        if error.code != "limit":
            raise
        reply = client.send(f"cal test {joint} by={-by}")
    client.wait()
    return reply


def _calibrate_joint(client: Client, index: int, horn: float, scale: bool) -> None:
    kind = index % 3
    joint = f"{LEGS[index // 3]} {SEGMENTS[kind]}"
    print(f"\n{index + 1} of 18: {joint}")
    while True:
        way = _test(client, joint, 20)["expect"]
        moved_right = typer.confirm(f"  Did it move {way}?", default=None)
        _test(client, joint, 0)
        if moved_right:
            break
        client.send(f"cal flip {joint}")
        print("  Reversed. Once more. (If another joint moved, check the plugs: hexapod wiring.)")
    print(f"  It is right when {_right(kind, horn)}.")
    question = f"Degrees to nudge it ({_POSITIVE[kind]} is +), or Enter if it is right"
    while _ask_number(client, question, f"cal trim {joint} by"):
        pass
    if scale:
        _test(client, joint, 30)
        question = "Degrees that it has really moved, or Enter if that is 30"
        while _ask_number(client, question, f"cal scale {joint} measured"):
            pass
        _test(client, joint, 0)


def guide(client: Client, scale: bool) -> None:
    if client.send("status").get("fault") == "config":
        print("The saved calibration is damaged. --restore brings a backup back.")
        typer.confirm("Start again from none?", abort=True)
        client.send("cal reset")
    routines.go_limp(client)
    print("Put the robot on a box, with its legs hanging free. The servos wake a leg at a time.")
    typer.confirm("Ready?", default=True, abort=True)
    try:
        horns: Any = client.send("cal hold")["horn"]
        client.wait()
        print("Each servo is at its centre. Fit any loose horn as near to right as it goes:")
        for kind, name in enumerate(SEGMENTS):
            angles = horns[kind::3]
            for horn in dict.fromkeys(angles):
                legs = ", ".join(leg for leg, its in zip(LEGS, angles, strict=True) if its == horn)
                print(f"  {name}{f' ({legs})' if len({*angles}) > 1 else ''}: {_right(kind, horn)}")
        typer.confirm("Are all 18 fitted?", default=True, abort=True)
        for index, horn in enumerate(horns):
            _calibrate_joint(client, index, horn, scale)
        typer.confirm("\nSave?", default=True, abort=True)
        client.send("cal save")
        print("Saved. Put the robot on the floor, and send stand.")
    except (typer.Abort, KeyboardInterrupt):
        print(
            "\nNot saved. Until a reset, `cal save` keeps the changes and `cal revert` drops them."
        )
        raise
    finally:
        client.send("off")
