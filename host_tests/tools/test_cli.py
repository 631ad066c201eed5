import csv
import os
import select
import subprocess
import sys
import time
from pathlib import Path

import pytest
from prompt_toolkit.document import Document

from hexapod_tools.board.build import compile_module
from hexapod_tools.cli.console import Commands
from rig import ROOT

HEXAPOD = [sys.executable, "-m", "hexapod_tools"]


@pytest.fixture
def script(tmp_path):
    def write(text):
        (path := tmp_path / "script.txt").write_text(text)
        return path

    return write


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_batch_mode_writes_a_trace(hexapod, script, tmp_path, runtime):
    path = script("stand\nwait\n\n# tilt\npose z=15 pitch=8\nsleep 1\n")
    status, out, _ = hexapod(
        "sim", "--script", path, "--trace", tmp_path / "t.csv", "--runtime", runtime
    )
    assert status == 0 and out.splitlines()[1:] == ["ok", "ok"]
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert [int(row["t_ms"]) for row in rows] == list(range(0, 20 * len(rows), 20))
    assert (rows[0]["us17"], rows[0]["deg17"]) == ("0", "")
    assert float(rows[-1]["deg4"]) == pytest.approx(-21.8, abs=0.1)
    assert float(rows[-1]["us4"]) == pytest.approx(1258, abs=1)


def test_batch_mode_s_exit_statuses(hexapod, script):
    path = script("pose z=1\nfk 0\n")
    status, out, _ = hexapod("sim", "--script", path)
    assert status == 1 and out.splitlines()[-1].startswith("err state")
    status, out, _ = hexapod("sim", "--script", path, "--keep-going")
    assert status == 0 and out.splitlines()[-1].startswith("ok p1=")
    assert hexapod("sim", "--script", path, "--robot", "nobody")[0] == 2
    assert hexapod("sim", "--script", path.parent / "none.txt")[0] == 2
    status, out, error = hexapod("sim", "--script", script("stand\nsleep soon\n"))
    assert (status, out) == (2, "") and "line 2: sleep takes" in error


def test_where_there_is_no_micropython_it_says_so(hexapod, script, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    status, _, error = hexapod("sim", "--script", script("stand"), "--runtime", "micropython")
    assert status == 1 and "Linux x86-64 and macOS arm64" in error


def test_piped_input_gives_plain_lines():
    text = "stand\npose z=15 pitch=8\nwait\nview\n"
    done = subprocess.run([*HEXAPOD, "sim"], input=text, capture_output=True, text=True, timeout=60)
    lines = done.stdout.splitlines()
    assert done.returncode == 0 and "\x1b" not in done.stdout and lines.count("ok") == 2
    assert "http://127.0.0.1:" in lines[0] and "-21.8°  1258 µs" in lines[-5]


def test_the_prompt_on_a_terminal(tmp_path):
    ours, theirs = os.openpty()
    environment = os.environ | {"XDG_CONFIG_HOME": str(tmp_path), "TERM": "xterm"}
    process = subprocess.Popen([*HEXAPOD, "sim"], stdin=theirs, stdout=theirs, env=environment)

    def expect(text):
        seen, deadline = b"", time.monotonic() + 30
        while text.encode() not in seen:
            assert time.monotonic() < deadline, seen
            data = os.read(ours, 9999) if select.select([ours], [], [], 0.1)[0] else b""
            if b"\x1b[6n" in data:  # a terminal answers where its cursor is
                os.write(ours, b"\x1b[2;1R")
            seen += data

    try:
        expect("5 right-back")
        os.write(ours, b"inf\t")
        expect("o")
        time.sleep(0.5)
        os.write(ours, b"\r")
        expect("ok version=")
        os.write(ours, b"stand\r")
        expect("µs")
        os.write(ours, b"\x04")
        assert process.wait(30) == 0
    finally:
        process.kill()
    assert "+stand" in (tmp_path / "hexapod" / "history").read_text()


@pytest.mark.parametrize(
    "typed, expected",
    [
        ("sta", ["stand", "stance", "status"]),
        ("pose x=1 r", ["roll="]),
        ("foot left-f", ["left-front"]),
        ("walk gait=t", ["gait=tripod", "gait=tetrapod"]),
        ("cal trim 0 f", ["femur"]),
        ("cal sa", ["save"]),
    ],
)
def test_completion(typed, expected):
    assert [c.text for c in Commands([]).get_completions(Document(typed), None)] == expected


def test_init_then_check(hexapod, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert hexapod("init", "--robot", "phoenix")[0] == 0
    (tmp_path / "robot.toml").write_text(mine := (tmp_path / "robot.toml").read_text() + "# mine")
    assert hexapod("init")[0] == 2 and (tmp_path / "robot.toml").read_text() == mine
    status, out, _ = hexapod("check", "robot.toml", "--board", "wiring.toml", "--plot", "space.png")
    assert status == 0 and "-81.0 mm" in out  # the tibia's 106, less the belly's 25
    assert (tmp_path / "space.png").read_bytes().startswith(b"\x89PNG")


def test_own_files_are_the_default_and_a_cramped_stance_is_named(hexapod):
    assert hexapod("init", "--board", "esp32s3-pca9685")[0] == 0
    robot, wiring = Path("robot.toml"), Path("wiring.toml")
    wiring.write_text(wiring.read_text().replace('"esp32s3"', '"ESP32-S3"'))
    assert "PCA9685 0x41" in hexapod("wiring")[1]
    robot.write_text(robot.read_text().replace("beta = [-90, 90]", "beta = [0, 180]"))
    status, out, error = hexapod("check")
    assert status == 0 and "cannot walk" in out and "robot.toml: limits.beta: the stance" in error
    wiring.unlink()
    assert "Kept robot.toml" in hexapod("init")[1] and "RMT" in hexapod("wiring")[1]


def test_build_compiles_every_module_and_spares_source(hexapod, tmp_path):
    assert hexapod("build", "--out", tmp_path, "--native", "--no-pack")[0] == 0
    package = ROOT / "firmware" / "hexapod"
    wanted = {path.relative_to(package).with_suffix(".mpy") for path in package.rglob("*.py")}
    wanted |= {Path(f"programs/{name}.mpy") for name in ("patrol", "stretch", "wave")}
    assert {path.relative_to(tmp_path / "hexapod") for path in tmp_path.rglob("*.mpy")} == wanted
    assert (tmp_path / "hexapod/motion/solver.mpy").read_bytes()[2] >> 2 == 10  # xtensawin
    compile_module((tmp_path / "main.py").read_text(), "main.py", tmp_path / "main.mpy")
    (tmp_path / "hexapod" / "mine.py").touch()
    assert hexapod("build", "--out", tmp_path)[0] == 1 and (tmp_path / "hexapod/mine.py").exists()
