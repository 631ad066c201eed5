"""Hexapod firmware. `kinematics`, `batch` and `program` are public; the rest is private."""

__version__ = "0.1.0"
