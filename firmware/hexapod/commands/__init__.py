"""The table of commands, and reading a line against it. That needs no robot, nor any board."""

from collections import namedtuple

from hexapod.commands import moves, play, queries, status, watch
from hexapod.core import hints, parse
from hexapod.kinematics import Refusal
from hexapod.motion.gaits import GAIT_NAMES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.link import Link
    from hexapod.robot import Robot

# `run(robot, link, words, values)` returns the reply's fields, or raises a Refusal. `usage` names
# its arguments for parse.arguments; with None, it gets the words as they are.
Command = namedtuple("Command", ("run", "usage"))
Request = namedtuple("Request", ("name", "run", "words", "values"))


def _cal(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    """Its code takes no RAM until it is needed, which is while the robot rests."""
    from hexapod.commands.cal import cal

    return cal(robot, link, words, values)


COMMANDS = {
    "stand": Command(moves.stand, ()),
    "sit": Command(moves.sit, ()),
    "stop": Command(moves.stop, ()),
    "off": Command(moves.off, ()),
    "pose": Command(moves.pose, ("x", "y", "z", "roll", "pitch", "yaw", "t", "fit")),
    "walk": Command(moves.walk, ("vx", "vy", "turn", "gait", "lift", "t")),
    "stance": Command(moves.stance, ("hip", "leg", "reach", "height")),
    "foot": Command(moves.foot, ("LEG", "x", "y", "z", "t")),
    "joint": Command(moves.joint, ("LEG", "alpha", "beta", "gamma", "t")),
    "level": Command(moves.level, ("ON|OFF",)),
    "terrain": Command(moves.terrain, ("ON|OFF",)),
    "play": Command(play.play, None),
    "cal": Command(_cal, None),
    "status": Command(status.status, ()),
    "watch": Command(watch.watch, ("hz", "points")),
    "solve": Command(
        queries.solve, ("x", "y", "z", "roll", "pitch", "yaw", "hip", "leg", "reach", "height")
    ),
    "ik": Command(queries.ik, ("LEG", "x", "y", "z")),
    "fk": Command(queries.fk, ("LEG", "alpha", "beta", "gamma")),
    "info": Command(queries.info, ()),
    "help": Command(queries.help, None),
}


def read(line: bytes) -> "Request | None":
    """What a line asks for; None for a blank line or a comment. Its mistakes raise a Refusal."""
    words = parse.split(line)
    if not words:
        return None
    name = words.pop(0)
    if name not in COMMANDS:
        raise Refusal("syntax", "no command '%s'; %s" % (name[:24], hints.command(name, COMMANDS)))
    run, usage = COMMANDS[name]
    if usage is None:
        return Request(name, run, words, {})
    plain, values = hints.arguments(name, words, usage)
    if "ON|OFF" in usage and plain[0] not in ("on", "off"):
        raise Refusal("syntax", "say %s on, or %s off" % (name, name))
    if "LEG" in usage and not (name == "joint" and plain[0] == "all"):
        parse.leg(plain[0])
    gait = values.get("gait", "next")
    if gait != "next" and gait not in GAIT_NAMES:
        raise Refusal("range", "no gait '%s'; use %s" % (gait[:24], ", ".join(GAIT_NAMES)))
    return Request(name, run, plain, values)
