"""Getting the feet from one stance to another without dragging them, and down to the belly."""

from collections import namedtuple

from hexapod.kinematics import Refusal
from hexapod.motion.gaits import TRIPOD, WAVE
from hexapod.motion.path import Path
from hexapod.motion.plans import Steps
from hexapod.motion.postures import (
    AT_HOME,
    BY_REACH,
    SPREAD,
    Pose,
    Posture,
    Stance,
    make_stance,
    mix,
    neutral,
    raised,
)
from hexapod.motion.step import AT_REST
from hexapod.motion.workspace import Envelope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.motion.gaits import Gait
    from hexapod.motion.workspace import Workspace

# The way from a stance down to rest: the steps that spread the feet, if any, and where it ends.
Descent = namedtuple("Descent", ["steps", "rest"])

# Shares of a leg's length.
_LIFT = 0.07
_LOW_LIFT = 0.03  # if a step can only be lower than this, two shorter ones are better
_SPREAD_SPARE = 0.005  # further out than the feet need to be, to keep the joints off their limits
_FOLD_SPARE = 0.02  # the same, for a body that rests on folded legs

_MOST_HALVINGS = 4  # so at most 16 steps of each foot
_HEAVY_LEVER = 1.2  # feet this much further from p1 than in the stance step one at a time
_SPREADING_HEIGHTS = (0, 0.2, 0.4, 0.6, 0.8)  # to try, as shares of the way down to the belly


def _halfway(start: Posture, end: Posture) -> Posture:
    a, b = start.stance, end.stance
    hip, leg = (a.hip + b.hip) / 2, (a.leg + b.leg) / 2
    reach, height = (a.reach + b.reach) / 2, (a.height + b.height) / 2
    form = SPREAD if SPREAD in (a.form, b.form) else BY_REACH
    stance = Stance(hip, leg, reach, height, form, tuple(mix(a.homes, b.homes, 0.5)))
    return Posture(Pose(*mix(start.pose, end.pose, 0.5)), stance, AT_HOME)


def _restanced(posture: Posture, stance: Stance) -> Posture:
    """The feet in another stance, with the body just where it is."""
    return raised(Posture(posture.pose, stance, AT_HOME), posture.stance.height - stance.height)


def steps(
    space: "Workspace",
    start: Posture,
    end: Posture,
    gait: "Gait" = TRIPOD,
    halvings: int = _MOST_HALVINGS,
) -> "list[Steps]":
    """One step of each foot if there is room for that half way between the two; else several."""
    way = max([abs(a - b) for a, b in zip(start.stance.homes, end.stance.homes)])
    if way < AT_REST:
        return [Steps(start, _restanced(start, end.stance), Envelope(way, 0.0), gait)]
    middle = _halfway(start, end)
    envelope = space.envelope_in(middle, _LIFT * space.length, way / 2)
    fits = envelope.radius >= 0.999 * way / 2
    if fits and (envelope.lift >= _LOW_LIFT * space.length or not halvings):
        return [
            Steps(_restanced(middle, start.stance), _restanced(middle, end.stance), envelope, gait)
        ]
    if not halvings:
        raise Refusal("reach", "no room to step there from here", None, "step")
    first_half = steps(space, start, middle, gait, halvings - 1)
    return first_half + steps(space, middle, end, gait, halvings - 1)


def descent(space: "Workspace", stance: Stance) -> Descent:
    """Straight down if the legs allow; else with the feet further out; else as low as they fold."""
    top = neutral(stance)
    space.check(top)
    drop = max(0.0, stance.height - space.shape.depth)
    straight = Path(space, top, raised(top, -drop), False)
    straight.follow(_FOLD_SPARE)
    if straight.obstacle:
        try:
            return _spread(space, top, drop)
        except Refusal:
            pass
    return Descent([], straight.end)


def _spread(space: "Workspace", top: Posture, drop: float) -> Descent:
    stance, legs = top.stance, space.shape.legs
    belly, floor = drop - stance.height, -stance.height  # seen from the body, at rest and standing
    nearest = [
        space.reach().nearest(n, floor - leg.hip[2], belly - leg.hip[2])
        for n, leg in enumerate(legs)
    ]
    reach = max(nearest) + _SPREAD_SPARE * space.length
    if not stance.reach < reach < space.length:
        raise Refusal("reach", "spreading the feet does not help")
    homes = make_stance(space.shape, stance.hip, 0, reach, stance.height).homes
    wide = neutral(Stance(stance.hip, stance.leg, reach, stance.height, SPREAD, homes))
    # The feet step out at full height if that has any room. Or else lower: at the first height
    # that has room for one long step, or at the roomiest.
    best, spreading = -1.0, wide
    for share in _SPREADING_HEIGHTS:
        posture = raised(wide, -share * drop)
        if not (space.obstacle(posture) or space.step_obstacle()):
            radius = space.envelope(_LOW_LIFT * space.length).radius
            if radius > best:
                best, spreading = radius, posture
            if radius > (reach - stance.reach) / 2 or not share:
                break
    coxa = legs[0].lengths[0]
    gait = WAVE if reach - coxa > _HEAVY_LEVER * (stance.reach - coxa) else TRIPOD
    spread = steps(space, top, spreading, gait)
    rest = raised(wide, -drop)
    Path(space, spread[-1].end, rest, False).check()
    return Descent(spread, rest)
