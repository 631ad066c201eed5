"""Programs that start at boot, and go on beside whoever drives or plays."""

import machine

from hexapod.core.loop import SPARE
from hexapod.features.background.link import BackgroundLink

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.features.programs.player import Player


class Background:
    # once
    def __init__(self, names: "list[str]", core: "Core") -> None:
        core.add_task(SPARE, "background", self._offer_turns)
        core.on_no_memory.append(self._run_out)  # before the played program's own
        core.status_fields.append(self._fields)
        self._played = core.features["programs"].load_player(core)
        self._names, self._field = names, ""
        self._links = [BackgroundLink(core, self._note_change) for _ in names]
        self._queue = self._links + [self._played]

    def link_of(self, name: str) -> "BackgroundLink | None":
        return self._links[self._names.index(name)] if name in self._names else None

    def listing(self) -> str:
        """The end of the reply to `play`."""
        states = [link.condition() for link in self._links]
        return " backgrounds=%s states=%s" % (",".join(self._names), ",".join(states))

    def _fields(self) -> str:
        if not self._field:
            self._field = "background=" + ",".join(
                [each.playing for each in self._links if each.playing]
            )
        return self._field

    def _note_change(self) -> None:
        """One has started or ended. This needs no heap."""
        self._field = ""

    def _offer_turns(self, ms: int) -> None:
        """A tick may not have time for all, so one that has had its turn goes to the back."""
        for link in self._queue:
            if link.offer_turn(ms):
                self._send_to_the_back(link)

    def _send_to_the_back(self, link: "Player") -> None:
        self._queue = [each for each in self._queue if each is not link] + [link]

    def _run_out(self, error: MemoryError) -> None:
        """Nothing says who has the heap. The played program goes first, and then the last named."""
        if not self._played.playing:
            for place in range(len(self._links) - 1, -1, -1):  # `reversed` would need heap
                if self._links[place].playing:
                    return self._links[place].end("error", error)


# once
def load(settings: dict, core: "Core") -> Background:
    names, programs = settings["background"], core.features["programs"]
    background = Background(names, core)
    core.features["background"] = background  # a program that starts looks for it
    files = dict(zip(programs.names(), programs.files.split()))
    for name in names:
        link = background.link_of(name)
        if name not in files:
            core.events.announce("error program %s: no such program was flashed" % name)
        elif link and machine.reset_cause() != machine.WDT_RESET:  # or one could hang it for ever
            link.start(name, files[name])  # its first turn loads it
    return background
