"""One foot: on the ground, or swinging to where it will land."""

AT_REST = 0.02  # mm; a foot this near to its home needs no step

# A swing, in shares of its time: the foot rises, speeds up, cruises, and ends in the mirror image.
_RISING = 0.08
_SPEEDING = 0.16
_CRUISE = 1 / (1 - 2 * _RISING - _SPEEDING)  # the speed that covers the whole way
_LAST_AIM = 0.6  # aiming afresh any later would jerk the foot


# native
def swing(phase: float) -> "tuple[float, float]":
    """(way gone, height) of a foot in the air, both 0 to 1.

    It rises before it sets off and arrives before it lands, so it never scuffs the floor.
    """
    rest = 1.0 - phase
    time = (phase if phase < rest else rest) - _RISING
    if time > _SPEEDING:
        gone = (time - 0.5 * _SPEEDING) * _CRUISE
    else:
        gone = time * time * (0.5 * _CRUISE / _SPEEDING) if time > 0.0 else 0.0
    height = 4.0 * phase * rest
    return gone if phase < rest else 1.0 - gone, height * height


class Foot:
    def __init__(self, home: complex) -> None:
        self.home = self.at = home
        self.height = 0.0
        self.to_go = 0j  # what is left of its way through the air
        self.landing = home

    def is_away(self) -> bool:
        return abs(self.at - self.home) > AT_REST


class Swing:
    """The feet that lifted on one beat, until they land."""

    def __init__(self, feet: "list[Foot]", phase: float) -> None:
        self.feet, self.phase = feet, phase
        self._gone = 0.0

    # native
    def advance(self, swings: float, shift: complex, turn: float, lift: float) -> None:
        """A foot in the air has moved with the floor like any other. This adds its step.

        `shift` and `turn` are the body's stride.
        """
        phase = self.phase = self.phase + swings
        gone, height = swing(phase if phase < 1.0 else 1.0)
        share = (gone - self._gone) / (1.0 - self._gone) if gone < 1.0 else 1.0
        self._gone = gone
        height *= lift
        if phase < _LAST_AIM:  # at the spot of floor that will be under its landing by then
            left = 1.0 - phase
            to_come, spin = shift * left, 1.0 + 1j * turn * left
            for foot in self.feet:
                foot.to_go = foot.landing * spin + to_come - foot.at
        for foot in self.feet:
            step = foot.to_go * share
            foot.at += step
            foot.to_go -= step
            foot.height = height
