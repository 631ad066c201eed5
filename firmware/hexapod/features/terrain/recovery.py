"""What has gone wrong since the robot last moved on, and so what is still worth a try."""

from hexapod.native import const

_MOST_SLIPS = const(12)  # a foot that slides down the side of a block needs several
_MOST_SLIPS_HOMING = const(3)  # `stop` cannot wait so long
_MOST_DRAWS = const(2)  # of one foot; any more would leave the body too little to stand on


class Recovery:
    def __init__(self) -> None:
        self.staying: list[int] = []  # feet that are not to go home, which may be over a drop
        self.unsure: "int | None" = None  # a foot that is to be drawn in, before anything else
        self._slips: list[int] = []  # a leg for each time
        self._draws: list[int] = []  # the same
        self._has_halted = self._has_failed_a_test = False

    def slip(self, leg: int, is_stopping: bool) -> bool:
        """A standing foot has lost the ground. It is true when the walk had better end."""
        if leg in self._slips and self.may_try_again(leg, is_stopping):  # seeking has not helped
            self.unsure = leg
        self._slips.append(leg)
        return len(self._slips) > _MOST_SLIPS

    def still_minds_slips(self) -> bool:
        """A low step home goes ahead in the end, as it is likely the belly that has the weight."""
        return len(self._slips) < _MOST_SLIPS_HOMING

    def doubt_hold(self, leg: "int | None") -> None:
        self.unsure = leg

    def may_draw_in(self, leg: int) -> bool:
        return self._draws.count(leg) < _MOST_DRAWS

    def may_try_again(self, leg: int, is_stopping: bool) -> bool:
        """For a better foothold. A robot that is to stop has the time for only one such try."""
        return self.may_draw_in(leg) and not (is_stopping and self._draws)

    def draw_in(self, leg: int) -> None:
        self._draws.append(leg)
        self.unsure = None

    def find_no_floor(self, leg: int) -> bool:
        """It is true the first time, which is the one to report."""
        self.staying.append(leg)
        is_first, self._has_halted = not self._has_halted, True
        return is_first

    def fail_test(self) -> bool:
        """It is true the first time, when a switch may be given another."""
        is_first, self._has_failed_a_test = not self._has_failed_a_test, True
        return is_first
