"""How the body is carried over feet that stand at different heights: how high, and at what lean.

Its answers are changes to the ground under all the feet, which move the body the other way.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.features.ground import Room
    from hexapod.features.terrain.contact_plan import Window
    from hexapod.motion.step import Foot

# Shares of a leg's length.
_WIDEST_SPAN = 0.36  # between the highest foot and the lowest; beyond it the body has to lean
_BELLY_GAP = 0.04  # above the highest ground, when it crouches; the servos sag by about as much
_CENTRED = 0.002  # the body's height is left alone within this, so that the servos can rest

_RECENTRING = 3.0  # of the body's error in height, in a second
_FOLLOWING = 1.5  # of the ground's slope under the feet, in a second, with no IMU to level by
_LEANING = 0.2  # radians a second, toward a foot that cannot reach down far enough
_LEAST_SLOPE = 0.02  # radians. Toward that foot: with less, the body is as the ground lies already


def fitted_slope(feet: "list[Foot]", grounds: "list[float]") -> complex:
    """Of the plane that best fits the feet: its rise along x, and along y."""
    mean, moment, spread, skew = sum(grounds) / 6, 0j, 0.0, 0j
    for foot, ground in zip(feet, grounds):
        moment += foot.home * (ground - mean)
        spread += abs(foot.home) ** 2
        skew += foot.home * foot.home  # 0 if the feet stand evenly round
    mirrored = complex(moment.real, -moment.imag)
    return 2 * (spread * moment - skew * mirrored) / (spread**2 - abs(skew) ** 2)


class Carrier:
    def __init__(self, feet: "list[Foot]", length: float) -> None:
        self._feet, self._length = feet, length
        self.limited = False  # the body leans, as the legs have run out
        self._is_strained = False  # and a joint has come near its limit

    def highest_ground(self, room: "Room") -> float:
        """That the belly stays clear of."""
        return room.clearance - _BELLY_GAP * self._length

    def carry(
        self,
        grounds: "list[float]",
        window: "Window",
        room: "Room",
        tip: "complex | None",
        seconds: float,
    ) -> "tuple[float, complex]":
        """The rise and the tip that anchor it half way between the highest ground and the lowest.

        Contact always lags the command, so a body that only followed its feet would sink. `tip` is
        the change of slope that levelling asks for.
        """
        lowest, highest = min(grounds), max(grounds)
        error = window.middle - (lowest + highest) / 2
        error = min(error, max(self.highest_ground(room), 0.0) - highest)
        error = max(error, window.bottom - lowest)
        rise = _RECENTRING * seconds * error if abs(error) > _CENTRED * self._length else 0.0
        widest, is_tight = _WIDEST_SPAN * self._length, room.is_tight or self._is_strained
        if is_tight:
            widest = min(widest, window.top - window.bottom)
        self.limited = highest - lowest > widest
        self._is_strained = self.limited and is_tight
        if tip is None or self.limited:
            tip = fitted_slope(self._feet, grounds) * (-_FOLLOWING * seconds)
        return rise, tip

    def lean_toward(self, leg: int, grounds: "list[float]", seconds: float) -> complex:
        """The tip that brings a leg nearer ground that falls its way, as stairs do; else 0."""
        slope, home = fitted_slope(self._feet, grounds), self._feet[leg].home
        if (slope / home).real * abs(home) >= -_LEAST_SLOPE:
            return 0j
        self.limited = True
        return slope * (-_LEANING * seconds / abs(slope))
