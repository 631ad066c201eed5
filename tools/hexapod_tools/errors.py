"""Errors that the `hexapod` command reports as one message, with no traceback."""


class ToolError(Exception):
    """Something that the user can put right. The message says how."""

    exit_status = 1


class FileError(ToolError):
    """A mistake in a robot, wiring, script or backup file."""

    exit_status = 2
