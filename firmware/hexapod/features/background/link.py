"""A background program's link. What would end a played program only holds this one's moves."""

from hexapod.core.emergency import HEARD, scan
from hexapod.core.link import ACTED
from hexapod.core.loop import Job
from hexapod.features.programs.player import Player
from hexapod.kinematics import Refusal
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from hexapod.core.core import Core
    from hexapod.core.link import Link

_PATIENCE = const(5)  # ticks that a turn waits for spare time: longer than a played program's


class BackgroundLink(Player):
    name = "background"

    def __init__(self, core: "Core", on_change: "Callable[[], None]") -> None:
        super().__init__(core)
        self._file, self._is_held, self._on_change = b"", False, on_change
        self._turn = Job(_PATIENCE)

    def condition(self) -> str:
        if self.playing:
            return "held" if self._is_held else "running"
        return self.result or "skipped"

    def start(self, name: str, file: str) -> None:
        super().start(name, file)
        self._is_held = False

    def end(self, how: str, error: "BaseException | None" = None) -> None:
        """`start` calls this too."""
        self._on_change()
        Player.end(self, how, error)  # `super()` would need heap

    # The hold.

    def allow_move(self) -> None:
        if self._is_held:
            cure = "until another link moves the robot"
            raise Refusal("state", "held by a stop, an off or a fault, " + cure)
        super().allow_move()

    def cancel_moves(self) -> None:
        """The core calls this when any other link has sent `stop` or `off`."""
        super().cancel_moves()
        self._is_held = True

    def _meet_fault(self) -> None:
        self._is_held = True

    def _give_way(self, link: "Link | None", command: str) -> None:
        if link is None:
            if command == "off":  # the firmware is ending
                self.end("stopped")
        # No background program frees another, or two could undo a person's stop.
        elif not isinstance(link, BackgroundLink) and command != "play":
            self._is_held = command in ("stop", "off")

    def _queue(self, line: bytes, damaged: bool) -> None:
        """Its `stop` and `off` act out of turn, as a person's do."""
        heard = scan(0, line + b"\n", len(line) + 1) & HEARD
        self.news |= heard
        super()._queue(ACTED if heard else line, damaged)

    # The watchdog is to blame it for its own turns only.

    def _blame(self, file: bytes) -> None:
        self._file = file

    def _run(self, step: "Callable[[Any, Any], None]", argument: object) -> "BaseException | None":
        played = self._rtc.memory()
        self._rtc.memory(self._file)
        try:
            return super()._run(step, argument)
        finally:
            self._rtc.memory(played)
