"""The `watch` command, and the two streams that it can start."""

from binascii import b2a_base64
from struct import pack
from time import ticks_diff, ticks_ms

from hexapod.commands.status import details, summary
from hexapod.kinematics import NEUTRAL, _posed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.links import Link
    from hexapod.motion.path import Steps
    from hexapod.robot import Robot


def watch(robot: "Robot", link: "Link", words: list, values: dict) -> None:
    hz = values.get("hz", 2)
    link.stream = _stream(robot, link, 1000 / hz, values.get("points", 0)) if hz else None


def _stream(robot: "Robot", link: "Link", period: float, points: float) -> "Steps":
    period, early = int(min(period, 3600000)), 0
    while True:
        while link.unsent:  # a slow link gets fewer reports, not older ones
            yield
        start = ticks_ms()
        link.send("evt watch " + ((yield from _view(robot)) if points else details(robot)))
        yield
        while ticks_diff(ticks_ms(), start) < period + early:
            yield
        early = max(-19, period + early - ticks_diff(ticks_ms(), start))  # keep the mean rate


def _view(robot: "Robot") -> "Steps":
    """p0 to p3 of each leg over the floor, as base64 of little-endian int16 tenths of a mm."""
    text, angles, posed = summary(robot), list(robot.angles), robot.posed()
    pose = robot.planner.move.now[:6] if posed else NEUTRAL
    floor = robot.planner.walker.home[0][2]
    live = sum([1 << i for i, pulse in enumerate(robot.servos.pulses) if pulse])
    points: list = []
    for n, leg in enumerate(robot.body.legs):
        points += _posed(pose, [leg.hip] + list(leg.forward(*angles[3 * n : 3 * n + 3])))
        if n % 3 == 2:
            yield
    if not posed:  # it lies on whatever is lowest
        floor = min([-robot.body.belly] + [z for _, _, z in points])
    data = b"".join(
        [pack("<3h", round(x * 10), round(y * 10), round((z - floor) * 10)) for x, y, z in points]
    )
    return "%s live=%d points=%s" % (text, live, b2a_base64(data).decode().strip())
