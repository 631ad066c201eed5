"""The commands that move the whole robot."""

from math import radians

from hexapod import parse
from hexapod.kinematics import Refusal
from hexapod.motion.gait import GAIT_NAMES
from hexapod.parse import AXES, changed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.links import Link
    from hexapod.motion.path import Steps
    from hexapod.robot import Robot


def need_feet_home(robot: "Robot") -> None:
    if any(robot.planner.target[8:]):
        raise Refusal("state", "a foot is away from its place; send stop first")


def _granted(robot: "Robot") -> str:
    return parse.fields("vx vy turn lift", robot.planner.granted()) + " gait=" + robot.planner.gait


def stand(robot: "Robot", link: "Link", words: list, values: dict) -> "Steps":
    return robot.stand()


def sit(robot: "Robot", link: "Link", words: list, values: dict) -> "Steps":
    return robot.stand(sit=True)


def pose(robot: "Robot", link: "Link", words: list, values: dict) -> "Steps":
    robot.need("standing", "walking")
    target, fit = changed(robot.planner.target, 0, AXES, values), bool(values.get("fit"))
    reached, refusal = yield from robot.planner.go(target, values.get("t", 0.5), fit)
    reply = ["reached=%.2f" % (min(reached, 0.99) if refusal else 1)] if fit else []
    if refusal and refusal.leg is not None:
        reply.append("leg=%d why=%s" % (refusal.leg, refusal.why))
    if robot.planner.velocity:  # a new pose can change how fast it can walk
        reply.append(_granted(robot))
    return " ".join(reply)


def walk(robot: "Robot", link: "Link", words: list, values: dict) -> "Steps":
    gait = values.get("gait", robot.planner.gait)
    if gait == "next":
        gait = GAIT_NAMES[(GAIT_NAMES.index(robot.planner.gait) + 1) % len(GAIT_NAMES)]
    if gait not in GAIT_NAMES:
        raise Refusal("range", "no gait '%s'; use %s" % (gait[:24], ", ".join(GAIT_NAMES)))
    robot.need("standing", "walking")
    need_feet_home(robot)
    seconds = values.get("t", 3)
    velocity = (values.get("vx", 0.0), values.get("vy", 0.0), radians(values.get("turn", 0.0)))
    yield from robot.planner.walk(velocity if seconds else (0, 0, 0), gait, values.get("lift"))
    robot.lease(link, seconds)
    return _granted(robot)
