"""The firmware as it is flashed, against its source: both on MicroPython, frame by frame."""

import pytest

from hexapod_tools import bench
from hexapod_tools.board.build import build
from hexapod_tools.board.stamp import build_name
from hexapod_tools.client import CommandError
from hexapod_tools.sim.physics import Physics
from rig import BATTERY, ROOT, _read, read_robot, read_wiring, wiring_text

EXTRAS = BATTERY + '[power]\npin = 13\nactive = "high"\n'
FITTED = wiring_text("esp32-pca9685-senses", EXTRAS).replace("# passkey", "passkey")


def play(rig, script):
    rig.calibrated = True
    for line in (ROOT / "host_tests" / "scripts" / f"{script}.txt").read_text().splitlines():
        word, _, seconds = line.partition(" ")
        try:
            if word == "wait":
                rig.wait()
            elif word == "sleep":
                rig.sleep(float(seconds))
            else:
                rig.send(line)
        except CommandError:
            assert script == "refusals"


def use_senses(rig):
    rig.sim.observers.append(Physics(rig.robot))
    rig.do("stand", "cal feet")
    assert rig.events()[-1] == "evt cal feet=done"
    rig.do("cal level", "level on", "walk vy=40 t=1", "terrain on", "walk vy=40 t=2")
    assert rig.events()[-3:] == ["evt cal level=done", *["evt walk ended=time"] * 2]
    rig.do("level off", "terrain off", "sit")
    rig.sim.observers.pop()


def tour(rig):
    """All that the robot says and does, in a run that uses every module that its wiring has."""
    for script in ("everything", "refusals"):
        play(rig, script)
    rig.do("stand", "sit")
    if rig.sim.wiring.file.imu:
        use_senses(rig)
    play(rig, "calibrate")
    phone = rig.phone(passkey=rig.sim.wiring.file.bluetooth.passkey)
    assert phone.send("status")["state"] == "standing"
    pad = rig.raw(b"!B516", rig.sim.phone, 1)  # its up button
    assert pad[0].startswith("ok vx=")
    return rig.lines + pad, rig.history


@pytest.mark.parametrize(
    "board, arch", [("esp32-direct", None), (FITTED, bench.host_arch())], ids=["direct", "fitted"]
)
def test_the_packed_build_gives_the_source_s_replies_and_pulses(make_rig, tmp_path, board, arch):
    build(read_robot("default"), _read(read_wiring, board), tmp_path, arch)
    lines, pulses = tour(make_rig(board=board, micropython=True, folder=tmp_path))
    source_lines, source_pulses = tour(make_rig(board=board, micropython=True))
    assert not [line for line in lines if "internal" in line or line.startswith("evt error")]
    assert lines == [line.replace("build=source", f"build={build_name()}") for line in source_lines]
    assert pulses == source_pulses
    if board == FITTED:
        assert (tmp_path / "bonds.json").exists() and any("battery=" in line for line in lines)
