"""The robot in MuJoCo, driven by nothing but the pulses on the simulated pins."""

import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np
from rich.table import Table

from hexapod.kinematics import LEGS, Leg
from hexapod_tools.errors import ToolError
from hexapod_tools.files.robot import SEGMENTS, Robot
from hexapod_tools.sim import model
from hexapod_tools.sim.fakes.mpu6050 import turned
from hexapod_tools.sim.simulator import FRAME, Simulator
from hexapod_tools.sim.sonar import Sonar
from hexapod_tools.sim.terrain import Terrain


def _limp(leg: Leg, belly: float) -> np.ndarray:
    """A limp leg as a builder leaves it: femur up, and knee opened until the belly is down."""
    lows, highs = np.transpose(leg.limits)
    for gamma in range(-60, 91):
        angles = np.clip((0, 85, gamma), lows, highs)
        if leg.forward(*angles)[2][2] >= -belly:
            return angles
    return np.clip((0, 85, -60), lows, highs)


class Slop(NamedTuple):
    """How far a servo is from ideal."""

    delay_ms: int = 0  # in whole frames
    play: float = 0  # degrees each way, in which it gives no torque
    full_effort: float = model.FULL_EFFORT  # the degrees of error at which it gives all it has


IDEAL = Slop()
SLOPPY = Slop(delay_ms=40, play=0.75, full_effort=8)
_FLAT = Terrain()
_G = 9.81
_SWITCH = 0.03  # of the robot's weight, along the tibia, closes a foot's switch: 0.6 N of 2 kg


class Physics:
    """An observer of a Simulator, which also feeds its sensors.

    A slope is made by tilting gravity. `position` and `attitude` are turned back, to be true.
    """

    def __init__(self, robot: Robot, terrain: Terrain = _FLAT, slop: Slop = IDEAL) -> None:
        try:
            import mujoco
        except ImportError as error:
            raise ToolError(
                "--physics needs MuJoCo: pip install mujoco, or this package with [physics]"
            ) from error
        self._robot, self._play = robot, math.radians(slop.play)
        self._mujoco: Any = mujoco
        text = model.mjcf(robot, terrain, slop.full_effort)
        self._model = self._mujoco.MjModel.from_xml_string(text)
        self._data = self._mujoco.MjData(self._model)
        self._floor = np.array(turned(*terrain.slope, 0)).T  # from the floor's axes to true ones
        self._model.opt.gravity = -_G * self._floor[2]
        self._strength = self._model.actuator_forcerange.copy()
        self._tips = np.flatnonzero(self._model.geom_type == mujoco.mjtGeom.mjGEOM_SPHERE).tolist()  # type: ignore
        limp: list[float | None] = [None] * 18
        self._on_their_way = deque([limp] * round(slop.delay_ms / 20))
        self._loads: deque[np.ndarray] = deque(maxlen=5)
        self.peaks = np.zeros(18)  # kg·cm
        self._held: np.ndarray | None = None
        self._walls = (self._model.geom_conaffinity & model.WALL).astype(bool)
        self._has_walls = bool(terrain.walls)
        self.frames_at_a_wall = 0  # in which any part of the robot touched one
        self._sonar = Sonar(self._mujoco, self._model, self._data)
        self._put_down(terrain)

    def _put_down(self, terrain: Terrain) -> None:
        """With its lowest part just on whatever is there."""
        robot, data = self._robot, self._data
        data.qpos[7:] = np.radians([_limp(leg, robot.belly) for leg in robot.legs]).flat
        self._mujoco.mj_forward(self._model, data)
        belly = data.qpos[2] - robot.belly / 1000
        parts = [
            *data.site_xpos,
            (0, 0, belly),
            *((leg.hip[0] / 1000, leg.hip[1] / 1000, belly) for leg in robot.legs),
        ]
        data.qpos[2] -= min(z - terrain.height_at(1000 * x, 1000 * y) / 1000 for x, y, z in parts)

    def hold(self, lift: float, roll: float = 0, pitch: float = 0) -> None:
        """Have a hand take the body up by so many mm, and hold it at that attitude."""
        turn = np.zeros(4)
        self._mujoco.mju_mat2Quat(
            turn, (self._floor.T @ np.array(turned(roll, pitch, 0)).T).ravel()
        )
        place = self._data.qpos[:3] if self._held is None else self._held[:3]
        self._held = np.array([*(place + (0, 0, lift / 1000)), *turn])

    def let_go(self) -> None:
        self._held = None

    def __call__(self, simulator: Simulator) -> None:
        self._on_their_way.append(simulator.angles)
        angles, data = self._on_their_way.popleft(), self._data
        live = np.array([angle is not None for angle in angles])
        data.ctrl[:] = aims = np.radians([angle or 0 for angle in angles])
        self._model.actuator_forcerange[:] = self._strength * np.where(live, 1, 1e-6)[:, None]
        load, steps = np.zeros(18), round(FRAME / self._model.opt.timestep)
        spin, velocity = np.zeros(3), data.qvel[:3].copy()
        least, most = aims - self._play, aims + self._play
        at_a_wall = False
        for _ in range(steps):
            if self._play:  # within its play, a joint is pulled nowhere
                data.ctrl[:] = np.minimum(np.maximum(data.qpos[7:], least), most)
            if self._held is not None:
                self._pull(self._held)
            self._mujoco.mj_step(self._model, data)
            spin += data.qvel[3:6]
            if self._has_walls:
                at_a_wall |= bool(self._walls[data.contact.geom].any())
            # What the shaft delivers: the motor's torque less what its own rotor takes.
            load += (data.qfrc_actuator + data.qfrc_passive - self._model.dof_armature * data.qacc)[
                6:
            ]
        # A tenth of a second's mean, so that a foot's tap does not count.
        self._loads.append(load * live / steps)
        self.peaks = np.maximum(self.peaks, abs(sum(self._loads)) / 5 / model.KG_CM)
        push = (data.qvel[:3] - velocity) / FRAME - self._model.opt.gravity
        felt = push @ data.body("body").xmat.reshape(3, 3) / _G
        touching = self._touching() if simulator.wiring.file.feet else []
        simulator.feel([*felt.tolist(), *np.degrees(spin / steps).tolist()], touching)
        self.frames_at_a_wall += at_a_wall
        if simulator.sonar:
            simulator.show_sonar(self._sonar.distance())

    def _pull(self, goal: np.ndarray) -> None:
        """Steer the body toward where the hand wants it, taking about half a second."""
        data, turn = self._data, np.zeros(3)
        self._mujoco.mju_subQuat(turn, goal[3:], data.qpos[3:7])
        data.qvel[:6] += (5 * np.array([*(goal[:3] - data.qpos[:3]), *turn]) - data.qvel[:6]) * 0.5

    def _touching(self) -> list[bool]:
        data, force, along = self._data, np.zeros(6), np.zeros(6)
        for i, (first, second) in enumerate(data.contact.geom.tolist()):
            tip, sign = (second, 1) if second in self._tips else (first, -1)
            if tip in self._tips:
                self._mujoco.mj_contactForce(self._model, data, i, force)
                push = sign * force[:3] @ data.contact.frame[i].reshape(3, 3)
                along[self._tips.index(tip)] += push @ data.geom_xmat[tip].reshape(3, 3)[:, 2]
        return (along > _SWITCH * _G * model.mass(self._robot)).tolist()

    @property
    def position(self) -> np.ndarray:
        """The body's centre, in mm."""
        return self._floor @ self._data.qpos[:3] * 1000

    @property
    def feet(self) -> np.ndarray:
        """The six feet, in mm."""
        return self._data.site_xpos @ self._floor.T * 1000

    @property
    def attitude(self) -> tuple[float, float, float]:
        """The body's roll, pitch and heading, in degrees."""
        m = self._floor @ self._data.body("body").xmat.reshape(3, 3)
        roll, pitch = math.atan2(-m[2, 0], m[2, 2]), math.asin(np.clip(m[2, 1], -1, 1))
        return math.degrees(roll), math.degrees(pitch), math.degrees(math.atan2(-m[0, 1], m[1, 1]))

    def report(self) -> Table:
        robot = self._robot
        shares = self.peaks / [model.stall_torque(robot, joint) for joint in robot.joints]
        table = Table("Leg", *SEGMENTS, title="Peak torque in kg.cm, and as a share of stall")
        for n, leg in enumerate(LEGS):
            joints = range(3 * n, 3 * n + 3)
            table.add_row(leg, *(f"{self.peaks[i]:5.1f} {shares[i]:5.0%}" for i in joints))
        worst = shares.max()
        verdict = "too weak" if worst > 0.8 else "working hard" if worst > 0.5 else "strong enough"
        x, y, z = self.position
        table.caption = (
            f"The servos are {verdict} for {model.mass(robot):.2f} kg.\n"
            f"The body ended at x={x:z.0f} y={y:z.0f} z={z:z.0f} mm,\n"
            "roll={:z.1f} pitch={:z.1f} heading={:z.1f} degrees.".format(*self.attitude)
        )
        if self.frames_at_a_wall:
            table.caption += f"\nIt touched a wall for {self.frames_at_a_wall * FRAME:.2f} s."
        elif self._has_walls:
            table.caption += "\nIt touched no wall."
        if not (robot.mass and all(joint.torque for joint in robot.joints)):
            table.caption += "\nThat is a guess: give body.mass and servo.torque in the robot file."
        return table
