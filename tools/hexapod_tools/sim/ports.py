"""Choosing a port on this computer's loopback."""

import contextlib
import os
import socket

from hexapod_tools.errors import ToolError

_USUAL = 8000


def free(port: int | None, kind: int = socket.SOCK_STREAM) -> int:
    """That port, if it is free; for 0, any; and for None, 8000 or else any."""
    for choice in (_USUAL, 0) if port is None else (port,):
        with contextlib.suppress(OSError), socket.socket(socket.AF_INET, kind) as trial:
            if os.name == "posix":  # to pass over the last run's; on Windows, it would share a port
                trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, kind == socket.SOCK_STREAM)
            trial.bind(("127.0.0.1", choice))
            return trial.getsockname()[1]
    raise ToolError(f"port {port} is in use or not allowed; choose another with --http")
