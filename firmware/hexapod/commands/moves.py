"""The commands that move the robot."""

from math import radians

from hexapod import parse
from hexapod.kinematics import JOINTS, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.links import Link
    from hexapod.motion.path import Steps
    from hexapod.robot import Robot

AXES = "x y z roll pitch yaw"
_GAITS = ("tripod", "tetrapod", "ripple", "wave")


def changed(target: "list[float]", first: int, keys: str, values: dict) -> "list[float]":
    """A copy of `target`, with the given keys replaced from index `first` on."""
    target = list(target)
    for i, key in enumerate(keys.split()):
        if key in values:
            target[first + i] = values[key]
    return target


def _need_feet_home(robot: "Robot") -> None:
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


def foot(robot: "Robot", link: "Link", words: list, values: dict) -> "Steps":
    leg = parse.leg(words[0])
    robot.need("standing")
    if values.get("z", 0) < 0:
        raise Refusal("ground", "the foot would be %.2f mm in the floor" % -values["z"], leg)
    target = changed(robot.planner.target, 8 + 3 * leg, "x y z", values)
    yield from robot.planner.go(target, values.get("t", 0.5))


def stance(robot: "Robot", link: "Link", words: list, values: dict) -> "Steps":
    robot.need("standing")
    _need_feet_home(robot)
    yield from robot.planner.go(changed(robot.planner.target, 6, "hip leg", values), 0)


def joint(robot: "Robot", link: "Link", words: list, values: dict) -> None:
    legs = range(6) if words[0] == "all" else (parse.leg(words[0]),)
    robot.need("standing", "sitting", "joints")
    angles = list(robot.joints.target if robot.mode == "joints" else robot.angles)
    for leg in legs:
        if not robot.servos.pulses[3 * leg] and robot.state() != "waking":
            raise Refusal("state", "it is limp; send stand first", leg)
        for i, name in enumerate(JOINTS):
            if name in values:
                robot.body.legs[leg].check(i, values[name])
                angles[3 * leg + i] = values[name]
    robot.move_joints(angles, values.get("t", 0.5))


def walk(robot: "Robot", link: "Link", words: list, values: dict) -> "Steps":
    gait = values.get("gait", robot.planner.gait)
    if gait == "next":
        gait = _GAITS[_GAITS.index(robot.planner.gait) - 3]
    if gait not in _GAITS:
        raise Refusal("range", "no gait '%s'; use %s" % (gait[:24], ", ".join(_GAITS)))
    robot.need("standing", "walking")
    _need_feet_home(robot)
    seconds = values.get("t", 3)
    velocity = (values.get("vx", 0.0), values.get("vy", 0.0), radians(values.get("turn", 0.0)))
    yield from robot.planner.walk(velocity if seconds else (0, 0, 0), gait, values.get("lift"))
    robot.lease(link, seconds)
    return _granted(robot)
