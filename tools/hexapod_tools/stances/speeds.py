"""The top speeds that `walk` grants in a stance. The firmware's own planners work them out."""

import runpy
from collections.abc import Callable
from functools import partial
from math import degrees, radians
from typing import NamedTuple

from hexapod.motion import stride
from hexapod.motion.gaits import Gait
from hexapod.motion.postures import Posture
from hexapod.motion.stride import Stride, Walk, WalkPlan
from hexapod.motion.workspace import Workspace
from hexapod_tools import paths
from hexapod_tools.files.robot import Robot
from hexapod_tools.files.wiring import Wiring
from hexapod_tools.files.wiring_tables import Output

Planner = Callable[[Workspace, Posture, Walk], WalkPlan]

# This one is read by its path, as importing it would start its package, which needs a board.
_contact_plan = runpy.run_path(str(paths.PACKAGE / "features" / "terrain" / "contact_plan.py"))
TERRAIN_OFF: Planner = stride.plan_walk
TERRAIN_ON: Planner = partial(_contact_plan["plan_contact_walk"], present=None)

_TOO_FAST = 9999.0
FORWARD = Stride(_TOO_FAST * 1j, 0.0)
_SIDEWAYS = Stride(_TOO_FAST + 0j, 0.0)
_TURN = Stride(0j, radians(_TOO_FAST))

# The drivers' `resolution`: the smallest change of a pulse, in ns.
_LEDC_STEP = {"esp32": 306, "esp32s3": 2442}
_RMT_STEP = 1000
_PCA9685_COUNTS = 4096  # in a frame
_FRAMES_A_SECOND = 50


class Speeds(NamedTuple):
    forward: float  # mm/s
    sideways: float
    turn: float  # degrees a second


def _pulse_step(wiring: Wiring, output: Output) -> int:
    if output.on_chip:
        return _RMT_STEP if output.device == "rmt" else _LEDC_STEP[wiring.file.chip]
    oscillator = wiring.oscillators[output.device]
    return round(round(oscillator / _PCA9685_COUNTS / _FRAMES_A_SECOND) * 1e9 / oscillator)


def servo_speeds(robot: Robot, wiring: Wiring) -> list[float]:
    """As `Servos.calibrate` has them: the file's, less what a driver's rounding could add."""
    speeds = []
    for joint, output in zip(robot.joints, wiring.outputs, strict=True):
        ns_a_degree = (joint.pulse[1] - joint.pulse[0]) * 1000 / joint.travel
        ns_a_frame = ns_a_degree * joint.speed / _FRAMES_A_SECOND
        allowed = int(max(ns_a_frame - _pulse_step(wiring, output), ns_a_frame / 2, 1))
        speeds.append(allowed * _FRAMES_A_SECOND / ns_a_degree)
    return speeds


def fastest(
    planner: Planner, space: Workspace, posture: Posture, gait: Gait, way: Stride
) -> WalkPlan:
    """At the usual lift; or the firmware's Refusal."""
    return planner(space, posture, Walk(way, gait, lift=0.0, pilot=None))


def speed_of(plan: WalkPlan) -> float:
    return abs(plan.stride.shift) * plan.rate


def top_speeds(planner: Planner, space: Workspace, posture: Posture, gait: Gait) -> Speeds:
    forward, sideways, turn = (
        fastest(planner, space, posture, gait, way) for way in (FORWARD, _SIDEWAYS, _TURN)
    )
    return Speeds(speed_of(forward), speed_of(sideways), degrees(turn.stride.turn * turn.rate))
