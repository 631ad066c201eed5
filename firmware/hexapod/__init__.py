"""Hexapod firmware. `kinematics` and `batch` are its public library; the rest is private."""

__version__ = "0.1.0"
