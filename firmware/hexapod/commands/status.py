"""The `status` command."""

import gc

from hexapod.parse import AXES, fields, listed
from hexapod.timing import timing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.links import Link
    from hexapod.robot import Robot


def summary(robot: "Robot") -> str:
    text = "state=%s moving=%d %s" % (
        robot.state(),
        robot.moving(),
        fields(AXES, robot.planner.move.now[:6]),
    )
    if robot.fault:
        text += " fault=" + robot.fault.split()[0]
    if robot.battery:
        text += " " + robot.battery.fields()
    return text


def details(robot: "Robot") -> str:
    return "%s angles=%s" % (summary(robot), listed(robot.angles))


def status(robot: "Robot", link: "Link", words: list, values: dict) -> str:
    planner = robot.planner
    if robot.fault:  # whoever asks may not have been connected when it was announced
        link.send("# fault " + robot.fault)
    return "%s %s gait=%s servo_hz=%d tick_us=%d worst_us=%d overruns=%d free=%d" % (
        details(robot),
        fields("hip leg vx vy turn", planner.move.now[6:8] + planner.granted()),
        planner.gait,
        robot.servos.updates_a_second(),
        timing.mean_us,
        timing.worst_us,
        timing.overruns,
        gc.mem_free(),
    )
