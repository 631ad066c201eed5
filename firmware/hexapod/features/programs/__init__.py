"""The builder's own programs. What plays them is loaded when the first one starts."""

from machine import RTC

from hexapod.core.table import AGAIN, WITH_A_WORD, command, unload
from hexapod.kinematics import Refusal
from hexapod.native import import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.link import Link
    from hexapod.features.programs.player import Player


class Programs:
    # once
    def __init__(self, files: str, core: "Core") -> None:
        """`files` is as the builder named them: "dance.txt wave.py"."""
        self._files, self._core = files, core
        self._player: "Player | None" = None
        self._has_interface = False  # hexapod.program, which the player needs
        # The player keeps its program's name in the RTC's memory, which outlasts a reset.
        self._rtc = RTC()
        self.watchdog_blame = ""
        for file in files.split():
            if file.encode() == self._rtc.memory():
                self.watchdog_blame = "; the program %s must await more often" % file
        self._rtc.memory(b"")

    def names(self) -> "list[str]":
        return [file.split(".")[0].lower() for file in self._files.split()]

    def playing(self) -> str:
        return self._player.playing if self._player else ""

    def play(self, name: str) -> bool:
        """False if it has yet to load more. Each file takes most of a tick, or more."""
        names = self.names()
        if name not in names:
            cure = "there are " + ", ".join(names) if names else "none was flashed"
            raise Refusal("range", "no program '%s'; %s" % (name[:24], cure))
        self._core.robot.check_interlocks()
        unload()  # a program needs the RAM
        if not self._has_interface:
            self._has_interface = bool(import_module("program"))
            return False
        if not self._player:
            from hexapod.features.programs.player import Player

            self._player = Player(self._core, self._rtc)
        self._player.start(name, self._files.split()[names.index(name)])
        return True


@command("play", ("[NAME]", None), moves=WITH_A_WORD)
def play(core: "Core", link: "Link", values: dict) -> "str | int | None":
    """Start one of your programs, or list them.

    stop, off, or a move from any other link ends it.
    """
    programs, words = core.features["programs"], values["[NAME]"]
    if not words:
        return "programs=" + ",".join(programs.names())
    if len(words) > 1:
        raise Refusal("syntax", "unexpected '%s'; play takes one name" % words[1][:24])
    return None if programs.play(words[0]) else AGAIN


# once
def load(settings: dict, core: "Core") -> Programs:
    return Programs(settings.get("programs", ""), core)
