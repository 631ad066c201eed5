"""The commands that move the robot: from their arguments to the robot's methods, and the reply."""

from math import radians

from hexapod.commands.replies import fields, speeds
from hexapod.core import parse
from hexapod.core.parse import updated
from hexapod.garbage import unload_cal
from hexapod.kinematics import JOINTS, Refusal
from hexapod.motion.gaits import GAIT_NAMES, GAITS
from hexapod.motion.postures import AXES, BY_LEG, Offset, Pose, make_stance
from hexapod.motion.stride import Stride, Walk

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.link import Link
    from hexapod.motion.postures import Stance
    from hexapod.reflexes import Reflexes
    from hexapod.robot import Robot

_MOVE_SECONDS = 0.5  # unless `t` is given
_WALK_SECONDS = 3


def stand(robot: "Robot", link: "Link", words: list, values: dict) -> None:
    unload_cal()
    robot.stand()


def sit(robot: "Robot", link: "Link", words: list, values: dict) -> None:
    robot.stand(sit=True)


def stop(robot: "Robot | None", link: "Link", words: list, values: dict) -> None:
    if robot:
        robot.stop()


def off(robot: "Robot | None", link: "Link", words: list, values: dict) -> None:
    if robot:
        robot.off()


def pose(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    goal, fit = Pose(*updated(robot.target().pose, AXES, values)), bool(values.get("fit"))
    plan = robot.pose(goal, values.get("t", _MOVE_SECONDS), fit)
    reply, obstacle = [], plan.obstacle
    if fit:
        reply.append("reached=%.2f" % min(plan.reached, 0.99) if obstacle else "reached=1.00")
    if obstacle and obstacle.leg is not None:
        reply.append("leg=%d why=%s" % (obstacle.leg, obstacle.why))
    if plan.walk_plan:
        reply.append(_granted(robot))
    return " ".join(reply)


def walk(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    name = values.get("gait", robot.gait.name)
    if name == "next":
        name = GAIT_NAMES[(GAITS.index(robot.gait) + 1) % len(GAITS)]
    shift = complex(values.get("vx", 0.0), values.get("vy", 0.0))
    velocity = Stride(shift, radians(values.get("turn", 0.0)))
    asked = Walk(velocity, GAITS[GAIT_NAMES.index(name)], values.get("lift", robot.lift))
    robot.walk(asked, values.get("t", _WALK_SECONDS), link)
    return _granted(robot)


def _granted(robot: "Robot") -> str:
    granted = speeds(robot.walk_plan()) + [robot.step_height()]
    return fields("vx=%.2f vy=%.2f turn=%.2f lift=%.2f gait=", granted) + robot.gait.name


def stance(robot: "Robot", link: "Link", words: list, values: dict) -> None:
    robot.change_stance(stance_from(robot, robot.stance, values))


def stance_from(robot: "Robot", present: "Stance", values: dict) -> "Stance":
    """The present stance, with the figures that are given in place of its own."""
    by_reach = "reach" in values or "height" in values
    if by_reach and "leg" in values:
        raise Refusal("syntax", "give leg, or reach and height, but not both")
    if not (by_reach or "leg" in values or "hip" in values):
        return present
    hip = values.get("hip", present.hip)
    if "leg" in values or (present.form == BY_LEG and not by_reach):
        return make_stance(robot.shape, hip, values.get("leg", present.leg))
    reach, height = values.get("reach", present.reach), values.get("height", present.height)
    return make_stance(robot.shape, hip, 0, reach, height)


def foot(robot: "Robot", link: "Link", words: list, values: dict) -> None:
    leg = parse.leg(words[0])
    robot.allow("foot")
    if values.get("z", 0) < 0:
        raise Refusal("ground", "the foot would be %.2f mm in the floor" % -values["z"], leg)
    offsets = list(robot.target().offsets)
    offsets[leg] = Offset(*updated(offsets[leg], "xyz", values))
    robot.move_feet(tuple(offsets), values.get("t", _MOVE_SECONDS))


def joint(robot: "Robot", link: "Link", words: list, values: dict) -> None:
    legs = range(6) if words[0] == "all" else (parse.leg(words[0]),)
    robot.allow("joint")
    angles = robot.joint_targets()
    for leg in legs:
        if not robot.is_live(3 * leg):
            raise Refusal("state", "it is limp; send stand first", leg)
        for i, name in enumerate(JOINTS):
            if name in values:
                robot.shape.legs[leg].check(i, values[name])
                angles[3 * leg + i] = values[name]
    robot.move_joints(angles, values.get("t", _MOVE_SECONDS))


def reflexes_of(robot: "Robot") -> "Reflexes":
    if not robot.reflexes:
        raise Refusal("config", "the wiring file has no [imu] and no [feet]")
    return robot.reflexes


def level(robot: "Robot", link: "Link", words: list, values: dict) -> None:
    if robot.reflexes or words[0] == "on":
        reflexes_of(robot).set_level(words[0] == "on")


def terrain(robot: "Robot", link: "Link", words: list, values: dict) -> None:
    if robot.reflexes or words[0] == "on":
        reflexes_of(robot).set_terrain(words[0] == "on")
