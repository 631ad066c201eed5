"""Where the robot is. `go` and `odom` take no RAM until they are used."""

from math import degrees
from time import ticks_ms

from hexapod.commands.replies import fields
from hexapod.core.table import on_demand
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.loop import Ticks
    from hexapod.motion.odometer import Odometer

on_demand("features.odometry.commands", "go", moves=True)
on_demand("features.odometry.commands", "odom")


_LAST_MS = const(0x3FFFFFFF)  # as ticks_ms does, the clock starts again after 12 days


def _fields(odometer: "Odometer", boot_ms: "Ticks") -> str:
    odometer.update()
    place, heading = odometer.place, 180 - (180 - degrees(odometer.heading)) % 360
    ms = ticks_ms() - boot_ms & _LAST_MS
    return fields("odom=%.2f,%.2f,%.2f ms=%d", (place.real, place.imag, heading, ms))


# once
def load(settings: dict, core: "Core") -> None:
    odometer, boot_ms = core.robot.odometer, ticks_ms()
    core.status_fields.append(lambda: _fields(odometer, boot_ms))
