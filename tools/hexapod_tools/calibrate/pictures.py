"""What the guide shows: a joint's picture, the table of all 18, and the plugs. All in ASCII."""

from collections.abc import Container

from hexapod.kinematics import LEGS
from hexapod_tools.calibrate.joints import ALL, COXA, FEMUR, TIBIA, WAYS, Joint
from hexapod_tools.files.robot import SEGMENTS

_BODY = {"front": ".---.", "middle": "|   |", "back": "'---'"}
# A leg from behind. The part that moves is drawn in #, and the arrow goes at the *.
_RIGHT_LEG = {
    FEMUR: ("[body]--o#####o *", "              |", "              |"),
    TIBIA: ("[body]--o-----o", "              #", "              # *"),
}
_LEFT_LEG = {
    FEMUR: ("* o#####o--[body]", "  |", "  |"),
    TIBIA: ("  o-----o--[body]", "  #", "* #"),
}
_VIEW_WIDTH = 38


def _arrow(joint: Joint, way: str) -> str:
    first = way == WAYS[joint.kind][0]
    if joint.kind == TIBIA:
        sign = "<-" if first == joint.on_left else "->"
    else:
        sign = "^" if first else "v"
    return f"{way} {sign}" if joint.on_left else f"{sign} {way}"


def _from_above(joint: Joint, way: str) -> list[str]:
    arrow = _arrow(joint, way) if joint.kind == COXA else ""
    rows = ["from above".center(_VIEW_WIDTH - 1), "left  FRONT  right".center(_VIEW_WIDTH)]
    for place, body in _BODY.items():
        left = f"{arrow} ####" if LEGS[joint.leg] == f"left-{place}" else "----"
        right = f"#### {arrow}" if LEGS[joint.leg] == f"right-{place}" else "----"
        rows.append(f"{left:>16}{body}{right}")
    return rows


def _from_behind(joint: Joint, way: str) -> list[str]:
    rows, arrow = (_LEFT_LEG if joint.on_left else _RIGHT_LEG)[joint.kind], _arrow(joint, way)
    if joint.on_left:  # the arrow pushes its row to the right, so the others must follow
        rows = [row if "*" in row else " " * (len(arrow) - 1) + row for row in rows]
    return ["from behind", "", *(row.replace("*", arrow) for row in rows)]


def picture(joint: Joint, way: str) -> str:
    """Where the joint is on the robot, and which way it should go."""
    rows = _from_above(joint, way)
    if joint.kind != COXA:
        pairs = zip(rows, _from_behind(joint, way), strict=True)
        rows = [above.ljust(_VIEW_WIDTH) + behind for above, behind in pairs]
    return "\n".join(row.rstrip() for row in rows)


def table(values: dict, checked: Container[Joint]) -> str:
    """`values` is the reply to `cal show`."""

    def cell(joint: Joint) -> str:
        trim, direction, scale = (
            values[key][joint.number] for key in ("trim", "direction", "scale")
        )
        notes = " R" * (direction < 0) + f" x{scale:g}" * (scale != 1) + " ok" * (joint in checked)
        return f"{trim:+z6.2f}{notes}"

    rows = [["Trims", *(f" {name}" for name in SEGMENTS)]]
    rows += [[name, *(cell(each) for each in ALL if each.leg == n)] for n, name in enumerate(LEGS)]
    lines = ["  {:14}{:20}{:20}{}".format(*row) for row in rows]
    return "\n".join(
        [*lines, "  R: the servo turns in reverse. x: scale. ok: checked in this run."]
    )


def plug(values: dict, joint: Joint) -> str:
    """Where the joint's servo belongs. An older firmware does not say."""
    if "outputs" not in values:
        return f"the pin that `hexapod wiring` lists for the {joint}"
    output = values["outputs"].split(",")[joint.number]
    device, _, channel = output.partition(":")
    return f"PCA9685 {device} channel {channel}" if channel else output.replace("gpio", "GPIO ")
