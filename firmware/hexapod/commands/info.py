"""The `info` command."""

import os

from hexapod import __build__, __frozen__, __version__
from hexapod.commands.replies import fields, listed, rows
from hexapod.core.table import command

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.link import Link


@command("info")
def info(core: "Core", link: "Link", values: dict) -> str:
    """Give the versions and geometry."""
    robot = core.robot
    legs = robot.shape.legs
    return "version=%s protocol=1 micropython=%s robot=%s board=%s %s %s %s" % (
        __version__,
        os.uname().release,
        robot.name,
        robot.board,
        fields("belly=%.2f height=%.2f", (robot.shape.belly, robot.body.posture.stance.height)),
        "hips=%s axes=%s lengths=%s offsets=%s limits=%s"
        % (
            rows([leg.hip for leg in legs]),
            listed([leg.axis for leg in legs]),
            rows([leg.lengths for leg in legs]),
            listed([leg.offset for leg in legs]),
            rows(robot.servos.limits),
        ),
        "build=%s frozen=%d" % (__build__, __frozen__),
    )
