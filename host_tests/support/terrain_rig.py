"""A robot with senses, out on some ground in MuJoCo. docs/terrain_results.py uses it too."""

from typing import NamedTuple

import numpy as np

from hexapod_tools.sim.physics import SLOPPY, Physics
from hexapod_tools.sim.terrain import NAMED, Terrain
from rig import Rig

SENSES = "esp32-pca9685-senses"
ASKED = 0.2  # leg lengths a second
KEYS = "rx ry rz ux uy uz gx gy gz".split()


class Walked(NamedTuple):
    rms: float  # degrees of tilt
    worst: float
    speed: float  # leg lengths a second
    finished: bool


class TerrainRig(Rig):
    def __init__(self, robot="default", ground="flat", slop=SLOPPY, board=SENSES, mounted=True):
        """`ground` is a name, a Terrain, or what makes one from a leg's length."""
        super().__init__(robot, board)
        self.leg = sum(self.robot.legs[0].lengths)
        terrain = NAMED[ground] if isinstance(ground, str) else ground
        self.terrain = terrain if isinstance(terrain, Terrain) else terrain(self.leg)
        if mounted:  # what `cal level` finds, to within its 0.3°, without the time that it takes
            axes, zeros = np.array(self.chip.imu.axes), np.array(self.chip.imu.zeros[:3])
            false_g = zeros + axes[:, 2] * (np.array(self.chip.imu.gains[:3]) - 1)
            numbers = [*axes[:, 0], *axes[:, 2], *false_g]
            self.send("cal imu " + " ".join(f"{k}={v:.4f}" for k, v in zip(KEYS, numbers)))
        self.world = Physics(self.robot, self.terrain, slop)
        self.sim.observers.append(self.world)
        self.do("stand")

    def tilt(self):
        return float(np.hypot(*self.world.attitude[:2]))

    def tilts(self, seconds):
        """In each frame of the seconds to come."""
        found = []
        for _ in range(round(seconds * 50)):
            self.sleep(0.02)
            found.append(self.tilt())
        return np.array(found)

    def cross(self, lengths, gait="tripod", most_seconds=None):
        """Walk forward until it has gone so many leg lengths, or has had the time to."""
        start, tilts = self.world.position, []
        frames = round(50 * (most_seconds or lengths / (0.3 * ASKED)))
        self.send(f"walk vy={ASKED * self.leg:.1f} gait={gait} t=60")
        gone = 0
        while len(tilts) < frames and gone < lengths:
            self.sleep(0.02)
            tilts.append(self.tilt())
            gone = np.linalg.norm(self.world.position - start) / self.leg
            if any("halted" in line or "fault" in line for line in self.lines[-2:]):
                break
        rms = float(np.sqrt(np.mean(np.square(tilts))))
        return Walked(rms, max(tilts), gone / (len(tilts) / 50), gone >= lengths)
