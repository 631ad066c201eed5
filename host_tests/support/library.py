"""What package.json installs, and what the example that uses it must do at the pins."""

import json

import numpy as np
import pytest

from rig import ROOT, leg_points, read_robot, read_wiring, rotation

PACKAGE = json.loads((ROOT / "package.json").read_text())
FILES = {name: (ROOT / source).read_bytes() for name, source in PACKAGE["urls"]}
INSTALLED = {f"lib/{name}": data for name, data in FILES.items()}
EXAMPLE = ROOT / "examples" / "library" / "pose.py"
ROBOT, WIRING = read_robot("default"), read_wiring("esp32-direct")
LIMP = (0, 9)  # the middle coxae
_DRIVEN = [i for i in range(18) if i not in LIMP]
_POSES = [(0, 120, 0), (30, 120, 8), (-30, 120, -8), (0, 0, 0)]  # x, z and roll


def _feet_seen_from(x, z, roll):
    headings = np.radians([leg.axis for leg in ROBOT.legs])
    outward = np.column_stack([np.cos(headings), np.sin(headings), np.zeros(6)])
    on_the_floor = np.array([leg.hip for leg in ROBOT.legs]) + 190 * outward
    return (on_the_floor - (x, 0, z)) @ rotation(roll, 0, 0)


def assert_poses_safely(frames):
    """`frames` has the 18 pulses in µs at every 20 ms, from before the first to after the last."""
    pulses = np.array(frames)
    assert not pulses[0].any() and not pulses[-1].any() and not pulses[:, LIMP].any()
    awake = (pulses > 0).sum(axis=1)
    assert np.diff(awake).max() == 1
    assert 500 <= pulses[pulses > 0].min() and pulses.max() <= 2500

    held = pulses[awake == len(_DRIVEN)]
    angles = np.zeros(held.shape)
    for i in _DRIVEN:
        angles[:, i] = [ROBOT.joints[i].angle(pulse) for pulse in held[:, i]]
    assert abs(np.diff(angles, axis=0)).max() < ROBOT.joints[0].speed * 0.02
    feet = np.array([leg_points(ROBOT, each)[:, 3] for each in angles])
    assert feet[0] == pytest.approx(_feet_seen_from(0, 0, 0), abs=3)  # it wakes on its belly
    assert feet[-1] == pytest.approx(_feet_seen_from(0, 0, 0), abs=0.3)
    for pose in _POSES:  # in their order
        reached = abs(feet - _feet_seen_from(*pose)).max(axis=(1, 2)) < 0.3
        assert reached.any(), pose
        feet = feet[reached.argmax() :]
