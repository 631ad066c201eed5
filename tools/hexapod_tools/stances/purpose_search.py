"""The best stance for a purpose. Unlike the all-round one, it turns the corner legs freely."""

from itertools import product
from typing import NamedTuple

from hexapod.kinematics import Refusal
from hexapod_tools.files.robot import Stance
from hexapod_tools.stances import Purpose
from hexapod_tools.stances.purposes import score
from hexapod_tools.stances.trial import Bench, Trial


class _Grid(NamedTuple):
    hips: tuple[int, ...]
    reaches: tuple[float, ...]  # shares of a leg's length
    clearances: tuple[float, ...]  # the same, under the belly


# Where to start: fast stances are wide and low, and those for rough ground narrow and high.
_GRIDS = {
    Purpose.SPEED: _Grid((0, 15, 30), (0.35, 0.45, 0.55, 0.65, 0.75), (0.2, 0.28, 0.36)),
    Purpose.TERRAIN: _Grid((0, -15), (0.32, 0.38, 0.44, 0.5, 0.56, 0.62), (0.36, 0.41, 0.46)),
}
_CLIMBS = 3  # from so many of the best, as the score has more than one peak
_FIRST_STEP = 0.04  # of a leg's length: half way to the grid's next stance
_HIP_DEGREES_A_STEP = 6  # in that first step
# To every neighbour, as the peaks lie on slanting ridges: (hip, reach, height).
_WAYS = [way for way in product((0, -1, 1), repeat=3) if any(way)]


class _Found(NamedTuple):
    score: float
    trial: Trial


class PurposeSearch:
    """Tries stances in whole mm and degrees, so that what is printed is just what was measured.

    The file's own stance has no say in the result. `all_round` is one in which the robot is known
    to walk, for legs with so little room that the grid misses it.
    """

    def __init__(self, bench: Bench, purpose: Purpose, all_round: Stance) -> None:
        self._bench, self._purpose, self._all_round = bench, purpose, all_round
        self._trials: dict[Stance, Trial | None] = {}  # None for one that was refused

    def roughly(self) -> Trial | None:
        """The best of the grid, which is enough to tell whether there is much to gain."""
        best = self._best_of(self._grid(), 1)
        return best[0].trial if best else None

    def best(self) -> Trial | None:
        peaks = [self._climb(start) for start in self._best_of(self._grid(), _CLIMBS)]
        return max(peaks, key=lambda peak: peak.score).trial if peaks else None

    def _grid(self) -> list[Stance]:
        length, depth = self._bench.length, self._bench.body.depth
        return [self._all_round] + [
            Stance(hip=hip, reach=round(reach * length), height=round(depth + clearance * length))
            for hip, reach, clearance in product(*_GRIDS[self._purpose])
        ]

    def _best_of(self, stances: list[Stance], count: int, to_beat: float = 0.0) -> list[_Found]:
        best: list[_Found] = []
        for stance in stances:
            if found := self._attempt(stance, best[-1].score if len(best) == count else to_beat):
                best = sorted([*best, found], key=lambda each: -each.score)[:count]
        return best

    def _attempt(self, stance: Stance, to_beat: float) -> _Found | None:
        if stance not in self._trials:
            self._trials[stance] = Trial(self._bench, stance)
        try:
            if (trial := self._trials[stance]) and (points := score(self._purpose, trial, to_beat)):
                return _Found(points, trial)
        except Refusal:
            self._trials[stance] = None
        return None

    def _climb(self, here: _Found) -> _Found:
        """Move to the best neighbour until there is no better; then look nearer."""
        mm, turn = _FIRST_STEP * self._bench.length, _HIP_DEGREES_A_STEP
        while True:
            around = _neighbours(here.trial, max(1, round(turn)), max(1, round(mm)))
            if better := self._best_of(around, 1, here.score):
                (here,) = better
            elif round(mm) > 1:
                mm, turn = mm / 2, turn / 2
            else:
                return here


def _neighbours(trial: Trial, turn: int, mm: int) -> list[Stance]:
    hip, reach, height = trial.stance.hip, round(trial.ability.reach), round(trial.ability.height)
    return [
        Stance(hip=hip + turn * a, reach=max(1, reach + mm * b), height=height + mm * c)
        for a, b, c in _WAYS
    ]
