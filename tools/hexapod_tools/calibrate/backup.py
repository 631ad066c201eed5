"""Copying a robot's calibration to a file, and back."""

import contextlib
import itertools
import sys
from pathlib import Path
from typing import Annotated, Literal, TypeVar

import typer
from pydantic import Field

from hexapod_tools import interrupts
from hexapod_tools.calibrate.joints import ALL
from hexapod_tools.client import Client, CommandError, LinkError, routines
from hexapod_tools.errors import FileError, ToolError
from hexapod_tools.files import overwrite
from hexapod_tools.files.table import Table, load

T = TypeVar("T")
_Eighteen = Annotated[list[T], Field(min_length=18, max_length=18)]
# The keys of `cal imu`, in the order of the nine numbers of `cal show`.
_MOUNTING_KEYS = ("rx", "ry", "rz", "ux", "uy", "uz", "gx", "gy", "gz")
_Mounting = Annotated[
    list[Annotated[float, Field(ge=-1.01, le=1.01)]], Field(min_length=9, max_length=9)
]


class Backup(Table):
    format: Literal[1] = 1
    trim: _Eighteen[Annotated[float, Field(ge=-45, le=45)]]
    direction: _Eighteen[Literal[1, -1]]
    scale: _Eighteen[Annotated[float, Field(ge=0.4, le=2.5)]]
    imu: _Mounting | None = None


def is_blank(values: Backup) -> bool:
    """As on a board that was never calibrated. Its directions are the robot file's."""
    return not any(values.trim) and set(values.scale) == {1}


def values_in(reply: dict) -> Backup:
    """From the reply to `cal show`."""
    direction: list = [int(each) for each in reply["direction"]]
    return Backup(
        trim=reply["trim"], direction=direction, scale=reply["scale"], imu=reply.get("imu")
    )


def is_damaged(client: Client) -> bool:
    return client.send("status").get("fault") == "config"


def read_backup(path: Path) -> Backup:
    return load(path, Backup)


def _write(path: Path, values: Backup) -> None:
    lines = ["# Legs 0 to 5; coxa, femur and tibia of each.", "format = 1"]
    lines += [f"{key} = {getattr(values, key)}" for key in ("trim", "direction", "scale")]
    if values.imu:
        lines.append(f"imu = {values.imu}  # its mounting, as `cal level` found it")
    overwrite.write(path, ("\n".join(lines) + "\n").encode())


def back_up(client: Client, path: Path) -> None:
    try:
        old = read_backup(path) if path.exists() else None
    except FileError as error:
        raise FileError(f"{path} exists and is not a backup; give another name") from error
    if is_damaged(client):
        raise ToolError("the robot's calibration is damaged, so there is nothing to back up")
    reply = client.send("cal show")
    values = values_in(reply)
    if is_blank(values):
        _warn("every trim is 0, so this robot may never have been calibrated")
    if not reply["saved"]:
        _warn("these values are not saved on the robot; `cal save` keeps them past a reset")
    if values != old:  # or else the file stays, with any notes in it
        _write(path, values)
    print(f"Backed up to {path}.")


def _warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


def _keep(values: Backup, what: str) -> None:
    """Write values that a restore is about to replace: here, or failing that with the history."""

    def write_in(folder: Path) -> Path:
        names = (folder / f"before-restore-{n}.toml" for n in itertools.count(1))
        _write(path := next(name for name in names if not name.exists()), values)
        return path

    try:
        path = write_in(Path())
    except FileError:
        (folder := Path(typer.get_app_dir("hexapod"))).mkdir(parents=True, exist_ok=True)
        path = write_in(folder)
    print(f"The robot's {what} differs, and is kept as {path}.")


def _set_all(client: Client, values: Backup) -> None:
    for joint, *its in zip(ALL, values.trim, values.direction, values.scale, strict=True):
        client.send("cal set {} trim={} direction={} scale={}".format(joint, *its))
    if values.imu:
        _set_mounting(client, values.imu)


def _set_mounting(client: Client, numbers: list[float]) -> None:
    pairs = zip(_MOUNTING_KEYS, numbers, strict=True)
    try:
        client.send("cal imu " + " ".join(f"{key}={number:.4f}" for key, number in pairs))
    except CommandError as error:
        if error.code == "range":
            cure = "delete that line, and run hexapod calibrate --level after the restore"
            raise FileError(f"the backup's imu is not a possible mounting; {cure}") from error
        if error.code != "syntax":
            raise
        _warn("this firmware is too old for the IMU's mounting; flash it, and restore again")


def _put_back(client: Client, values: Backup) -> None:
    saved = values_in(client.send("cal revert"))
    if saved.imu and not values.imu:
        client.send("cal reset")  # nothing else clears a mounting
    if saved != values:
        _set_all(client, values)


def restore(client: Client, backup: Backup) -> None:
    with interrupts.caught():
        routines.go_limp(client, lambda: print("Sitting the robot down."))
        present = values_in(client.send("cal show"))
        try:
            saved = values_in(client.send("cal revert"))
            factory = values_in(client.send("cal reset"))
            if not backup.imu and (mounting := present.imu or saved.imu):
                print("The backup has no IMU mounting, so the robot keeps its own.")
                backup = backup.model_copy(update={"imu": mounting})
            if saved not in (backup, factory):
                _keep(saved, "saved calibration")
            if present not in (backup, factory, saved):
                _keep(present, "unsaved calibration")
            _set_all(client, backup)
            client.send("cal save")
        except BaseException:  # put back what it had, and never leave half of each
            with interrupts.held(), contextlib.suppress(LinkError, CommandError):
                _put_back(client, present)
            raise
    print("Restored and saved.")
