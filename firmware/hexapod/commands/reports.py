"""The commands that only compute and report."""

import gc
import os
from binascii import b2a_base64
from struct import pack

from hexapod import __version__
from hexapod import parse
from hexapod.commands.moves import AXES, changed
from hexapod.parse import fields, listed
from hexapod.kinematics import NEUTRAL, Refusal, _posed
from hexapod.motion.planner import neutral

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.links import Link
    from hexapod.motion.path import Steps
    from hexapod.robot import Robot

timing = [0, 0]  # the loop keeps its longest tick (µs) and its count of overruns here


def solve(robot: "Robot", link: "Link", words: list, values: dict) -> "Steps":
    posture = changed(neutral(robot.planner.target[6:8]), 0, AXES + " hip leg", values)
    angles = robot.planner.solve(posture)
    yield
    legs = robot.body.forward(angles)
    p1, p2 = [",".join([listed(leg[i]) for leg in legs]) for i in (0, 1)]  # type: ignore
    return "angles=%s p1=%s p2=%s" % (listed(angles), p1, p2)


def ik(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    leg = robot.body.legs[parse.leg(words[0])]
    angles = leg.inverse(*changed([0.0] * 3, 0, "x y z", values))
    p1, p2, _ = [listed(point) for point in leg.forward(*angles)]  # type: ignore
    return "%s p1=%s p2=%s case=%d" % (fields("alpha beta gamma", angles), p1, p2, leg.case(*angles))


def fk(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    leg = robot.body.legs[parse.leg(words[0])]
    points = leg.forward(*changed([0.0] * 3, 0, "alpha beta gamma", values))
    return "p1=%s p2=%s p3=%s" % tuple([listed(point) for point in points])  # type: ignore


def _summary(robot: "Robot") -> str:
    text = "state=%s moving=%d %s" % (
        robot.state(),
        robot.moving(),
        fields(AXES, robot.planner.move.now[:6]),
    )
    fault = robot.fault or (robot.servos.damage and "calibration")
    if fault:
        text += " fault=" + fault
    if robot.battery:
        text += " battery=%s volts=%.2f" % (robot.battery.level, robot.battery.millivolts / 1000)
    return text


def _state(robot: "Robot") -> str:
    return "%s angles=%s" % (_summary(robot), listed(robot.angles))


def status(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    planner = robot.planner
    return "%s %s gait=%s worst_us=%d overruns=%d free=%d" % (
        _state(robot),
        fields("hip leg vx vy turn", planner.move.now[6:8] + planner.granted()),
        planner.gait,
        timing[0],
        timing[1],
        gc.mem_free(),
    )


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
        text += " %s=%s" % (key, ",".join([listed(row) for row in rows]))  # type: ignore
    return text


def _stream(robot: "Robot") -> "Steps":
    yield
    return "evt watch " + _state(robot)


def _view(robot: "Robot") -> "Steps":
    """p0 to p3 of each leg over the floor, as base64 of little-endian int16 tenths of a mm."""
    text, angles, posed = _summary(robot), list(robot.angles), robot.posed()
    pose = robot.planner.move.now[:6] if posed else NEUTRAL
    floor = robot.planner.walker.home[0][2]
    live = sum([1 << i for i, pulse in enumerate(robot.servos.pulses) if pulse])
    points: list = []
    for n, leg in enumerate(robot.body.legs):
        if n % 2 == 0:
            yield
        points += _posed(pose, [leg.hip] + list(leg.forward(*angles[3 * n : 3 * n + 3])))
    if not posed:  # it lies on whatever is lowest
        floor = min([-robot.body.belly] + [z for _, _, z in points])
    data = b"".join(
        [pack("<3h", round(x * 10), round(y * 10), round((z - floor) * 10)) for x, y, z in points]
    )
    return "evt watch %s live=%d points=%s" % (text, live, b2a_base64(data).decode().strip())


def watch(robot: "Robot", link: "Link", words: list, values: dict) -> None:
    hz = values.get("hz", 2)
    report = _view if values.get("points") else _stream
    link.watch, link.watch_in = (report, int(1000 / max(hz, 0.01))) if hz else None, 0  # type: ignore


def help_text(link: "Link", words: list) -> "Steps":
    """The text stays in flash, and is read as the link drains."""
    found = False
    with open(__file__[: __file__.rfind("reports")] + "help.txt") as file:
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
