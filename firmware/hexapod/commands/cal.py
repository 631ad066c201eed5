"""The `cal` commands."""

from hexapod.commands.moves import reflexes_of
from hexapod.commands.replies import fields, listed
from hexapod.core import hints, parse, storage
from hexapod.kinematics import JOINTS, LEGS, Refusal
from hexapod.robot import CALIBRATING, SITTING
from hexapod.servos import Calibration

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.robot import Robot

_SEGMENTS = ("coxa", "femur", "tibia")
# The IMU's mounting: the body's right and its up as the IMU sees them, and its false g.
_MOUNTING = ("rx", "ry", "rz", "ux", "uy", "uz", "gx", "gy", "gz")
_USAGES = {
    "show": (),
    "save": (),
    "revert": (),
    "reset": (),
    "hold": (),
    "level": (),
    "imu": _MOUNTING,
    "unmount": (),
    "joint": ("LEG", "JOINT"),
    "trim": ("LEG", "JOINT", "by"),
    "test": ("LEG", "JOINT", "by"),
    "flip": ("LEG", "JOINT"),
    "scale": ("LEG", "JOINT", "measured"),
    "set": ("LEG", "JOINT", "trim", "direction", "scale"),
}


def read(words: "list[str]") -> "tuple[str, int | None, dict]":
    """(the action, its joint if it has one, the values) of the words after `cal`; or a Refusal."""
    action = words[0] if words else "show"
    if action not in _USAGES:
        hint = hints.command(action, _USAGES, "cal ")
        raise Refusal("syntax", "no command 'cal %s'; %s" % (action[:24], hint))
    words, values = hints.arguments("cal " + action, words[1:], _USAGES[action])
    return action, _index(*words) if words else None, values


def cal(robot: "Robot", link: object, words: "list[str]", values: dict) -> str:
    action, joint, values = read(words)
    if action == "save":
        _save(robot)
    elif action == "level":
        reflexes_of(robot).find_mounting()
    elif action in ("imu", "unmount"):
        robot.allow("cal")
        robot.servos.mounting = _mounting(values) if action == "imu" else None
    elif action != "show":
        robot.allow("cal")
        if robot.state == SITTING and (robot.moving() or action not in ("hold", "joint")):
            raise Refusal("state", "wait until it rests, then send cal hold or off")
        if action in ("hold", "joint"):
            robot.calibrate(_centres(robot), range(18) if joint is None else [joint])
        elif joint is None:
            _start_over(robot, action)
        elif action == "test":
            return _test(robot, joint, values.get("by", 20))
        else:
            _adjust(robot, joint, action, values)
    if joint is not None:
        return _describe(robot, joint)
    mounting = robot.servos.mounting
    trims, directions, scales = zip(*robot.servos.calibration)
    return "trim=%s direction=%s scale=%s horn=%s saved=%d outputs=%s%s" % (
        listed(trims),
        ",".join(["%d" % direction for direction in directions]),
        ",".join(["%.3f" % scale for scale in scales]),
        listed(_centres(robot)),
        not robot.servos.unsaved() and not robot.servos.bad_file,
        robot.servos.outputs,
        " imu=" + ",".join(["%.4f" % value for value in mounting]) if mounting else "",
    )


def _mounting(values: dict) -> "list[float]":
    numbers = [values.get(key, 0.0) for key in _MOUNTING]
    right, up, false_g = numbers[:3], numbers[3:6], numbers[6:]
    # The two axes must be of length 1, and at right angles.
    checks = (right, right, 1), (up, up, 1), (right, up, 0)
    errors = [abs(sum([a * b for a, b in zip(u, v)]) - dot) for u, v, dot in checks]
    if max(errors) > 0.01 or max(map(abs, false_g)) > 0.5:
        raise Refusal("range", "that is no mounting; give the nine numbers of cal show")
    return numbers


def _index(leg: str, joint: str) -> int:
    for names in (JOINTS, _SEGMENTS, ("coxia",)):
        if joint in names:
            return 3 * parse.leg(leg) + names.index(joint)
    raise Refusal("syntax", "no joint '%s'; use coxa, femur or tibia" % joint[:24])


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


def _need_awake(robot: "Robot", joint: int) -> None:
    if robot.state != CALIBRATING or not robot.is_live(joint):
        message = "its %s is limp; send cal hold or cal joint first" % _SEGMENTS[joint % 3]
        raise Refusal("state", message, joint // 3)


def _test(robot: "Robot", joint: int, by: float) -> str:
    _need_awake(robot, joint)
    angles = _centres(robot)
    angles[joint] += by
    robot.shape.legs[joint // 3].check(joint % 3, angles[joint])
    robot.move_joints(angles, 0.6)
    ways = (("forward", "backward"), ("up", "down"), ("outward", "inward"))[joint % 3]
    left_coxa = joint % 3 == 0 and LEGS[joint // 3].startswith("left")  # it turns backward
    way = ways[(by < 0) != left_coxa] if by else "centre"
    return "%s %s expect=%s" % (_describe(robot, joint), fields("by=%.2f", (by,)), way)


def _adjust(robot: "Robot", joint: int, action: str, values: dict) -> None:
    servos = robot.servos
    trim, direction, scale = servos.calibration[joint]
    if action == "set":
        trim, scale = values.get("trim", trim), values.get("scale", scale)
        direction = values.get("direction", direction)
    else:
        _need_awake(robot, joint)
        if action == "trim":
            trim += values.get("by", 0)
        elif action == "flip":  # the trim turns round too, so that the centre stays where it is
            trim, direction = -trim, -direction
        else:
            asked = robot.joint_targets()[joint] - _centres(robot)[joint]
            if abs(asked) < 10 or not values.get("measured"):
                raise Refusal("state", "send cal test by=45, then the angle it moved as measured=")
            scale *= abs(asked / values["measured"])
    for key, value, low, high in (("trim", trim, -45, 45), ("scale", scale, 0.4, 2.5)):
        if not low <= value <= high:
            message = "%s %.2f is outside %g to %g; check the horn and the servo's travel"
            raise Refusal("range", message % (key, value, low, high), joint // 3)
    if direction not in (1, -1):
        raise Refusal("range", "direction is 1 or -1")
    calibration = list(servos.calibration)
    calibration[joint] = Calibration(round(trim, 2), int(direction), round(scale, 3))
    servos.calibrate(calibration)
    _apply(robot, robot.joint_targets() if action == "scale" else None)


def _start_over(robot: "Robot", action: str) -> None:
    servos = robot.servos
    if action == "reset":
        servos.calibrate(servos.factory())
        servos.damage, servos.mounting = "", None
    else:
        servos.load_calibration()
    robot.fault = ""
    if servos.damage:
        robot.fail("config", "calibration.json is unusable: " + servos.damage)
    _apply(robot, None)


def _apply(robot: "Robot", angles: "list[float] | None") -> None:
    """Ease the live joints from their present pulses to those of the new calibration."""
    robot.recalibrated()
    if robot.state == CALIBRATING:
        robot.move_joints(angles or _centres(robot), 0)


def _save(robot: "Robot") -> None:
    servos = robot.servos
    if servos.damage:
        raise Refusal("config", "calibration.json is unusable; send cal reset first")
    if robot.posed() and robot.moving():
        raise Refusal("state", "writing to flash pauses the loop; stop first")
    try:
        old_name = "calibration.bad" if servos.bad_file else ""
        data: dict = {"joints": [list(row) for row in servos.calibration]}
        if servos.mounting:
            data["imu"] = servos.mounting
        storage.save("calibration.json", data, old_name)
    except OSError as error:
        raise Refusal("hardware", "calibration.json could not be written (%s)" % error)
    servos.stored, servos.bad_file = (servos.calibration, servos.mounting), False
