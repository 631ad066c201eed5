"""The `go` and `odom` commands."""

from math import radians

from hexapod.commands.moves import chosen_gait, gait_name, granted
from hexapod.core.parse import DEGREES, MM, Unit
from hexapod.core.table import command
from hexapod.features.odometry.pilot import Pilot
from hexapod.motion.stride import Walk
from hexapod.robot import STANDING, WALKING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.link import Link

_USUAL_SPEED = 0.3  # leg lengths a second: brisk, yet slow enough for the feet to grip
_FIRST_LEASE = 0.02  # seconds. From then on the pilot renews it
_ANYWHERE = Unit(MM.names, -100000, 100000)  # further out, the board's floats are too coarse


@command(
    "go",
    ("x", MM),
    ("y", MM),
    ("turn", DEGREES),
    ("speed", Unit(("mm/s", "mm"), 1, 10000)),
    ("gait", gait_name),
    states=(STANDING, WALKING),
    moves=True,
)
def go(core: "Core", link: "Link", values: dict) -> str:
    """Walk to a spot, in a straight line.

    It is x mm to the right and y ahead. It arrives turned by turn degrees to the left.
    speed is in mm/s. gait is as for walk.
    """
    robot = core.robot
    pilot = Pilot(robot, _place(values), radians(values.get("turn", 0)))
    velocity = pilot.velocity(values.get("speed", _USUAL_SPEED * robot.space.length))
    robot.walk(Walk(velocity, chosen_gait(robot, values), robot.lift, pilot), _FIRST_LEASE, link)
    pilot.steer()
    return granted(robot)


@command("odom", ("x", _ANYWHERE), ("y", _ANYWHERE), ("heading", DEGREES))
def odom(core: "Core", link: "Link", values: dict) -> None:
    """Say where the robot is. An omitted value is 0."""
    odometer, plan = core.robot.odometer, core.robot.walk_plan()
    odometer.update()
    pilot = plan.walk.pilot if plan else None
    way_left = pilot.way_left() if pilot else None
    odometer.set(_place(values), radians(values.get("heading", 0)))
    if pilot:  # its goal is the same spot of the floor
        pilot.head_for(way_left)


def _place(values: dict) -> complex:
    return complex(values.get("x", 0), values.get("y", 0))
