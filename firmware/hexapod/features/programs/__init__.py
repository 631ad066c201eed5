"""The builder's own programs. What plays them is loaded when the first one starts."""

from machine import RTC

from hexapod.core.loop import SPARE
from hexapod.core.table import AGAIN, WITH_A_WORD, command, unload
from hexapod.kinematics import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.link import Link
    from hexapod.features.programs.player import Player


class Programs:
    # once
    def __init__(self, settings: dict) -> None:
        self.files = settings.get("programs", "")  # as the builder named them: "dance.txt wave.py"
        self.player: "Player | None" = None
        # A player keeps its program's name in the RTC's memory, which outlasts a reset.
        rtc, self.watchdog_blame = RTC(), ""
        for file in self.files.split():
            if file.encode() == rtc.memory():
                self.watchdog_blame = "; the program %s must await more often" % file
        if settings.get("background"):
            self.watchdog_blame += "; no background program was started, but play NAME starts one"
        rtc.memory(b"")

    def names(self) -> "list[str]":
        return [file.split(".")[0].lower() for file in self.files.split()]

    # once
    def load_player(self, core: "Core") -> "Player":
        from hexapod.features.programs.player import Player

        self.player = Player(core)
        self.player.plug_in()
        return self.player


@command("play", ("[NAME]", None), moves=WITH_A_WORD)
def play(core: "Core", link: "Link", values: dict) -> "str | int | None":
    """Start one of your programs, or list them.

    stop, off, or a move from any other link ends it, unless it is a background program.
    """
    programs, words = core.features["programs"], values["[NAME]"]
    background, names = core.features.get("background"), programs.names()
    if not words:
        return "programs=" + ",".join(names) + (background.listing() if background else "")
    if len(words) > 1:
        raise Refusal("syntax", "unexpected '%s'; play takes one name" % words[1][:24])
    name = words[0]
    if name not in names:
        cure = "there are " + ", ".join(names) if names else "none was flashed"
        raise Refusal("range", "no program '%s'; %s" % (name[:24], cure))
    player = background and background.link_of(name)
    if not player:
        core.robot.check_interlocks()
        unload()  # a program needs the RAM
        player = programs.player
    if not player:  # loading it takes more than a tick, so the program is left for the next
        core.add_task(SPARE, "program", programs.load_player(core).offer_turn)
        return AGAIN
    player.start(name, programs.files.split()[names.index(name)])


# once
def load(settings: dict, core: "Core") -> Programs:
    return Programs(settings)
