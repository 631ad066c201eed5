"""The robot and its features, as the settings name them. app.py loads this once the radio is on."""

import machine

from hexapod import commands  # noqa: F401
from hexapod.core.loop import MOVE, PULSES
from hexapod.features import calibration, odometry, programs
from hexapod.kinematics import Refusal
from hexapod.robot import Robot

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core


# once
def _feature_names(settings: dict) -> "list[str]":
    """Any setting but these is for the folder of its name in features/."""
    robot = "robot board belly stance legs joints outputs pca9685 chip i2c power"
    others = (robot + " bluetooth wifi uart button programs").split()
    renamed = {"imu": "level", "feet": "terrain"}
    return sorted(
        [renamed.get(key, key) for key in settings if settings[key] and key not in others]
    )


# once
def assemble(settings: dict, core: "Core", fault: str) -> None:
    """`fault` is that of any link which did not start."""
    robot = Robot(settings, core.events.announce, fault)
    core.set_robot(robot)
    core.add_task(PULSES, "servos", robot.servos.write)
    core.add_task(MOVE, "motion", robot.tick)
    # Every robot has these three. Imported by name, they share this file's RAM when it is packed.
    core.features["calibration"] = calibration.load(settings, core)
    odometry.load(settings, core)
    core.features["programs"] = programs.load(settings, core)
    for name in _feature_names(settings):
        core.load_feature(name, settings)

    if machine.reset_cause() == machine.WDT_RESET:
        blame = core.features["programs"].watchdog_blame
        robot.fail("watchdog", "the loop hung and the board restarted" + blame)
    try:
        robot.prepare()
    except Refusal as error:
        robot.fail(error.code, str(error))
    try:
        robot.precompute()
    except Refusal:  # `stand` will say why
        pass
