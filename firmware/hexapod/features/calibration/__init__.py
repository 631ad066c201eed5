"""Calibrating the servos. Its commands take no RAM until they are needed, while the robot rests."""

from hexapod.core.table import WITH_A_WORD, on_demand

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core

on_demand("features.calibration.commands", "cal", moves=WITH_A_WORD)


# once
def load(settings: dict, core: "Core") -> "dict | None":
    """Returns the wiring file's [feet], from which `cal feet` words its cures."""
    servos = core.robot.servos
    core.status_fields.append(lambda: "unsaved=1" if servos.unsaved() else "")
    return settings.get("feet")
