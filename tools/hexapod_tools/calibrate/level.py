"""Guiding `cal level`, in which the robot tilts itself to learn how its IMU is mounted."""

import typer

from hexapod_tools import interrupts
from hexapod_tools.calibrate import asking, standing
from hexapod_tools.calibrate.backup import is_damaged
from hexapod_tools.client import Client, routines
from hexapod_tools.errors import ToolError

_WORKING = ("starting", "uncalibrated", "loose", "ok")  # of the words for `imu=` in `status`
_LATER = "`hexapod calibrate --level` finds the IMU's mounting at any time."


def offer_level(client: Client) -> None:
    """After the joints. A robot without an IMU is asked nothing."""
    if "imu" not in client.send("status"):
        return
    if obstacle := _obstacle(client):
        print(f"\nNot calibrating the IMU, as {obstacle}.\n{_LATER}")
        return
    print("\nThis robot has an IMU. To find how that is mounted, it has to stand on a level floor.")
    find_level(client) if standing.is_wanted() else print(_LATER)


def find_level(client: Client) -> None:
    if obstacle := _obstacle(client):
        raise ToolError(obstacle)
    other_changes = client.send("status").get("unsaved")
    print("Put the robot on a level floor, with room around it, and take your hands away.")
    print("It then stands, tilts and turns for about 8 s, and sits down. Ctrl-C stops it.")
    with interrupts.caught():
        asking.forget_keys()
        typer.confirm("Ready?", default=True, abort=True)
        outcome = standing.run(client, "level")[-1]
        if outcome != "done":  # someone may have stopped it on purpose, so it does not sit
            why = outcome.removeprefix("failed ")
            raise ToolError(f"no mounting was found: {why}\nThe robot stays as it is; send sit.")
        routines.go_limp(client)
        if other_changes:
            asking.forget_keys()
            if not typer.confirm("Saving also keeps earlier, unsaved changes. Save?", default=True):
                print("Not saved. Until a reset, `cal save` keeps it and `cal revert` drops it.")
                return
        client.send("cal save")
    print("Found the IMU's mounting, and saved it. Send stand, and then level on.")


def _obstacle(client: Client) -> str | None:
    state = client.send("status").get("imu")
    if state is None:
        return "the robot has no IMU; add [imu] to its wiring file, and flash it again"
    if state == "unsupported":
        return "the IMU is unsupported; it must be an MPU6050, MPU6500 or MPU9250"
    if state not in _WORKING:
        return f"the IMU is {state}; check its wires, and its address in the wiring file"
    if is_damaged(client):
        return "the robot's calibration is damaged; calibrate its joints, or restore a backup"
    return None
