"""The gaits, and which feet lift when. Time here is counted in swings of a foot."""

from collections import namedtuple

# beats           the legs that lift on each beat. No two neighbours may ever be up together, so
#                 that the others always surround the centre.
# interval        swings from one beat to the next
# envelope_share  how much of the step envelope a stride may take. The rest is for changing course,
#                 which a slow gait needs more of.
Gait = namedtuple("Gait", ["name", "beats", "interval", "envelope_share"])

TRIPOD = Gait("tripod", ((0, 2, 4), (1, 3, 5)), 1.0, 0.88)
TETRAPOD = Gait("tetrapod", ((5, 3), (0, 2), (1, 4)), 1.0, 0.8)
RIPPLE = Gait("ripple", ((5,), (2,), (0,), (4,), (1,), (3,)), 0.5, 0.8)
WAVE = Gait("wave", ((5,), (0,), (1,), (4,), (3,), (2,)), 1.0, 0.62)
GAITS = (TRIPOD, TETRAPOD, RIPPLE, WAVE)
GAIT_NAMES = [gait.name for gait in GAITS]

LIFT_OFF = 0.12  # swings for which a lifted foot still moves with the floor
ON_TIME = 0.0001  # swings; rounding must not put a beat or a landing off by a tick


def grounded(gait: Gait) -> float:
    """Swings that a foot spends on the floor between steps."""
    return len(gait.beats) * gait.interval - 1


def longest_stride(gait: Gait, radius: float) -> float:
    """The most that a foot may travel in a swing, to keep well within `radius` of its home."""
    return gait.envelope_share * radius / (grounded(gait) / 2 + LIFT_OFF)


class Rhythm:
    """A place in a gait: its next `beat` comes after `wait` swings."""

    def __init__(self, gait: Gait, beat: int = 0, wait: float = 0.0) -> None:
        self.gait, self.beat, self.wait = gait, beat, wait

    def next_legs(self) -> "tuple[int, ...]":
        return self.gait.beats[self.beat]

    def count_down(self, swings: float) -> bool:
        """True once the next beat is due."""
        self.wait -= swings
        return self.wait <= ON_TIME

    def beat_now(self) -> None:
        self.wait = 0.0

    def pass_beat(self) -> float:
        """Returns how many swings late that beat is."""
        late, self.beat = -self.wait, (self.beat + 1) % len(self.gait.beats)
        self.wait += self.gait.interval
        return late

    def coming(self) -> "tuple[tuple[int, ...], ...]":
        """The legs of each beat of one whole cycle, from the next beat on."""
        return self.gait.beats[self.beat :] + self.gait.beats[: self.beat]
