"""The `play` command."""

from hexapod.kinematics import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.link import Link
    from hexapod.robot import Robot


def play(robot: "Robot", link: "Link", words: list, values: dict) -> "str | None":
    if not words:
        return "programs=" + ",".join(robot.shelf.names())
    if len(words) > 1:
        raise Refusal("syntax", "unexpected '%s'; play takes one name" % words[1][:24])
    robot.shelf.play(robot, words[0])
    return None
