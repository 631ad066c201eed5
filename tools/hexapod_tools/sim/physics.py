"""The robot in MuJoCo, driven by nothing but the pulses on the simulated pins."""

import math
from collections import deque
from typing import Any

import numpy as np
from rich.table import Table

from hexapod.kinematics import LEGS, Leg
from hexapod_tools.errors import ToolError
from hexapod_tools.files.robot import SEGMENTS, Robot
from hexapod_tools.sim import model
from hexapod_tools.sim.simulator import FRAME, Simulator


def _put_down(leg: Leg, belly: float) -> np.ndarray:
    """A limp leg as a builder leaves it: femur up, and knee opened until the belly is down."""
    lows, highs = np.transpose(leg.limits)
    for gamma in range(-60, 91):
        angles = np.clip((0, 85, gamma), lows, highs)
        if leg.forward(*angles)[2][2] >= -belly:
            return angles
    return np.clip((0, 85, -60), lows, highs)


class Physics:
    """An observer of a Simulator."""

    def __init__(self, robot: Robot) -> None:
        try:
            import mujoco
        except ImportError as error:
            raise ToolError(
                "--physics needs MuJoCo: pip install mujoco, or this package with [physics]"
            ) from error
        self._robot = robot
        self._mujoco: Any = mujoco
        self._model = self._mujoco.MjModel.from_xml_string(model.mjcf(robot))
        self._data = self._mujoco.MjData(self._model)
        self._strength = self._model.actuator_forcerange.copy()
        self._loads: deque[np.ndarray] = deque(maxlen=5)
        self.peaks = np.zeros(18)  # kg·cm
        self._data.qpos[7:] = np.radians([_put_down(leg, robot.belly) for leg in robot.legs]).flat
        self._mujoco.mj_forward(self._model, self._data)
        height = self._data.qpos[2]
        self._data.qpos[2] -= min(self._data.site_xpos[:, 2].min(), height - robot.belly / 1000)

    def __call__(self, simulator: Simulator) -> None:
        angles, data = simulator.angles, self._data
        live = np.array([angle is not None for angle in angles])
        data.ctrl[:] = np.radians([angle or 0 for angle in angles])
        self._model.actuator_forcerange[:] = self._strength * np.where(live, 1, 1e-6)[:, None]
        load, steps = np.zeros(18), round(FRAME / self._model.opt.timestep)
        for _ in range(steps):
            self._mujoco.mj_step(self._model, data)
            # What the shaft delivers: the motor's torque less what its own rotor takes.
            rotor = self._model.dof_armature * data.qacc
            load += (data.qfrc_actuator + data.qfrc_passive - rotor)[6:] * live / steps
        self._loads.append(load)  # a tenth of a second's mean, so that a foot's tap does not count
        self.peaks = np.maximum(self.peaks, abs(sum(self._loads)) / 5 / model.KG_CM)

    @property
    def position(self) -> np.ndarray:
        """The body's centre, in mm."""
        return self._data.qpos[:3] * 1000

    @property
    def attitude(self) -> tuple[float, float, float]:
        """The body's roll, pitch and heading, in degrees."""
        m = self._data.body("body").xmat.reshape(3, 3)
        roll, pitch = math.atan2(-m[2, 0], m[2, 2]), math.asin(m[2, 1])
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
        if not (robot.mass and all(joint.torque for joint in robot.joints)):
            table.caption += "\nThat is a guess: give body.mass and servo.torque in the robot file."
        return table
