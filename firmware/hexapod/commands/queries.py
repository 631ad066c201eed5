"""The commands that only compute or describe."""

import os

from hexapod import __build__, __frozen__, __version__
from hexapod.commands.moves import stance_from
from hexapod.commands.replies import fields, listed
from hexapod.core import parse
from hexapod.core.parse import updated
from hexapod.kinematics import JOINTS, Refusal
from hexapod.motion.postures import AXES, LEVEL
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from hexapod.core.link import Link
    from hexapod.kinematics import Rows
    from hexapod.robot import Robot

_ZEROS = (0.0, 0.0, 0.0)
_HELP_PIECE = const(512)  # bytes
_HELP = __file__[: __file__.rfind("commands")] + "commands/help.txt"


def _rows(rows: "Rows") -> str:
    return listed([value for row in rows for value in row])


def solve(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    stance = stance_from(robot, robot.present_stance(), values)
    feet = [(home.real, home.imag, -stance.height) for home in stance.homes]
    angles = robot.shape.inverse(updated(LEVEL, AXES, values), feet)
    coxae, knees, _ = zip(*robot.shape.forward(angles))
    return "angles=%s p1=%s p2=%s" % (listed(angles), _rows(coxae), _rows(knees))


def ik(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    leg = robot.shape.legs[parse.leg(words[0])]
    angles = leg.inverse(*updated(_ZEROS, "xyz", values))
    p1, p2, _ = leg.forward(*angles)
    named = fields("alpha=%.2f beta=%.2f gamma=%.2f", angles)
    return "%s p1=%s p2=%s case=%d" % (named, listed(p1), listed(p2), leg.case(*angles))


def fk(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    leg = robot.shape.legs[parse.leg(words[0])]
    points = leg.forward(*updated(_ZEROS, JOINTS, values))
    return "p1=%s p2=%s p3=%s" % tuple([listed(point) for point in points])


def info(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    legs = robot.shape.legs
    return "version=%s protocol=1 micropython=%s robot=%s board=%s %s %s %s" % (
        __version__,
        os.uname().release,
        robot.name,
        robot.board,
        fields("belly=%.2f height=%.2f", (robot.shape.belly, robot.posture().stance.height)),
        "hips=%s axes=%s lengths=%s limits=%s"
        % (
            _rows([leg.hip for leg in legs]),
            listed([leg.axis for leg in legs]),
            _rows([leg.lengths for leg in legs]),
            _rows(robot.servos.limits),
        ),
        "build=%s frozen=%d" % (__build__, __frozen__),
    )


def _help_lines() -> "Iterator[bytes]":
    """Read in pieces: a full heap has no gap for the whole file."""
    with open(_HELP, "rb") as file:
        rest = b""
        while piece := file.read(_HELP_PIECE):
            *lines, rest = (rest + piece).split(b"\n")
            yield from lines


def help(robot: "Robot | None", link: "Link", words: list, values: dict) -> None:
    """The text stays in flash. Each command has a line, and indented details under it."""
    found, wanted = [], not words
    for line in _help_lines():
        detail = line.startswith(b" ")
        if words and not detail:
            wanted = line.startswith(words[0].encode() + b" ")
        if line.strip() and wanted and (words or not detail):
            found.append(b"# " + line.rstrip())
    if not found:
        raise Refusal("syntax", "no command '%s'; try help" % words[0][:24])
    link.send(b"\r\n".join(found).decode())
