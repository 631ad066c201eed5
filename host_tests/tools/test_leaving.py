"""A script, a console or a client that is left takes its own walk with it, and no other."""

import contextlib
import io
import signal
from pathlib import Path

import pytest

from hexapod_tools.cli.console import Console
from hexapod_tools.client import Client
from hexapod_tools.client.script import read_script, run_script

WALK = "walk vy=30 t=60"


@pytest.fixture
def robot(standing, monkeypatch):
    """It outlives its clients, as a real one does."""
    monkeypatch.setattr(standing.sim.usb, "close", lambda: None)
    monkeypatch.setattr(Client, "serial", lambda *_: Client(standing.sim.usb))
    return standing


def walking(robot):
    return robot.send("status")["state"] == "walking"


def script(text):
    Path("s.txt").write_text(text)
    return Path("s.txt")


def signal_in(robot, frames, number):
    due = robot.sim.frames + frames
    robot.sim.observers.append(lambda sim: sim.frames == due and signal.raise_signal(number))


def test_a_refusal_ends_the_walk_and_names_its_line(robot, hexapod):
    status, _, error = hexapod("run", script(f"{WALK}\n\npose z=500\n"))
    assert status == 1 and "s.txt: line 3: err reach" in error and not walking(robot)


def test_a_script_that_reaches_its_end_leaves_its_walk_running(robot, hexapod):
    assert hexapod("run", script(WALK))[0] == 0 and walking(robot)


@pytest.mark.parametrize("frames", [1, 20], ids=["before the reply", "in a sleep"])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_ends_the_walk(robot, name, frames):
    signal_in(robot, frames, signal.Signals[name])
    with pytest.raises(KeyboardInterrupt if name == "SIGINT" else SystemExit):
        run_script(robot.client, read_script(script(f"{WALK}\nsleep 5")), False)
    assert not walking(robot)


@pytest.mark.parametrize("ours", ["status", WALK], ids=["never ours", "taken over"])
def test_another_link_s_walk_goes_on(robot, ours):
    robot.send(ours)
    robot.phone().send("walk vy=20 t=60")
    signal_in(robot, 5, signal.SIGINT)
    with pytest.raises(KeyboardInterrupt):
        run_script(robot.client, read_script(script("sleep 5")), False)
    assert walking(robot)


def test_a_takeover_at_the_same_speed_is_not_ours(robot):
    robot.send(WALK)
    robot.phone().send(WALK)
    assert not robot.client.end_walk() and walking(robot)


def test_a_walk_that_another_link_s_pose_has_slowed_is_still_ours(robot):
    granted = robot.send("walk vy=900 t=60")["vy"]
    assert robot.phone().send("pose y=40")["vy"] != granted
    robot.sleep(1)
    assert robot.client.end_walk() and not walking(robot)


@pytest.mark.parametrize("ending", ["", "quit\n"])
def test_leaving_the_console_ends_its_walk(robot, monkeypatch, capsys, ending):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(f"{WALK}\n{ending}".encode())))
    Console(robot.client).run()
    assert "Stopped the walk" in capsys.readouterr().err and not walking(robot)


@pytest.mark.parametrize(("error", "goes_on"), [(ValueError(), False), (SystemExit(0), True)])
def test_an_exception_in_a_with_ends_the_walk(robot, error, goes_on):
    with contextlib.suppress(type(error)), Client.serial() as client:
        client.send(WALK)
        raise error
    assert walking(robot) == goes_on


def test_every_mistake_is_listed_before_anything_moves(robot, hexapod):
    path = script("sit\nstnad\nwait\nwalk gait=hop\ncal trim rf knee by=1\nfoot 9 z=1 # up\n")
    status, out, error = hexapod("run", path)
    places = [line.split(": ")[1] for line in error.splitlines() if line.startswith("s.txt")]
    assert (status, out, places) == (1, "", ["line 2", "line 4", "line 5", "line 6"])
    assert robot.send("status")["state"] == "standing"
    status, _, error = hexapod("run", path, "--keep-going")
    assert status == 0 and "warning: s.txt: line 2" in error
    assert robot.send("status")["state"] == "sitting"
