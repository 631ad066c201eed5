"""Telling the files that a build put in the folder `hexapod` from those of the robot's owner."""

from hexapod_tools import paths
from hexapod_tools.board.commands import HELP_FILE
from hexapod_tools.board.line_map import FILE as LINE_MAP
from hexapod_tools.pack.messages import FILE as MESSAGES
from hexapod_tools.programs import FOLDER as PROGRAMS
from hexapod_tools.wifi.responses import FILE as PAGE

# Each module that a build compiles ends with this. MicroPython never reads so far.
MARK = b"\nwritten by hexapod"
ENDS = 200  # bytes; `ours` looks at no more than this at each end of a file
_TEXTS = {HELP_FILE, LINE_MAP, MESSAGES, PAGE}


def _modules(names: str) -> set[str]:
    return {f"hexapod/{name}.mpy" for name in names.split()}


# The first releases wrote no mark, so their modules are known by name. These lists never grow.
_PACKED = _modules(
    """__init__ app batch battery kinematics native program reflexes robot commands/cal
    commands/serving drivers/i2c drivers/pca9685 drivers/pins drivers/switch links/ble links/button
    links/pairing play/player senses/mounting wifi/link"""
)
_ONLY_UNPACKED = _modules(
    """fixed garbage heap parse servos storage timing commands/__init__ commands/hints commands/legs
    commands/moves commands/play commands/queries commands/replies commands/status commands/watch
    drivers/__init__ links/__init__ links/pacer links/pad links/serial motion/__init__ motion/body
    motion/feeler motion/footing motion/footwork motion/gait motion/gaits motion/ground
    motion/joints motion/move motion/path motion/planner motion/plans motion/postures motion/reach
    motion/solver motion/spacing motion/step motion/stride motion/walker motion/workspace
    play/__init__ play/python play/script play/shelf senses/__init__ senses/attitude senses/mpu6050
    senses/switches wifi/__init__ wifi/dns wifi/frames wifi/request wifi/server wifi/websocket"""
)
_BENCH = _modules("bench/floor bench/idle_board bench/ikengine bench/timeit bench/timing")
_NO_CHANCE = 3  # so many names from one list; an owner's own modules might share one or two


def _shows_it(name: str, content: bytes) -> bool:
    if name.startswith(f"{PROGRAMS}/"):
        # A compiled file starts with the name of its source, and a build gives the whole of it.
        source = name.removesuffix(".mpy").encode() + b".py\0"
        return name.endswith(".steps") or (name.endswith(".mpy") and source in content[:ENDS])
    return name in _TEXTS or (name.endswith(".mpy") and content.endswith(MARK))


def ours(files: dict[str, bytes]) -> set[str]:
    """`files` has the content of each, by its name on the board, such as "hexapod/app.mpy"."""
    found = {name for name, content in files.items() if _shows_it(name, content)}
    for names in (_PACKED, _ONLY_UNPACKED, _BENCH):
        if len(unmarked := names & files.keys() - found) >= _NO_CHANCE:
            found |= unmarked
    return found


def is_our_folder(name: str) -> bool:
    """Would a build have made this? `name` ends with a slash."""
    known = _PACKED | _ONLY_UNPACKED | _BENCH | paths.firmware_sources().keys()
    return name.startswith(f"{PROGRAMS}/") or any(file.startswith(name) for file in known)
