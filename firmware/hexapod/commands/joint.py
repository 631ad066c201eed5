"""The `joint` command."""

from hexapod.commands.moves import MOVE_SECONDS, joint_arguments
from hexapod.core.parse import SECONDS, leg_number
from hexapod.core.table import command
from hexapod.kinematics import JOINTS, Refusal
from hexapod.robot import DIRECT, SITTING, STANDING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.core.core import Core
    from hexapod.core.link import Link


def _legs(name: str, word: str) -> "Sequence[int]":
    return range(6) if word == "all" else (leg_number(name, word),)


@command(
    "joint",
    *[("LEG", _legs)] + joint_arguments() + [("t", SECONDS)],
    states=(STANDING, SITTING, DIRECT),
    moves=True,
)
def joint(core: "Core", link: "Link", values: dict) -> None:
    """Move joints directly.

    LEG can also be all.
    """
    robot = core.robot
    angles = robot.servos.degrees() if robot.posed() else list(robot.joints.target())
    for leg in values["LEG"]:
        if not robot.joints.is_live(3 * leg):
            raise Refusal("state", "it is limp; send stand first", leg)
        for i, name in enumerate(JOINTS):
            if name in values:
                robot.shape.legs[leg].check(i, values[name])
                angles[3 * leg + i] = values[name]
    robot.move_joints(angles, values.get("t", MOVE_SECONDS))
