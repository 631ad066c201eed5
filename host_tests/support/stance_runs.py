"""A stance from `hexapod check`, tried in MuJoCo. docs/stance_results.py uses it too."""

import re
from typing import NamedTuple

import numpy as np

from hexapod_tools.sim import model
from hexapod_tools.sim.physics import SLOPPY, Physics
from rig import Rig
from terrain_rig import TerrainRig

_MOST_SECONDS = 50  # of a crossing


class Sprint(NamedTuple):
    granted: float  # mm/s
    covered: float
    torque: float  # the greatest share of stall, in any servo
    belly: float  # its least height over the floor, in mm


class Crossing(NamedTuple):
    granted: float  # mm/s
    covered: float
    worst_tilt: float
    events: list[str]


def pasted(text, out):
    """The robot file, with the end of check's output in place of its [stance]."""
    return re.sub(r"(?ms)^\[stance\].*?(?=^\[|\Z)", "", text) + out[out.index("\n[stance]\n") :]


def sprint(text, seconds=3):
    """Stand up, and walk forward at top speed with sloppy servos. The rig checks their speed."""
    rig, heights = Rig(text), []
    with rig.sim:
        rig.sim.observers.append(world := Physics(rig.robot, slop=SLOPPY))
        rig.sleep(0.3)
        rig.do("stand")
        rig.sim.observers.append(lambda _: heights.append(world.position[2]))
        granted = rig.send("walk vy=9999 t=60")["vy"]
        rig.sleep(1.5)  # to get up to speed
        start = world.position
        rig.sleep(seconds)
    stalls = [model.stall_torque(rig.robot, joint) for joint in rig.robot.joints]
    covered, belly = (world.position - start)[1] / seconds, min(heights) - rig.robot.belly
    return Sprint(granted, covered, max(world.peaks / stalls), belly)


def crossing(text, ground, lengths=4.5):
    """So many leg lengths of rough ground at top speed, with both senses on and sloppy servos."""
    rig, tilts = TerrainRig(text, ground), []
    with rig.sim:
        rig.send("level on")
        rig.send("terrain on")
        rig.sleep(0.5)
        granted, start, gone = rig.send("walk vy=9999 t=60")["vy"], rig.world.position, 0
        while gone < lengths * rig.leg and len(tilts) < 50 * _MOST_SECONDS:
            tilts.extend(rig.tilts(0.1))
            gone = (rig.world.position - start)[1]
    return Crossing(granted, 50 * gone / len(tilts), float(np.max(tilts)), rig.events())
