"""The programs that are on the board. What plays them is loaded when the first one starts."""

from machine import RTC

from hexapod.garbage import unload_cal
from hexapod.kinematics import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from hexapod.play.player import Player
    from hexapod.robot import Robot


class Shelf:
    # once
    def __init__(self, files: str, links: list, announce: "Callable[[str], None]") -> None:
        """`files` is as the builder named them: "dance.txt wave.py"."""
        self._files, self._links, self._announce = files, links, announce
        self.player: "Player | None" = None
        # The player keeps its program's name in the RTC's memory, which outlasts a reset.
        before = RTC().memory()
        RTC().memory(b"")
        self.cut_off = "".join([file for file in files.split() if file.encode() == before])

    def names(self) -> "list[str]":
        return [file.split(".")[0].lower() for file in self._files.split()]

    def playing(self) -> str:
        return self.player.playing if self.player else ""

    def play(self, robot: "Robot", name: str) -> None:
        names = self.names()
        if name not in names:
            cure = "there are " + ", ".join(names) if names else "none was flashed"
            raise Refusal("range", "no program '%s'; %s" % (name[:24], cure))
        if robot.battery:
            robot.battery.check()
        unload_cal()
        if not self.player:
            from hexapod.play.player import Player

            self.player = Player(robot, self._links, self._announce)
            self._links.append(self.player)
        self.player.start(name, self._files.split()[names.index(name)])
