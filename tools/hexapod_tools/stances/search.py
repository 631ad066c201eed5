"""The best stance for a robot: a coarse grid of stances, then a climb from the best of those."""

from contextlib import suppress
from itertools import product
from math import prod

from hexapod.kinematics import NEUTRAL, Refusal
from hexapod_tools.files.joints import CRAMPED
from hexapod_tools.files.robot import Robot, Stance
from hexapod_tools.stances.ability import Ability, Gauge, Rest

# Shares of a leg's length that are enough: a stance earns nothing for more.
USUAL_LIFT = 0.12  # the firmware's, wherever there is room for it
HIGH_LIFT = 0.27  # a quarter, and some to lose to a calibration
_CLEARANCE = 0.3  # the belly passes over whatever the feet can step over
POSE_ROOM = 0.15  # up and down; it also lets the body tilt by about 10 degrees
_SHORT_LEVER = 0.3  # with the feet nearer than this, the knees bear as much as the femurs

_OFF_BELLY = 0.6  # of its score, for a stance whose robot must get up from folded legs
_SPREADING = 0.97  # and for one whose feet must step out to rest, which only takes a little time
_PER_HIP_DEGREE = 0.99  # turned legs must earn it, as the file may not list all that they can hit

# The grid. Reach and height are shares of a leg's length, in so many steps.
_GRIDS = (12, 36)  # the fine one is for legs with so little room that the coarse one misses it
_HIPS = (0, -20, 20, -40, 40)  # the others are for corner legs that have no room at 0
_HIP_STEP = 5  # degrees; a smaller turn gains too little to be worth typing


def rest_factor(rest: Rest) -> float:
    return _OFF_BELLY if not rest.on_belly else _SPREADING if rest.spread else 1.0


def score(ability: Ability) -> float:
    """A product, so that no virtue makes up for the lack of another. Powers are weights."""

    def up_to(enough: float, mm: float) -> float:
        return min(1.0, mm / (enough * ability.length))

    return prod(
        (
            up_to(USUAL_LIFT, ability.usual_lift) ** 3,
            up_to(HIGH_LIFT, ability.highest_lift) ** 3,
            up_to(_CLEARANCE, ability.clearance),
            up_to(POSE_ROOM, min(ability.rise, ability.sink)) ** 0.5,
            # A longer stride is worth the same share more of torque, and no more.
            ability.stride / max(ability.lever, _SHORT_LEVER * ability.length),
            rest_factor(ability.rest),
            _PER_HIP_DEGREE ** abs(ability.stance.hip),
        )
    )


class _Search:
    """Tries stances in whole mm and degrees, so that what is printed is just what was measured."""

    def __init__(self, robot: Robot) -> None:
        self._robot, self._gauge = robot, Gauge(robot)
        self._tried: set[Stance] = set()
        self.length = self._gauge.length
        self.best: Ability | None = None

    def attempt(self, hip: float, reach: float, height: float) -> None:
        stance = Stance(hip=round(hip), reach=max(1, round(reach)), height=round(height))
        if stance in self._tried:
            return
        self._tried.add(stance)
        with suppress(Refusal):
            if not self._cramped(stance):
                ability = self._gauge.measure(stance)
                if not self.best or score(ability) > score(self.best):
                    self.best = ability

    def _cramped(self, stance: Stance) -> bool:
        """Reading a file with this stance would give a warning."""
        body = self._robot.body
        angles = body.inverse(NEUTRAL, body.stance(*stance))
        pairs = zip(self._robot.joints, angles, strict=True)
        return any(joint.spare(angle) < CRAMPED for joint, angle in pairs)

    def scan(self, hip: float, steps: int) -> None:
        marks = [self.length * n / steps for n in range(1, steps)]
        for reach, height in product(marks, marks):
            self.attempt(hip, reach, height)

    def climb(self, mm: float) -> None:
        """Move to the best neighbour until there is no better; then look nearer."""
        while (here := self.best) and mm >= 0.5:
            hip, reach, height = here.stance.hip, here.reach, here.height
            for out, up in product((-mm, 0, mm), repeat=2):
                self.attempt(hip, reach + out, height + up)
            for turn in (-_HIP_STEP, _HIP_STEP):
                self.attempt(hip + turn, reach, height)
            if self.best is here:
                mm /= 2


def best_stance(robot: Robot) -> Ability | None:
    """None if it can walk in no stance. The file's own stance has no say in the result."""
    search = _Search(robot)
    for steps, hip in product(_GRIDS, _HIPS):
        search.scan(hip, steps)
        if search.best:
            search.climb(search.length / steps / 2)
            break
    return search.best
