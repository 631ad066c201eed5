"""What makes a stance good for speed, or for rough ground.

A score is a top speed, times a factor of 1 or less for each thing that the stance must not give up
for it. The factors come one by one, cheapest first, so that a search can drop a poor stance early.
"""

from collections.abc import Iterator

from hexapod_tools.files.joints import CRAMPED
from hexapod_tools.stances import Purpose
from hexapod_tools.stances.search import HIGH_LIFT, POSE_ROOM, USUAL_LIFT, rest_factor
from hexapod_tools.stances.speeds import speed_of
from hexapod_tools.stances.torque import Load
from hexapod_tools.stances.trial import Trial

# Shares of a servo's stall torque.
_MOST_GRIPPING = 0.47  # `sim --physics` calls half "working hard", and walking adds a little
_MOST_SLIPPING = 1.0  # even with no grip at all, it must not sink

# Shares of a leg's length.
_FLOOR_CLEARANCE = 0.2  # the belly passes over what a usual step does, though the servos sag
_ROUGH_CLEARANCE = 0.35  # the same for a step with `terrain on`, and the body may tilt or crouch
_TERRAIN_LIFT = 0.26  # the firmware's with `terrain on`, wherever there is room for it

_STEADY = 35  # degrees of tilt before it tips: a 15° slope, and a foot that slips off an edge
# Of the stability margin, by a foot's furthest from its home. In MuJoCo a longer stride covered no
# more ground, and tilted the body twice as much.
_MARGIN_USED = 0.5
_STRICT = 4  # a power: to miss a need by 1 % costs 4 %, which is more than it could gain
_PER_HIP_DEGREE = 0.999  # of two stances that are as good, take the one with straighter legs


def overload(load: Load) -> float:
    """Over 1 if it asks more of the servos than a stance should."""
    return max(load.gripping.share / _MOST_GRIPPING, load.slipping.share / _MOST_SLIPPING)


def _needs(wanted: float, available: float) -> float:
    return 1.0 if available >= wanted else (max(0.0, available) / wanted) ** _STRICT


def _for_speed(trial: Trial) -> Iterator[float]:
    yield speed_of(trial.walk)
    yield _needs(USUAL_LIFT * trial.length, trial.walk.envelope.lift)
    yield _needs(_FLOOR_CLEARANCE * trial.length, trial.clearance)
    yield from _for_any(trial)


def _for_terrain(trial: Trial) -> Iterator[float]:
    if not (walk := trial.terrain_walk):
        yield 0.0
        return
    yield speed_of(walk)
    yield _needs(_TERRAIN_LIFT * trial.length, walk.envelope.lift)
    yield _needs(_ROUGH_CLEARANCE * trial.length, trial.clearance)
    yield _needs(_STEADY, trial.tipping_angle)
    yield _needs(walk.envelope.radius / _MARGIN_USED, trial.margin)
    yield from _for_any(trial)
    yield _needs(HIGH_LIFT * trial.length, trial.ability.highest_lift)  # for walking blind


def _for_any(trial: Trial) -> Iterator[float]:
    yield _PER_HIP_DEGREE ** abs(trial.stance.hip)
    yield float(trial.spare_degrees >= CRAMPED)  # or reading the file would give a warning
    yield _needs(trial.load.gripping.share, _MOST_GRIPPING)
    yield _needs(trial.load.slipping.share, _MOST_SLIPPING)
    ability = trial.ability
    yield _needs(POSE_ROOM * trial.length, min(ability.rise, ability.sink))
    yield rest_factor(ability.rest)


def score(purpose: Purpose, trial: Trial, to_beat: float = 0.0) -> float:
    """0 if it is no more than `to_beat`. Raises a Refusal if the robot could not walk."""
    product = 1.0
    for factor in (_for_speed if purpose is Purpose.SPEED else _for_terrain)(trial):
        product *= factor
        if product <= to_beat:
            return 0.0
    return product
