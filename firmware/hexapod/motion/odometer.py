"""Where the robot is, from the steps that it has really taken.

A foot on the ground stays where it is. So two such feet, seen from the body, show how that has
moved since they were last looked at. They need a look only when feet lift, and when someone asks.
"""

from math import atan2, cos, sin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from hexapod.motion.step import Foot


class Odometer:
    """It follows the middle of the stance. A pose moves the body from there, and is left out."""

    # once
    def __init__(self) -> None:
        self.place, self.heading = 0j, 0.0  # mm, and radians to the left; whole turns count
        self.by_gyro: "float | None" = None  # the last turn that a gyro measured, while one does
        self._gyro: "Callable[[], float | None] | None" = None
        self._marks: tuple = ()  # two feet, each with where it was

    def use_gyro(self, gyro: "Callable[[], float | None]") -> None:
        """It gives the turn since it was last called, or None to go by the feet."""
        self._gyro = gyro

    def set(self, place: complex, heading: float) -> None:
        self.place, self.heading = place, heading

    def update(self, standing: "Sequence[Foot]" = ()) -> None:
        """Before feet lift, `standing` gives those that will stay down."""
        if self._marks:
            one, one_was, other, other_was = self._marks
            if self._gyro or one.at != one_was or other.at != other_was:  # else all is as it was
                shift = one_was - one.at
                spin = (other_was - other.at - shift) / (other.at - one.at)  # the rotation, less 1
                facing = complex(cos(self.heading), sin(self.heading))
                self.place += (shift - spin * one.at) * facing
                turn = self.by_gyro = self._gyro and self._gyro()
                self.heading += atan2(spin.imag, spin.real + 1) if turn is None else turn
            standing = standing or (one, other)
        self._marks = standing[0], standing[0].at, standing[-1], standing[-1].at
