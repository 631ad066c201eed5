"""What a robot can do, and how it is wired, as tables and a plot."""

from pathlib import Path

import numpy as np
from rich.table import Table

from hexapod import batch
from hexapod.kinematics import LEGS
from hexapod.motion.gaits import GAIT_NAMES, GAITS
from hexapod.motion.postures import AXES
from hexapod_tools.client import Client
from hexapod_tools.errors import FileError
from hexapod_tools.files import outputs
from hexapod_tools.files.receiver import ReceiverTable
from hexapod_tools.files.robot import Robot
from hexapod_tools.files.wiring import Wiring
from hexapod_tools.sim.simulator import Simulator
from hexapod_tools.stances.speeds import TERRAIN_ON
from hexapod_tools.stances.trial import Trial

# What stops the body, by the firmware's word for it. Most follow the name of a leg.
_OBSTACLES = {
    "far": "leg at full stretch",
    "near": "leg fully folded",
    "offset": "foot too near the coxa's axis",
    "alpha": "coxa turns no further",
    "beta": "femur turns no further",
    "gamma": "tibia turns no further",
    "coxa": "coxa on the floor",
    "knee": "knee on the floor",
    "body": "belly on the floor",
    "unstable": "it would tip over",
}
_SPEED_COLUMNS = ("Gait", "Forward mm/s", "Sideways mm/s", "Turn deg/s")


def wiring_table(wiring: Wiring) -> Table:
    table = Table("What", "Where", "Driven by", title=f"{wiring.name} ({wiring.file.chip})")
    servos = sum(use.is_servo for use in wiring.uses)
    for row, use in enumerate(sorted(wiring.uses, key=lambda use: not use.is_servo), 1):
        driver = use.output.device.upper() if use.output.on_chip else "I2C"
        is_reversed = use.output.on_chip and use.output.channel in wiring.normally_closed_pins
        what = f"{use.what}, normally closed" if is_reversed else use.what
        table.add_row(
            what, use.place, driver if use.is_servo else "", end_section=row in (18, servos)
        )
    if imu := wiring.file.imu:
        table.add_row("imu", f"I2C address {imu.address:#x}", "")
    return table


def extras_table(wiring: Wiring) -> Table:
    table = Table("Name", "From", "To", "Wakes at", "deg/s", title="Extra servos, in degrees")
    for extra in wiring.extras:
        figures = (*extra.joint.reach, extra.rest, extra.joint.speed)
        table.add_row(extra.name, *(f"{figure:zg}" for figure in figures))
    return table


def receiver_table(receiver: ReceiverTable) -> Table:
    title = f"The {receiver.protocol} receiver on GPIO {receiver.rx}"
    table = Table("Channel", "Key", "As it rises", title=title)
    for channel, key, effect in receiver.uses():
        table.add_row(str(channel), key, "reversed: " * (channel in receiver.reverse) + effect)
    if receiver.protocol == "ibus":
        table.caption = "An iBUS receiver needs its own failsafe set: see docs/receiver.md."
    return table


def _reasons(robot: Robot, poses: np.ndarray) -> list:
    return batch.solve_poses(robot.body, poses, robot.feet)[1]  # type: ignore


def _size(robot: Robot) -> float:
    return max(sum(leg.lengths) for leg in robot.legs)


def _in_words(leg: int | None, why: str) -> str:
    if leg is None or why in ("body", "unstable"):
        return _OBSTACLES.get(why, why)
    return f"{LEGS[leg]} {_OBSTACLES.get(why, why)}"


def range_table(robot: Robot) -> Table:
    title = "How far the body can go from neutral, one axis at a time"
    table = Table("Axis", "From", "stopped by", "To", "stopped by", title=title)
    for i, axis in enumerate(AXES):
        cells = []
        for sign in (-1, 1):
            steps = sign * np.arange(0, 2 * _size(robot) if i < 3 else 180, 0.1)
            reasons = _reasons(robot, np.outer(steps, np.eye(6)[i]))
            end = next((n for n, reason in enumerate(reasons) if reason), 0)
            _, leg, why = reasons[end] or ("", None, "nothing")
            cause = _in_words(leg, why)
            cells += [f"{steps[end - 1]:z.1f} {'mm' if i < 3 else 'deg'}", cause]
        table.add_row(axis, *cells)
    return table


def speed_table(robot: Robot, wiring: Wiring) -> Table:
    """The speeds that the firmware grants when asked for too much; or its CommandError."""
    table = Table(*_SPEED_COLUMNS, title="Top speed")
    if wiring.file.feet:
        table.caption = "With terrain off."
    # There is no floor here, so a robot that felt for one would think that it was being carried.
    with Simulator(robot, wiring.only_walking()) as simulator:
        client = Client(simulator.usb)
        client.send("stand")
        for gait in GAIT_NAMES:
            keys = ("vy", "vx", "turn")
            granted = [client.send(f"walk {key}=9999 gait={gait}")[key] for key in keys]
            table.add_row(gait, *(f"{speed:.0f}" for speed in granted))
    return table


def terrain_speed_table(own: Trial, wiring: Wiring) -> Table:
    table = Table(*_SPEED_COLUMNS, title="Top speed with terrain on")
    if not own.terrain_walk:
        table.caption = "None: this stance has no room to feel for the ground."
        return table
    if not wiring.file.feet:
        table.caption = "That needs foot switches, and this wiring has none."
    for gait in GAITS:
        table.add_row(gait.name, *(f"{speed:.0f}" for speed in own.top_speeds(TERRAIN_ON, gait)))
    return table


def plot_workspace(robot: Robot, path: Path) -> None:
    from matplotlib.colors import ListedColormap
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    colours = {
        "possible": "#2a9d8f",
        "reach": "#e5e7eb",
        "limit": "#f4c98b",
        "ground": "#b9a697",
        "unstable": "#e99a8c",
    }
    codes = {code: n for n, code in enumerate(colours)}
    figure = Figure(figsize=(12, 4.6), layout="constrained")
    for plot, (a, b) in zip(figure.subplots(1, 3), ((0, 1), (1, 2), (3, 4)), strict=True):
        span, unit = (0.7 * _size(robot), "mm") if a < 3 else (50, "degrees")
        across, up = np.meshgrid(*[np.linspace(-span, span, 201)] * 2)
        poses = np.outer(across, np.eye(6)[a]) + np.outer(up, np.eye(6)[b])
        found = [codes[reason[0]] if reason else 0 for reason in _reasons(robot, poses)]
        palette = ListedColormap(list(colours.values()))
        plot.pcolormesh(across, up, np.reshape(found, up.shape), cmap=palette, vmin=0, vmax=4)
        plot.plot(0, 0, "w+")
        plot.set(xlabel=f"{AXES[a]} ({unit})", ylabel=f"{AXES[b]} ({unit})", aspect=1)
    figure.suptitle(f"Poses of {robot.name}, and how the rest are refused")
    patches = [Patch(color=colour, label=code) for code, colour in colours.items()]
    figure.legend(handles=patches, loc="outside lower center", ncols=5, frameon=False)
    try:
        outputs.write_plot(path, figure)
    except (OSError, ValueError) as error:
        raise FileError(f"{path}: {error}") from error
