"""Errors that the `hexapod` command reports as one message, with no traceback."""


class ToolError(Exception):
    """Something that the user can put right. The message says how."""

    exit_status = 1


class FileError(ToolError):
    """A mistake in a robot, wiring, script or backup file."""

    exit_status = 2


class LinkError(ToolError):
    """The robot cannot be reached, or does not answer."""


class NoAnswer(LinkError):
    """The link works, but no firmware answers on it."""


class WriteRefused(LinkError):
    """The robot is connected, but takes no writes yet: with a passkey, until it is paired."""


def reason(error: BaseException) -> str:
    """Another library's error in words. Some have no text at all, a time-out among them."""
    if len(error.args) > 1 and str(error) == str(error.args):  # a code and a text, as a tuple
        return " ".join(part for part in error.args if isinstance(part, str)) or str(error)
    return str(error) or ("it timed out" if isinstance(error, TimeoutError) else repr(error))
