"""The torque that holds the robot up on three feet, when one of them bears half of its weight."""

from collections.abc import Sequence
from math import cos, radians, sin
from typing import NamedTuple

from hexapod_tools.files.robot import Robot
from hexapod_tools.sim import model

_BORNE = 0.5  # of the weight, by the foot that is alone on its side of a tripod
_GRIP = 0.9  # the friction of a rubber foot, as in the physics model
_MM_A_CM = 10


class Torque(NamedTuple):
    """Of one servo. Two of these compare by their shares."""

    share: float  # of its stall torque
    kg_cm: float


class Load(NamedTuple):
    """On the femur or tibia servo that works hardest."""

    gripping: Torque  # the feet brace against the floor, so femur and tibia share the work
    slipping: Torque  # the floor pushes only upward


def is_guessed(robot: Robot) -> bool:
    return not (robot.mass and all(joint.torque for joint in robot.joints))


def load(robot: Robot, angles: Sequence[float]) -> Load:
    kg, gripping, slipping = _BORNE * model.mass(robot), [], []
    for n, leg in enumerate(robot.legs):
        alpha, beta, gamma = angles[3 * n : 3 * n + 3]
        *axes, (x, y, z) = leg.forward(alpha, beta, gamma)
        heading = radians(leg.axis + alpha)
        stalls = [model.stall_torque(robot, robot.joints[3 * n + i]) for i in (1, 2)]
        # From the femur's axis and from the knee to the foot, in the leg's plane.
        outs = [(x - axis[0]) * cos(heading) + (y - axis[1]) * sin(heading) for axis in axes]
        downs = [axis[2] - z for axis in axes]
        arms = list(zip(outs, downs, stalls, strict=True))
        # Servos give like springs, so the floor pushes inward by as much as strains them least.
        inward = sum(out * down / stall for out, down, stall in arms)
        inward /= sum(down * down / stall for _, down, stall in arms)
        for torques, push in ((gripping, max(-_GRIP, min(inward, _GRIP))), (slipping, 0)):
            for out, down, stall in arms:
                kg_cm = kg * abs(out - push * down) / _MM_A_CM
                torques.append(Torque(kg_cm / stall, kg_cm))
    return Load(max(gripping), max(slipping))
