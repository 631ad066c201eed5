"""The `status` command."""

import gc

from hexapod.commands.replies import fields, listed, speeds
from hexapod.timing import timing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.link import Link
    from hexapod.robot import Robot

_POSE = "x=%.2f y=%.2f z=%.2f roll=%.2f pitch=%.2f yaw=%.2f"
_STANCE_AND_SPEEDS = "hip=%.2f leg=%.2f reach=%.2f height=%.2f vx=%.2f vy=%.2f turn=%.2f"


def summary(robot: "Robot", link: "Link") -> str:
    program = robot.shelf.playing()
    # To others a program counts as moving. To itself it must not, or it would wait for ever.
    moving = robot.busy() or (program != "" and link is not robot.shelf.player)
    pose = fields(_POSE, robot.posture().pose)
    text = "state=%s moving=%d %s" % (robot.state_name(), moving, pose)
    if program:
        text += " program=" + program
    if robot.fault:
        text += " fault=" + robot.fault.split()[0]
    if robot.servos.unsaved():
        text += " unsaved=1"
    if robot.battery:
        text += " " + robot.battery.fields()
    return text + robot.reflexes.fields() if robot.reflexes else text


def details(robot: "Robot", link: "Link") -> str:
    return "%s angles=%s" % (summary(robot, link), listed(robot.servos.degrees()))


def status(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    if robot.fault:  # whoever asks may not have been connected when it was announced
        link.send("# fault " + robot.fault)
    stance = robot.posture().stance
    numbers = [stance.hip, stance.leg, stance.reach, stance.height] + speeds(robot.walk_plan())
    return "%s %s gait=%s servo_hz=%d tick_us=%d worst_us=%d overruns=%d free=%d" % (
        details(robot, link),
        fields(_STANCE_AND_SPEEDS, numbers),
        robot.gait.name,
        robot.servos.updates_a_second(),
        timing.mean_us,
        timing.worst_us,
        timing.overruns,
        gc.mem_free(),
    )
