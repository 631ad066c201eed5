"""The commands that only compute."""

from hexapod.commands.moves import (
    joint_arguments,
    place_arguments,
    pose_arguments,
    stance_arguments,
    stance_from,
)
from hexapod.commands.replies import fields, listed, rows
from hexapod.core.parse import leg_number, updated
from hexapod.core.table import command
from hexapod.kinematics import JOINTS
from hexapod.motion.postures import AXES, LEVEL
from hexapod.robot import STANDING, WALKING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.link import Link

_ZEROS = (0.0, 0.0, 0.0)


@command("solve", *pose_arguments() + stance_arguments())
def solve(core: "Core", link: "Link", values: dict) -> str:
    """Compute a pose."""
    robot = core.robot
    # The stance that it stands in or is stepping to; at rest, the one that it would rise to.
    present = robot.body.target.stance if robot.state in (STANDING, WALKING) else robot.stance
    stance = stance_from(robot, present, values)
    feet = [(home.real, home.imag, -stance.height) for home in stance.homes]
    angles = robot.shape.inverse(updated(LEVEL, AXES, values), feet)
    coxae, knees, _ = zip(*robot.shape.forward(angles))
    return "angles=%s p1=%s p2=%s" % (listed(angles), rows(coxae), rows(knees))


@command("ik", ("LEG", leg_number), *place_arguments())
def ik(core: "Core", link: "Link", values: dict) -> str:
    """Compute one leg's angles."""
    leg = core.robot.shape.legs[values["LEG"]]
    angles = leg.inverse(*updated(_ZEROS, "xyz", values))
    p1, p2, _ = leg.forward(*angles)
    named = fields("alpha=%.2f beta=%.2f gamma=%.2f", angles)
    return "%s p1=%s p2=%s case=%d" % (named, listed(p1), listed(p2), leg.case(*angles))


@command("fk", ("LEG", leg_number), *joint_arguments())
def fk(core: "Core", link: "Link", values: dict) -> str:
    """Compute one leg's points."""
    points = core.robot.shape.legs[values["LEG"]].forward(*updated(_ZEROS, JOINTS, values))
    return "p1=%s p2=%s p3=%s" % tuple([listed(point) for point in points])
