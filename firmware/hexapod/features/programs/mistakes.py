"""Says where a program went wrong. It is loaded only for as long as that takes."""

from hexapod.core.events import traceback_of


def describe(error: BaseException, folder: str, file: str) -> str:
    """The last place in the builder's own files that the traceback names, and its message."""
    place, message = file, []
    for line in traceback_of(error).split("\n"):
        _, ours, rest = line.partition('  File "%s/' % folder)
        if ours:  # the rest is: wave.py", line 12, in main
            place = "".join(rest.replace('"', "").split(",")[:2])
        elif line and not (line.startswith("  File ") or line.startswith("Traceback ")):
            message.append(line)
    return "%s: %s" % (place, " ".join(message))
