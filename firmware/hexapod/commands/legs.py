"""The commands that place legs: `foot`, `stance` and `joint`."""

from hexapod import parse
from hexapod.commands.moves import need_feet_home
from hexapod.kinematics import JOINTS, Refusal
from hexapod.parse import changed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.links import Link
    from hexapod.motion.path import Steps
    from hexapod.robot import Robot


def foot(robot: "Robot", link: "Link", words: list, values: dict) -> "Steps":
    leg = parse.leg(words[0])
    robot.need("standing")
    if values.get("z", 0) < 0:
        raise Refusal("ground", "the foot would be %.2f mm in the floor" % -values["z"], leg)
    target = changed(robot.planner.target, 8 + 3 * leg, "x y z", values)
    yield from robot.planner.go(target, values.get("t", 0.5))


def stance(robot: "Robot", link: "Link", words: list, values: dict) -> "Steps":
    robot.need("standing")
    need_feet_home(robot)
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
