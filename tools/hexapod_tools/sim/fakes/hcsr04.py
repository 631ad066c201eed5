"""An HC-SR04 sonar, at its two pins. The host says how far away the echo comes from."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .chip import Chip

_TRIGGER_US = 10  # a shorter pulse starts nothing
_BURST_US = 460  # from the trigger's fall to the echo's rise; 200 of them are the burst itself
_NO_ECHO_US = 38000
_MM_PER_US = 0.1715  # half the speed of sound at 20 °C
_NEAREST_MM, _FURTHEST_MM = 20, 4000


class Hcsr04:
    def __init__(self, chip: "Chip", trigger: int, echo: int) -> None:
        self._chip, self.trigger, self.echo = chip, trigger, echo
        self.mm: float | None = None
        self.rest()

    def rest(self) -> None:
        self.level = 0  # of the echo pin
        self._high_since: int | None = None  # the trigger pin, that is
        self._width = 0  # of the pulse that is under way

    def feel_trigger(self, level: int) -> None:
        """It is deaf from a trigger until the end of its answer."""
        now, since = self._chip.now, self._high_since
        if level:
            if since is None and not self._width:
                self._high_since = now
            return
        self._high_since = None
        if since is not None and now - since >= _TRIGGER_US:
            self._width = _NO_ECHO_US
            if self.mm is not None and self.mm <= _FURTHEST_MM:
                self._width = round(max(self.mm, _NEAREST_MM) / _MM_PER_US)
            self._chip.interrupts.set_alarm(self, now + _BURST_US)

    def ring(self) -> None:
        self.level = 1 - self.level
        if self.level:
            self._chip.interrupts.set_alarm(self, self._chip.now + self._width)
        else:
            self._width = 0
        self._chip.look_for_edges()
