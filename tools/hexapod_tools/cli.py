"""The `hexapod` command. Each subcommand imports what it needs, so that the others start fast."""

import contextlib
import enum
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import rich
import typer
from typer import Argument, Option

from hexapod import __version__
from hexapod_tools import outputs, overwrite, paths, routines
from hexapod_tools.client import Client, CommandError
from hexapod_tools.errors import FileError, ToolError, reason
from hexapod_tools.files.examples import EXAMPLES, find_script
from hexapod_tools.files.robot import Robot, StanceError, read_robot
from hexapod_tools.files.wiring import Wiring, read_wiring
from hexapod_tools.programs import Programs, find_folder, read_programs
from hexapod_tools.script import read_script, run_script
from hexapod_tools.sim.terrain import NAMED, Terrain, read_terrain
from hexapod_tools.wifi import ADDRESS

app = typer.Typer(
    help="Simulate, flash, calibrate and drive an ESP32 hexapod.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _shipped(folder: Path) -> str:
    return "A file, or: " + ", ".join(sorted(path.stem for path in folder.glob("*.toml"))) + "."


def _own(file: str, shipped: str) -> Callable[[typer.Context, str | None], str]:
    """An option left out means the user's own file here, if there is one."""

    def choose(context: typer.Context, name: str | None) -> str:
        given_as_argument = file == "robot.toml" and context.params.get("file")
        if name is None and Path(file).is_file() and not given_as_argument:
            print(f"Using {file}.", file=sys.stderr)
            return file
        return shipped if name is None else name

    return choose


def _choice(flag: str, folder: Path, file: str, shipped: str) -> Any:
    text = f"{_shipped(folder)} By default ./{file}, or else {shipped}."
    return Option(None, flag, metavar="NAME|FILE", help=text, callback=_own(file, shipped))


_ROBOT = _choice("--robot", paths.ROBOTS, "robot.toml", "default")
_BOARD = _choice("--board", paths.WIRINGS, "wiring.toml", "esp32-direct")
_PROGRAMS = "Your programs. By default `programs` beside your two files, or else the shipped ones."
Folder = Annotated[Path | None, Option("--programs", metavar="DIR", help=_PROGRAMS)]
Pack = Annotated[bool, Option(help="Join modules and shorten names, to save the board's RAM.")]
Port = Annotated[str | None, Option(help="The serial port; found by itself if there is only one.")]
Ble = Annotated[str | None, Option(metavar="NAME", help="Use Bluetooth: its name or address.")]
Wifi = Annotated[
    str | None, Option(metavar="ADDRESS", help=f"Use the robot's Wi-Fi. Its address is {ADDRESS}.")
]
Baud = Annotated[int, Option(help="The serial port's speed.")]
_SCRIPTS = f"A file, or: {', '.join(EXAMPLES)}."
_TERRAINS = f"The ground; implies --physics. A file, or: {', '.join(NAMED)}."
_SLOPPY = "Give the servos delay, play and sag; implies --physics."
_LEVEL = "Only find how the IMU is mounted."
_NO_PHYSICS = (
    "note: without --physics the IMU reads level and still, and no foot switch ever closes"
)
KeepGoing = Annotated[bool, Option("--keep-going", help="Go on after an err.")]


class Runtime(enum.StrEnum):
    cpython = "cpython"
    micropython = "micropython"


def _files(robot: str, board: str) -> tuple[Robot, Wiring]:
    both = read_robot(robot), read_wiring(board)
    _warn(both[0].warnings + both[1].warnings)
    return both


def _programs(folder: Path | None, robot: str, board: str, wiring: Wiring) -> Programs:
    folder = folder or find_folder(robot, board)
    programs, button = read_programs(folder), wiring.file.button
    if button and button.program not in programs.names:
        there = f"it has {', '.join(programs.names) or 'none'}"
        raise FileError(f"{board}: button.program: no '{button.program}' in {folder}; {there}")
    _warn(programs.warnings)
    return programs


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def _warn_of_fault(line: str) -> None:
    if line.startswith("evt fault "):
        _warn([f"the robot reports a fault: {line.removeprefix('evt fault ')}"])


@contextlib.contextmanager
def _connect(port: str | None, ble: str | None, wifi: str | None, baud: int) -> Iterator[Client]:
    """A client whose user is told of the robot's faults, from before now and from now on."""
    if sum(map(bool, (port, ble, wifi))) > 1:
        raise FileError("give only one of --port, --ble and --wifi")
    radio = Client.wifi(wifi) if wifi else Client.bluetooth(ble) if ble else None
    with radio or Client.serial(port, baud) as client:
        _warn([f"the robot reports a fault: {fault}" for fault in routines.faults(client)])
        client.on_line = _warn_of_fault  # `console` and `run` print every line instead
        yield client


def _print_version(asked: bool) -> None:
    if asked:
        print(f"hexapod {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass  # typer takes the options that come before a subcommand from here


@app.command()
def sim(
    robot: str = _ROBOT,
    board: str = _BOARD,
    script: Annotated[
        Path | None, Option(help=f"Run this on a virtual clock, and exit. {_SCRIPTS}")
    ] = None,
    trace: Annotated[Path | None, Option(help="Write every pulse to this CSV file.")] = None,
    keep_going: KeepGoing = False,
    runtime: Annotated[Runtime, Option(help="What runs the firmware.")] = Runtime.cpython,
    physics: Annotated[bool, Option("--physics", help="Add MuJoCo; report torques.")] = False,
    terrain: Annotated[str | None, Option(metavar="NAME|FILE", help=_TERRAINS)] = None,
    sloppy: Annotated[bool, Option("--sloppy", help=_SLOPPY)] = False,
    http: Annotated[int | None, Option(min=0, max=65535, help="The page's port.")] = None,
    pty: Annotated[bool, Option("--pty", help="Offer a serial port, not a prompt.")] = False,
    storage: Annotated[Path | None, Option(help="Keep the board's files in this folder.")] = None,
    folder: Folder = None,
) -> None:
    """Run the firmware on a simulated ESP32."""
    from hexapod_tools.sim.simulator import Simulator, tracer

    description, wiring = _files(robot, board)
    programs = _programs(folder, robot, board, wiring)
    if script and (pty or http is not None):
        raise FileError("--script runs on a virtual clock, so it cannot go with --pty or --http")
    steps = read_script(find_script(script), keep_going) if script else None
    if steps is None and not wiring.file.wifi:
        wiring.file.bluetooth.enabled = True  # the page is the simulated robot's phone
    world = None
    if physics or sloppy or terrain is not None:
        from hexapod_tools.sim.physics import IDEAL, SLOPPY, Physics

        ground = Terrain() if terrain is None else read_terrain(terrain, description)
        world = Physics(description, ground, SLOPPY if sloppy else IDEAL)
    elif wiring.has_senses:
        print(_NO_PHYSICS, file=sys.stderr)
    with contextlib.ExitStack() as stack:
        observers = []
        if world:
            observers.append(world)
            stack.callback(lambda: rich.print(world.report()))
        if trace:
            rows = stack.enter_context(overwrite.stream(trace, outputs.is_trace))
            observers.append(tracer(rows, world))
        simulator = Simulator(
            description,
            wiring,
            runtime == Runtime.micropython,
            storage,
            programs,
            0 if script else http,
        )
        simulator.observers += observers
        if steps is None:
            from hexapod_tools.sim.live import interact

            return interact(simulator, http, pty)
        client = stack.enter_context(Client(simulator.usb))
        finished = run_script(client, steps, keep_going)
        client.sleep(0.04)  # the last command's effect reaches the pins
    raise typer.Exit(0 if finished else 1)


@app.command()
def init(
    file: Annotated[Path, Argument(help="The robot file to write.")] = Path("robot.toml"),
    robot: Annotated[str, Option(help=_shipped(paths.ROBOTS))] = "default",
    board: Annotated[str, Option(help=_shipped(paths.WIRINGS))] = "esp32-direct",
    wifi: Annotated[bool, Option("--wifi", help="Use Wi-Fi, with a new password.")] = False,
) -> None:
    """Write your own robot file, with wiring.toml and programs beside it, from shipped ones."""
    from hexapod_tools.starter import write_own_files

    write_own_files(file, robot, board, wifi)


@app.command()
def check(
    file: Annotated[str | None, Argument(help="The robot file; the same as --robot.")] = None,
    robot: str = _ROBOT,
    board: str = _BOARD,
    plot: Annotated[Path | None, Option(help="Draw the workspace to this PNG or SVG.")] = None,
    folder: Folder = None,
) -> None:
    """Check the files, report how the robot can pose and walk, and find its best stance."""
    from hexapod_tools import report
    from hexapod_tools.stances.advice import advise

    robot = file or robot
    try:
        description, wiring = _files(robot, board)
    except StanceError as error:
        print(f"error: {error.problem}", file=sys.stderr)
        print(advise(error.robot).offer())
        raise typer.Exit(error.exit_status) from error
    _programs(folder, robot, board, wiring)
    advice, tables = advise(description), [report.range_table(description)]
    _warn(advice.warnings())
    try:
        tables.append(report.speed_table(description, wiring))
    except CommandError as error:
        cause = str(error).removeprefix(f"err {error.code} ").split(";")[0]
        print(f"It cannot walk: {cause}.")
    else:
        if advice.faults or description.warnings:
            print(f"It can walk, but see the warnings about {robot}.")
        elif wiring.warnings:
            print(f"It can walk, but see the warnings about {board}.")
        else:
            print(f"No mistakes found in {robot} or {board}.")
    rich.print(*tables, advice.table())
    print(advice.offer())  # not through rich, which would wrap it and take [stance] for markup
    if plot:
        report.plot_workspace(description, plot)
        print(f"\nWrote {plot}.")


@app.command()
def wiring(board: str = _BOARD) -> None:
    """Print which pin drives what."""
    from hexapod_tools import report

    pins = read_wiring(board)
    rich.print(report.wiring_table(pins))
    for note in pins.notes:
        print(f"note: {note}", file=sys.stderr)
    _warn(pins.warnings)


@app.command()
def build(
    out: Annotated[Path, Option(help="The folder to write.")] = Path("build"),
    robot: str = _ROBOT,
    board: str = _BOARD,
    native: Annotated[bool, Option(help="Compile the hot paths to ESP32 machine code.")] = False,
    pack: Pack = True,
    folder: Folder = None,
) -> None:
    """Write the files for a board, ready for `mpremote cp -r`."""
    from hexapod_tools.build import build

    description, wiring = _files(robot, board)
    programs = _programs(folder, robot, board, wiring)
    written = build(description, wiring, out, "xtensawin" if native else None, pack, programs)
    print(f"Wrote {len(written)} files to {out}.")


@app.command()
def flash(
    robot: str = _ROBOT,
    board: str = _BOARD,
    port: Port = None,
    native: Annotated[bool, Option(help="Compile the hot paths to machine code.")] = True,
    pack: Pack = True,
    folder: Folder = None,
) -> None:
    """Copy the firmware, your settings and your programs to a board. Its calibration is kept."""
    from hexapod_tools.flash import flash

    if robot == "default":
        _warn(["these are a generic robot's lengths; give your own with --robot (hexapod init)"])
    description, wiring = _files(robot, board)
    flash(description, wiring, port, native, pack, _programs(folder, robot, board, wiring))


@app.command()
def calibrate(
    joint: Annotated[list[str] | None, Argument(help="Only this leg or joint: rf femur.")] = None,
    port: Port = None,
    ble: Ble = None,
    wifi: Wifi = None,
    baud: Baud = 115200,
    scale: Annotated[bool, Option("--scale", help="Also measure each servo's travel.")] = False,
    level: Annotated[bool, Option("--level", help=_LEVEL)] = False,
    backup: Annotated[Path | None, Option(help="Only copy the calibration to this file.")] = None,
    restore: Annotated[Path | None, Option(help="Only load it from this file.")] = None,
) -> None:
    """Set the direction and centre of all 18 joints, step by step, and an IMU's mounting."""
    from hexapod_tools import calibrate

    if joint and (backup or restore):
        raise FileError("--backup and --restore copy all 18 joints, so name none")
    if level and (joint or scale or backup or restore):
        raise FileError("--level cannot go with a joint, --scale, --backup or --restore")
    joints = calibrate.choose(joint or [])
    saved = calibrate.read_backup(restore) if restore else None
    with _connect(port, ble, wifi, baud) as client:
        if backup:
            calibrate.back_up(client, backup)
        if saved:
            calibrate.restore(client, saved)
        if level:
            calibrate.find_level(client)
        elif not (backup or saved):
            calibrate.guide(client, scale, joints)


@app.command()
def console(port: Port = None, ble: Ble = None, wifi: Wifi = None, baud: Baud = 115200) -> None:
    """Type commands to a robot."""
    from hexapod_tools.console import Console

    with _connect(port, ble, wifi, baud) as client:
        Console(client).run()


@app.command()
def run(
    script: Annotated[
        Path, Argument(help=f"Commands, with `wait`, `sleep` and `repeat`. {_SCRIPTS}")
    ],
    port: Port = None,
    ble: Ble = None,
    wifi: Wifi = None,
    baud: Baud = 115200,
    keep_going: KeepGoing = False,
) -> None:
    """Run a script of commands on a robot."""
    steps = read_script(find_script(script), keep_going)
    with _connect(port, ble, wifi, baud) as client:
        finished = run_script(client, steps, keep_going)
    raise typer.Exit(0 if finished else 1)  # in the `with`, this would end a walk


@app.command()
def export(
    out: Annotated[Path, Option(help="The folder to write.")] = Path("."),
    robot: str = _ROBOT,
) -> None:
    """Write the robot's model as NAME.urdf, and as MJCF in NAME.xml."""
    from hexapod_tools.sim import model

    description = read_robot(robot)
    _warn(description.warnings)
    out.mkdir(parents=True, exist_ok=True)
    for suffix, text in ((".urdf", model.urdf(description)), (".xml", model.mjcf(description))):
        outputs.write_model(path := out / (description.export_name + suffix), text)
        print(f"Wrote {path}.")


@app.command()
def bench(
    port: Annotated[str | None, Option(help="Run it on the board at this serial port.")] = None,
    as_json: Annotated[bool, Option("--json", help="End with one line of JSON.")] = False,
) -> None:
    """Time the firmware on real MicroPython: on this computer, or on a board."""
    from hexapod_tools import bench

    measured = bench.on_board(port) if port else bench.on_this_computer()
    figures = {key: round(value, 3) for key, value in measured.items()}
    rich.print(bench.table(figures))
    if as_json:
        print(json.dumps(figures))


def main() -> None:
    try:
        app()
    except ToolError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    except OSError as error:
        why = error.strerror or reason(error)
        print(f"error: {error.filename or 'output'}: {why}", file=sys.stderr)
        sys.exit(2)
