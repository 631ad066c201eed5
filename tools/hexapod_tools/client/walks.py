"""Following the walk or the program that one client began."""

from collections.abc import Mapping

_ENDS_A_WALK = ("stop", "off", "sit", "stand")


def is_walking(reply: Mapping) -> bool:
    """By a reply to `walk`, `go` or `status`."""
    return any(reply.get(key) for key in ("vx", "vy", "turn"))


class OwnWalk:
    def __init__(self) -> None:
        self.begun = False  # it may still be under way
        self.program = ""  # one that this link started, which may walk too

    def note_reply(self, words: list[str], reply: Mapping) -> None:
        """`words` are those of a line that the robot accepted."""
        command = "".join(words[:1])
        if command == "play" and words[1:]:
            self.program = words[1]
        if command in ("walk", "go"):
            self.begun = is_walking(reply)
        elif command in _ENDS_A_WALK or (command == "status" and not is_walking(reply)):
            self.begun = False

    def note_event(self, line: str) -> None:
        if line.startswith("evt walk ended"):
            self.begun = False
        elif line.startswith(f"evt play name={self.program} "):
            self.program = ""

    def is_in(self, status: Mapping) -> bool:
        """Whether the robot is still in that walk or program, with no other link taking over."""
        if self.program and self.program == status.get("program"):
            return True
        # Older firmware gives neither field, and then the walk is taken to be ours.
        return self.begun and is_walking(status) and status.get("owner") == status.get("link")
