"""A program's `robot.peek()`: a few fields of `status`, with no text to write and read again."""

from hexapod.commands.replies import speeds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.link import Link


def peek(core: "Core", link: "Link") -> dict:
    robot = core.robot
    vx, vy, turn = speeds(robot.walk_plan())
    return {
        "state": robot.state_name(),
        "moving": core.is_moving(link),
        "vx": vx,
        "vy": vy,
        "turn": turn,
        "fault": robot.fault.partition(" ")[0],
    }
