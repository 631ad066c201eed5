"""Hexapod firmware. `kinematics`, `batch` and `program` are public; the rest is private."""

__version__ = "0.1.0"
# The tools fill these in as they compile the firmware.
__build__ = "source"
__frozen__ = False
__packed__ = False
