"""The commands that only compute or describe."""

import os

from hexapod import __version__, parse
from hexapod.kinematics import Refusal
from hexapod.motion.planner import neutral
from hexapod.parse import AXES, changed, fields, listed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.links import Link
    from hexapod.motion.path import Steps
    from hexapod.robot import Robot


def solve(robot: "Robot", link: "Link", words: list, values: dict) -> "Steps":
    posture = changed(neutral(robot.planner.target[6:8]), 0, AXES + " hip leg", values)
    angles = robot.planner.solve(posture)
    yield
    legs = robot.body.forward(angles)
    p1, p2 = [",".join([listed(leg[i]) for leg in legs]) for i in (0, 1)]
    return "angles=%s p1=%s p2=%s" % (listed(angles), p1, p2)


def ik(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    leg = robot.body.legs[parse.leg(words[0])]
    angles = leg.inverse(*changed([0.0] * 3, 0, "x y z", values))
    p1, p2, _ = [listed(point) for point in leg.forward(*angles)]
    return "%s p1=%s p2=%s case=%d" % (
        fields("alpha beta gamma", angles),
        p1,
        p2,
        leg.case(*angles),
    )


def fk(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    leg = robot.body.legs[parse.leg(words[0])]
    points = leg.forward(*changed([0.0] * 3, 0, "alpha beta gamma", values))
    return "p1=%s p2=%s p3=%s" % tuple([listed(point) for point in points])


def info(robot: "Robot", link: "Link", words: list, values: dict) -> "Steps":
    legs = robot.body.legs
    text = "version=%s protocol=1 micropython=%s" % (__version__, os.uname().release)
    text += " robot=%s board=%s " % robot.names
    text += fields("belly height", (robot.body.belly, -robot.planner.walker.home[0][2]))
    for key, rows in (
        ("hips", [leg.hip for leg in legs]),
        ("axes", [(leg.axis,) for leg in legs]),
        ("lengths", [leg.lengths for leg in legs]),
        ("limits", robot.servos.limits),
    ):
        yield
        text += " %s=%s" % (key, ",".join([listed(row) for row in rows]))
    return text


def help(robot: "Robot | None", link: "Link", words: list, values: dict) -> "Steps":
    """The text stays in flash, and is read as the link drains."""
    found = False
    with open(__file__[: __file__.rfind("queries")] + "help.txt") as file:
        for line in file:
            # A command's first line starts with its name, and its details are indented.
            if line[0] != " ":
                wanted = not words or line.split()[0] == words[0]
            if wanted and (words or line[0] != " "):  # type: ignore
                found = True
                link.send("# " + line.rstrip())
                while len(link.unsent) > 128:
                    yield True
    if not found:
        raise Refusal("syntax", "no command '%s'; try help" % words[0][:24])
