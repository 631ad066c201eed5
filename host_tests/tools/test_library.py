"""The solver as a library: package.json, and its example on the fake ESP32."""

import ast
import io
import urllib.request
from importlib.util import resolve_name
from pathlib import Path
from unittest.mock import Mock

import pytest
from mpremote import mip

import hexapod
from hexapod_tools import paths
from hexapod_tools.programs import read_programs
from hexapod_tools.sim.runtimes import CPython, MicroPython
from library import EXAMPLE, FILES, INSTALLED, PACKAGE, WIRING, assert_poses_safely
from rig import ROOT

PINS = [output.channel for output in WIRING.outputs]


@pytest.fixture(params=[CPython, MicroPython])
def run(request):
    """Runs a main.py with only the package's files. Gives each frame's pulses, and the console."""
    for name, data in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(data)

    def run(source, ctrl_c_at=None):
        Path("main.py").write_text(source, "utf-8")
        setup = dict.fromkeys(("folder", "built", "library"), str(Path.cwd()))
        setup |= {"chip": "esp32", "main": str(Path("main.py").resolve()), "servo_pins": PINS}
        setup |= {"pca9685": {}, "adc_volts": 0, "battery_pin": None}
        setup |= {"ports": {}, "packet_bytes": 0}
        board, frames, console = request.param(setup), [], ""
        try:
            while ">>>" not in console:
                assert len(frames) < 1000, "it does not end"
                report = board.step({"usb": "03"} if len(frames) == ctrl_c_at else {})
                frames.append([report["pulses"].get(str(pin), 0) / 1000 for pin in PINS])
                console += bytes.fromhex(report["usb"]).decode()
        finally:
            board.close()
        return frames, console

    return run


def test_it_is_a_few_files_of_this_version():
    assert len(FILES) <= 6 and PACKAGE["version"] == hexapod.__version__


def test_it_has_every_module_that_its_files_import_even_inside_a_function():
    imported = set()
    for node in (node for source in FILES.values() for node in ast.walk(ast.parse(source))):
        if isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), "hexapod")
            imported |= {module, *(f"{module}.{alias.name}" for alias in node.names)}
    stems = [name.replace(".", "/") for name in imported]
    files = {stem + end for stem in stems for end in (".py", "/__init__.py")}
    needed = files & set(paths.firmware_sources())
    assert "hexapod/kinematics.py" in needed and needed <= FILES.keys()


def test_both_modules_work_with_no_other_file(run):
    _, console = run(
        "from hexapod import batch, kinematics\n"
        "leg = kinematics.Leg(0, (0, 0, 0), 0, (60, 130, 150))\n"
        "raise ValueError(batch.solve_feet(leg, [(190, 0, -150), (500, 0, 0)])[1])"
    )
    assert "[None, ('reach', 0, 'far')]" in console


@pytest.mark.parametrize("version, branch", [(None, "HEAD"), ("v1", "v1")])
def test_from_github_mpremote_would_fetch_the_files_beside_it(monkeypatch, version, branch):
    def from_the_checkout(url):
        top = f"https://raw.githubusercontent.com/OWNER/REPOSITORY/{branch}/"
        assert url.startswith(top)
        return io.BytesIO((ROOT / url.removeprefix(top)).read_bytes())

    monkeypatch.setattr(urllib.request, "urlopen", from_the_checkout)
    mip._install_package(board := Mock(), "github:OWNER/REPOSITORY", "", "lib", version, True)
    assert dict(call.args for call in board.fs_writefile.call_args_list) == INSTALLED


def test_the_example_is_not_flashed_with_the_shipped_programs():
    programs = read_programs(paths.EXAMPLES)
    assert "wave.py" in programs.modules
    assert EXAMPLE.stem not in [Path(name).stem for name in programs.board_files()]


def test_the_example_wakes_gently_takes_its_poses_and_lies_down(run):
    frames, console = run(EXAMPLE.read_text("utf-8"))
    assert console.startswith(">>>")
    assert_poses_safely(frames)


@pytest.mark.parametrize(
    "pose, why",
    [
        ("0, 0, 300, 0, 0, 0", "foot too far"),
        ("0, 0, 10, 8, 0, 0", "in the floor"),
        ("0, 0, 120, 0, 0, 10", "middle: alpha"),  # it needs a limp coxa to turn
        ("0, 0, float('nan'), 0, 0, 0", "not a finite number"),
    ],
)
def test_a_bad_last_pose_is_refused_before_any_pulse(run, pose, why):
    source = EXAMPLE.read_text("utf-8").replace("\nlegs = []", f"\nPOSES += [({pose})]\nlegs = []")
    frames, console = run(source)
    assert "Refusal" in console and why in console and not any(map(any, frames))


@pytest.mark.parametrize("frame", [30, 200, 201], ids=["waking", "moving", "a period later"])
def test_ctrl_c_leaves_no_pulse(run, frame):
    frames, console = run(EXAMPLE.read_text("utf-8"), ctrl_c_at=frame)
    assert "KeyboardInterrupt" in console and len(frames) < frame + 5
    assert any(frames[frame - 1]) and not any(frames[-1])
