"""The commands that move the robot: from their arguments to the robot's methods, and the reply."""

from math import radians

from hexapod.commands.replies import fields, speeds
from hexapod.core.parse import DEGREES, MM, SECONDS, Unit, flag, leg_number, updated
from hexapod.core.table import command, unload
from hexapod.kinematics import JOINTS, Refusal
from hexapod.motion.gaits import GAIT_NAMES, GAITS
from hexapod.motion.postures import AXES, BY_LEG, Pose, make_stance, with_offset
from hexapod.motion.stride import Stride, Walk
from hexapod.robot import CALIBRATING, DIRECT, OFF, SITTING, STANDING, WALKING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.link import Link
    from hexapod.motion.gaits import Gait
    from hexapod.motion.postures import Stance
    from hexapod.robot import Robot

MOVE_SECONDS = 0.5  # unless `t` is given
_WALK_SECONDS = 3

_UNLESS_FLAT = (OFF, STANDING, WALKING, SITTING, DIRECT, CALIBRATING)
_SPEED = Unit(("mm/s", "mm"), -10000, 10000)


# Functions, so that these lists take no RAM once the commands are defined.
def place_arguments() -> list:
    return [("x", MM), ("y", MM), ("z", MM)]


def pose_arguments() -> list:
    return place_arguments() + [("roll", DEGREES), ("pitch", DEGREES), ("yaw", DEGREES)]


def joint_arguments() -> list:
    return [(name, DEGREES) for name in JOINTS]


def stance_arguments() -> list:
    reach, height = Unit(MM.names, 1, 2000), Unit(MM.names, 0, 2000)
    return [("hip", DEGREES), ("leg", DEGREES), ("reach", reach), ("height", height)]


@command("stand", states=_UNLESS_FLAT, moves=True)
def stand(core: "Core", link: "Link", values: dict) -> None:
    """Wake the servos if needed, and rise."""
    unload()  # calibrating is over, and moving needs the RAM
    core.robot.stand()


@command("sit", states=_UNLESS_FLAT, moves=True)
def sit(core: "Core", link: "Link", values: dict) -> None:
    """Lower the body to rest."""
    core.robot.stand(sit=True)


@command("stop", moves=True)
def stop(core: "Core", link: "Link", values: dict) -> None:
    """Halt and hold, feet down."""
    core.robot.stop()


@command("off", moves=True)
def off(core: "Core", link: "Link", values: dict) -> None:
    """Cut all pulses now."""
    core.robot.off()


@command(
    "pose",
    *pose_arguments() + [("t", SECONDS), ("fit", flag)],
    states=(STANDING, WALKING),
    moves=True,
)
def pose(core: "Core", link: "Link", values: dict) -> str:
    """Move the body.

    mm and degrees: x right, y forward, z up. An omitted axis keeps its target.
    t is the least time in seconds. fit=1 goes as far as it can.
    """
    robot = core.robot
    goal, fit = Pose(*updated(robot.body.target.pose, AXES, values)), bool(values.get("fit"))
    plan = robot.pose(goal, values.get("t", MOVE_SECONDS), fit)
    reply, obstacle = [], plan.obstacle
    if fit:
        reply.append("reached=%.2f" % min(plan.reached, 0.99) if obstacle else "reached=1.00")
    if obstacle and obstacle.leg is not None:
        reply.append("leg=%d why=%s" % (obstacle.leg, obstacle.why))
    if plan.walk_plan:
        reply.append(granted(robot))
    return " ".join(reply)


def gait_name(key: str, word: str) -> str:
    if word != "next" and word not in GAIT_NAMES:
        raise Refusal("range", "no gait '%s'; use %s" % (word[:24], ", ".join(GAIT_NAMES)))
    return word


def chosen_gait(robot: "Robot", values: dict) -> "Gait":
    name = values.get("gait", robot.gait.name)
    if name == "next":
        return GAITS[(GAITS.index(robot.gait) + 1) % len(GAITS)]
    return GAITS[GAIT_NAMES.index(name)]


@command(
    "walk",
    ("vx", _SPEED),
    ("vy", _SPEED),
    ("turn", Unit(("deg/s", "deg"), -10000, 10000)),
    ("gait", gait_name),
    ("lift", Unit(MM.names, 0, 1000)),
    ("t", SECONDS),
    states=(STANDING, WALKING),
    moves=True,
)
def walk(core: "Core", link: "Link", values: dict) -> str:
    """Walk for t seconds.

    mm/s, and degrees/s to the left. t is 3 unless given, at most 60.
    gait is tripod, tetrapod, ripple, wave or next. lift=0 is automatic.
    """
    robot = core.robot
    shift = complex(values.get("vx", 0.0), values.get("vy", 0.0))
    velocity = Stride(shift, radians(values.get("turn", 0.0)))
    asked = Walk(velocity, chosen_gait(robot, values), values.get("lift", robot.lift), None)
    robot.walk(asked, values.get("t", _WALK_SECONDS), link)
    return granted(robot)


def granted(robot: "Robot") -> str:
    """The lift is that of the walk, or of one that began now; 0 where there is no room to step."""
    plan = robot.walk_plan()
    try:
        lift = (
            plan.envelope if plan else robot.space.envelope_in(robot.body.target, robot.lift)
        ).lift
    except Refusal:
        lift = 0.0
    return (
        fields("vx=%.2f vy=%.2f turn=%.2f lift=%.2f gait=", speeds(plan) + [lift]) + robot.gait.name
    )


@command("stance", *stance_arguments(), states=(STANDING,), moves=True)
def stance(core: "Core", link: "Link", values: dict) -> None:
    """Step to a new stance.

    reach is mm from a hip out to its foot, and height from the floor up to the body.
    leg, the degrees that the femurs point up, can take the place of those two.
    """
    core.robot.change_stance(stance_from(core.robot, core.robot.stance, values))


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


@command(
    "foot",
    *[("LEG", leg_number)] + place_arguments() + [("t", SECONDS)],
    states=(STANDING,),
    moves=True,
)
def foot(core: "Core", link: "Link", values: dict) -> None:
    """Move a foot from its place.

    LEG is 0 to 5, a name (right-front) or its initials (rf).
    """
    robot, leg = core.robot, values["LEG"]
    if values.get("z", 0) < 0:
        raise Refusal("ground", "the foot would be %.2f mm in the floor" % -values["z"], leg)
    offsets = robot.body.target.offsets
    offsets = with_offset(offsets, leg, updated(offsets[leg], "xyz", values))
    robot.move_feet(offsets, values.get("t", MOVE_SECONDS))
