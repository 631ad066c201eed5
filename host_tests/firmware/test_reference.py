"""Poses solved by Mithi Sevilla's hexapod-robot-simulator, which are kept outside this project."""

import csv

import pytest

from rig import ROOT, Rig, robot_text

POSES = ROOT.parent / "shared" / "reference" / "simulator-poses.csv"
WIDE = "[limits]\nbeta = [-180, 180]\ngamma = [-180, 180]\n[servo]\ntravel = 360\n"


@pytest.mark.skipif(not POSES.exists(), reason="the reference poses are not beside this checkout")
def test_solve_matches_the_reference_simulator():
    rows = list(csv.DictReader(POSES.read_text().splitlines()))
    assert len(rows) > 100
    for row in rows:
        values = list(row.values())
        rig = Rig(robot_text(values[4:7], values[1:4], extra=WIDE))
        with rig.sim:
            reply = rig.send("solve " + " ".join(f"{key}={row[key]}" for key in list(row)[7:15]))
        for found, expected in zip(reply["angles"], values[15:], strict=True):
            assert not expected or found == pytest.approx(float(expected), abs=0.01), row
