"""`hexapod calibrate`: the guided calibration, and its backup file."""

from hexapod_tools.calibrate.backup import Backup, back_up, read_backup, restore
from hexapod_tools.calibrate.feet import check_feet
from hexapod_tools.calibrate.joints import choose
from hexapod_tools.calibrate.level import find_level
from hexapod_tools.calibrate.session import guide

__all__ = [
    "Backup",
    "back_up",
    "check_feet",
    "choose",
    "find_level",
    "guide",
    "read_backup",
    "restore",
]
