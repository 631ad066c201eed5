"""Whose walk is it? The robot does not say, so a client follows what it was granted."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from hexapod.motion.postures import AXES

_ENDS_A_WALK = ("stop", "off", "sit", "stand")
_SAME_HEADING = 0.01  # between unit vectors; replies are rounded to two decimals


class Speeds(NamedTuple):
    vx: float
    vy: float
    turn: float

    def heading(self) -> list[float]:
        return [each / math.hypot(*self) for each in self]


def speeds_in(reply: Mapping) -> Speeds | None:
    """None unless the reply is of a robot that walks."""
    speeds = Speeds(*(reply.get(key, 0.0) for key in Speeds._fields))
    return speeds if any(speeds) else None


class OwnWalk:
    """The walk that one link began, for as long as it may be under way."""

    def __init__(self) -> None:
        self.granted: Speeds | None = None
        self.program = ""  # one that this link started, which may walk too

    def note_reply(self, words: list[str], reply: Mapping) -> None:
        """`words` are those of a line that the robot accepted."""
        command = "".join(words[:1])
        if command == "play" and words[1:]:
            self.program = words[1]
        if command == "walk" or (command == "pose" and self.granted):
            self.granted = speeds_in(reply)
        elif command in _ENDS_A_WALK or (command == "status" and not speeds_in(reply)):
            self.granted = None

    def note_event(self, line: str) -> None:
        if line.startswith("evt walk ended"):
            self.granted = None
        elif line.startswith(f"evt play name={self.program} "):
            self.program = ""

    def is_in(self, status: Mapping) -> bool:
        """Whether the robot is still in that walk or program, with no other link taking over."""
        if self.program and self.program == status.get("program"):
            return True
        now = speeds_in(status)
        if not (now and self.granted):
            return False
        # A pose from another link changes the speed that is granted, but not the heading.
        posed = any(status.get(axis) for axis in AXES)
        same_way = math.dist(now.heading(), self.granted.heading()) < _SAME_HEADING
        return now == self.granted or (posed and same_way)
