"""The `cal` commands."""

from hexapod.commands.replies import fields, listed
from hexapod.core import storage
from hexapod.core.parse import DEGREES, NUMBER, leg_number, updated
from hexapod.core.table import ACTION, WITH_A_WORD, command
from hexapod.kinematics import JOINTS, LEGS, Refusal
from hexapod.native import forget_module, import_module
from hexapod.robot import CALIBRATING, OFF, SITTING
from hexapod.servos import Calibration, split_mounting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.core.core import Core
    from hexapod.core.link import Link
    from hexapod.robot import Robot

_SEGMENTS = ("coxa", "femur", "tibia")
_MOUNTING = "rx ry rz ux uy uz gx gy gz"  # see split_mounting
_FOOT_CHECK = "features.terrain.foot_check"
_AT_REST = (OFF, SITTING, CALIBRATING)


def _segment(name: str, word: str) -> int:
    for names in (JOINTS, _SEGMENTS, ("coxia",)):
        if word in names:
            return names.index(word)
    raise Refusal("syntax", "no joint '%s'; use coxa, femur or tibia" % word[:24])


_JOINT = (("LEG", leg_number), ("JOINT", _segment))


@command("cal", (ACTION, None), moves=WITH_A_WORD)
def cal(core: "Core", link: "Link", values: dict) -> str:
    """Calibrate: see help cal."""
    return _cal_show(core, link, values)


@command("cal show")
def _cal_show(core: "Core", link: "Link", values: dict) -> str:
    """List all the values."""
    servos = core.robot.servos
    trims, directions, scales = zip(*servos.calibration)
    return "trim=%s direction=%s scale=%s horn=%s saved=%d outputs=%s%s" % (
        listed(trims),
        listed(directions, "%d,"),
        listed(scales, "%.3f,"),
        listed(_centres(core.robot)),
        not servos.unsaved() and not servos.bad_file,
        servos.outputs,
        " imu=" + ("%.4f," * 9)[:-1] % tuple(servos.mounting) if servos.mounting else "",
    )


@command("cal hold", states=_AT_REST, moves=True)
def _cal_hold(core: "Core", link: "Link", values: dict) -> str:
    """Wake all joints in the pose for fitting the horns."""
    _wake(core.robot, range(18))
    return _cal_show(core, link, values)


@command("cal joint", *_JOINT, states=_AT_REST, moves=True)
def _cal_one_joint(core: "Core", link: "Link", values: dict) -> str:
    """Wake one joint alone. JOINT is coxa, femur or tibia."""
    _wake(core.robot, [_index(values)])
    return _describe(core.robot, _index(values))


@command("cal trim", *_JOINT + (("by", DEGREES),), states=_AT_REST, moves=True)
def _cal_nudge(core: "Core", link: "Link", values: dict) -> str:
    """Nudge its centre, in degrees."""
    joint = _awake(core.robot, values)
    trim, direction, scale = core.robot.servos.calibration[joint]
    return _change(core.robot, joint, Calibration(trim + values.get("by", 0), direction, scale))


@command("cal test", *_JOINT + (("by", DEGREES),), states=_AT_REST, moves=True)
def _cal_test(core: "Core", link: "Link", values: dict) -> str:
    """Move it from its centre, and say which way it should go."""
    robot, by = core.robot, values.get("by", 20)
    joint, angles = _awake(robot, values), _centres(robot)
    angles[joint] += by
    robot.shape.legs[joint // 3].check(joint % 3, angles[joint])
    robot.move_joints(angles, 0.6)
    ways = (("forward", "backward"), ("up", "down"), ("outward", "inward"))[joint % 3]
    left_coxa = joint % 3 == 0 and LEGS[joint // 3].startswith("left")  # it turns backward
    way = ways[(by < 0) != left_coxa] if by else "centre"
    return "%s %s expect=%s" % (_describe(robot, joint), fields("by=%.2f", (by,)), way)


@command("cal flip", *_JOINT, states=_AT_REST, moves=True)
def _cal_flip(core: "Core", link: "Link", values: dict) -> str:
    """Reverse its direction."""
    joint = _awake(core.robot, values)
    trim, direction, scale = core.robot.servos.calibration[joint]
    # The trim turns round too, so that the centre stays where it is.
    return _change(core.robot, joint, Calibration(-trim, -direction, scale))


@command("cal scale", *_JOINT + (("measured", DEGREES),), states=_AT_REST, moves=True)
def _cal_rescale(core: "Core", link: "Link", values: dict) -> str:
    """After a test, give the angle that it really moved."""
    robot = core.robot
    joint, angles = _awake(robot, values), list(robot.joints.target())
    trim, direction, scale = robot.servos.calibration[joint]
    asked = angles[joint] - _centres(robot)[joint]
    if abs(asked) < 10 or not values.get("measured"):
        raise Refusal("state", "send cal test by=45, then the angle it moved as measured=")
    scale *= abs(asked / values["measured"])
    return _change(robot, joint, Calibration(trim, direction, scale), angles)


@command(
    "cal set",
    *_JOINT + (("trim", DEGREES), ("direction", NUMBER), ("scale", NUMBER)),
    states=_AT_REST,
    moves=True,
)
def _cal_assign(core: "Core", link: "Link", values: dict) -> str:
    """Set its values."""
    _need_legs_unloaded(core.robot)
    joint = _index(values)
    old = core.robot.servos.calibration[joint]
    new = updated(old, ("trim", "direction", "scale"), values)
    return _change(core.robot, joint, Calibration(*new))


@command("cal level", moves=True)
def _cal_level(core: "Core", link: "Link", values: dict) -> str:
    """Standing on a level floor, tilt a little to learn how the IMU is mounted."""
    if "level" not in core.features:
        raise Refusal("config", "the wiring file has no [imu]")
    core.features["level"].find_mounting()
    return _cal_show(core, link, values)


@command("cal feet", moves=True)
def _cal_feet(core: "Core", link: "Link", values: dict) -> None:
    """Standing on a level floor, lift each foot in turn to check its switch."""
    if "terrain" not in core.features:
        raise Refusal("config", "the wiring file has no [feet]")
    try:
        import_module(_FOOT_CHECK).start(core)
    finally:
        forget_module(_FOOT_CHECK)  # so that its RAM is free again once the check has ended


@command("cal imu", *[(key, NUMBER) for key in _MOUNTING.split()], states=_AT_REST, moves=True)
def _cal_mount(core: "Core", link: "Link", values: dict) -> str:
    """Set that mounting, from a backup."""
    numbers = updated([0.0] * 9, _MOUNTING.split(), values)
    right, up, false_g = split_mounting(numbers)
    # The two axes must be of length 1, and at right angles.
    error = max(abs(_dot(right, right) - 1), abs(_dot(up, up) - 1), abs(_dot(right, up)))
    if error > 0.01 or max(map(abs, false_g)) > 0.5:
        raise Refusal("range", "that is no mounting; give the nine numbers of cal show")
    core.robot.servos.mount_imu(numbers)
    return _cal_show(core, link, values)


@command("cal unmount", states=_AT_REST, moves=True)
def _cal_unmount(core: "Core", link: "Link", values: dict) -> str:
    """Forget that mounting, after moving the IMU."""
    core.robot.servos.mount_imu(None)
    return _cal_show(core, link, values)


@command("cal save")
def _cal_save(core: "Core", link: "Link", values: dict) -> str:
    """Keep the values."""
    robot, servos = core.robot, core.robot.servos
    if servos.damage:
        raise Refusal("config", "calibration.json is unusable; send cal reset first")
    if robot.posed() and robot.moving():
        raise Refusal("state", "writing to flash pauses the loop; stop first")
    data: dict = {"joints": [list(row) for row in servos.calibration]}
    if servos.mounting:
        data["imu"] = servos.mounting
    try:
        storage.save("calibration.json", data, "calibration.bad" if servos.bad_file else "")
    except OSError as error:
        raise Refusal("hardware", "calibration.json could not be written (%s)" % error)
    servos.note_saved()
    return _cal_show(core, link, values)


@command("cal revert", states=_AT_REST, moves=True)
def _cal_revert(core: "Core", link: "Link", values: dict) -> str:
    """Go back to the saved values."""
    _need_legs_unloaded(core.robot)
    core.robot.servos.load_calibration()
    _start_over(core.robot)
    return _cal_show(core, link, values)


@command("cal reset", states=_AT_REST, moves=True)
def _cal_reset(core: "Core", link: "Link", values: dict) -> str:
    """Go back to no calibration."""
    _need_legs_unloaded(core.robot)
    core.robot.servos.forget_calibration()
    _start_over(core.robot)
    return _cal_show(core, link, values)


def _dot(a: list, b: list) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _index(values: dict) -> int:
    return 3 * values["LEG"] + values["JOINT"]


def _describe(robot: "Robot", joint: int) -> str:
    trim, direction, scale = robot.servos.calibration[joint]
    text = "leg=%d joint=%s trim=%s direction=%d scale=%.3f output=%s"
    output = robot.servos.outputs.split(",")[joint]
    return text % (joint // 3, JOINTS[joint % 3], listed((trim,)), direction, scale, output)


def _centres(robot: "Robot") -> "list[float]":
    """The angles at which the horns are fitted, or as near as the limits allow."""
    servos = robot.servos
    return [
        min(max(each.horn, low), high) for each, (low, high) in zip(servos.joints, servos.limits)
    ]


def _need_legs_unloaded(robot: "Robot") -> None:
    if robot.state == SITTING:
        raise Refusal("state", "wait until it rests, then send cal hold or off")


def _wake(robot: "Robot", joints: "Sequence[int]") -> None:
    if robot.moving():
        _need_legs_unloaded(robot)
    robot.calibrate(_centres(robot), joints)


def _awake(robot: "Robot", values: dict) -> int:
    """The joint that is named, which must be held at its centre."""
    _need_legs_unloaded(robot)
    joint = _index(values)
    if robot.state != CALIBRATING or not robot.joints.is_live(joint):
        message = "its %s is limp; send cal hold or cal joint first" % _SEGMENTS[joint % 3]
        raise Refusal("state", message, joint // 3)
    return joint


def _change(robot: "Robot", joint: int, new: Calibration, angles: "list | None" = None) -> str:
    trim, direction, scale = new
    for key, value, low, high in (("trim", trim, -45, 45), ("scale", scale, 0.4, 2.5)):
        if not low <= value <= high:
            message = "%s %.2f is outside %g to %g; check the horn and the servo's travel"
            raise Refusal("range", message % (key, value, low, high), joint // 3)
    if direction not in (1, -1):
        raise Refusal("range", "direction is 1 or -1")
    calibration = list(robot.servos.calibration)
    calibration[joint] = Calibration(round(trim, 2), int(direction), round(scale, 3))
    robot.servos.calibrate(calibration)
    _apply(robot, angles)
    return _describe(robot, joint)


def _start_over(robot: "Robot") -> None:
    robot.clear_fault()
    if robot.servos.damage:
        robot.fail("config", "calibration.json is unusable: " + robot.servos.damage)
    _apply(robot, None)


def _apply(robot: "Robot", angles: "list[float] | None") -> None:
    """Ease the live joints from their present pulses to those of the new calibration."""
    robot.recalibrated()
    if robot.state == CALIBRATING:
        robot.move_joints(angles or _centres(robot), 0)
