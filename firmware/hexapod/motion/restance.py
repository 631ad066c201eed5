"""Getting the feet from one stance to another without dragging them, and down to the belly."""

from collections import namedtuple

from hexapod.kinematics import Refusal
from hexapod.motion.gaits import TRIPOD
from hexapod.motion.path import Path
from hexapod.motion.plans import Steps
from hexapod.motion.postures import (
    AT_HOME,
    BY_REACH,
    SPREAD,
    Pose,
    Posture,
    Stance,
    mix,
    neutral,
    raised,
)
from hexapod.motion.step import AT_REST
from hexapod.motion.workspace import Envelope
from hexapod.native import forget_module, import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.motion.gaits import Gait
    from hexapod.motion.workspace import Workspace

# The way from a stance down to rest: the steps that spread the feet, if any, and where it ends.
Descent = namedtuple("Descent", ["steps", "rest"])

# Shares of a leg's length.
_LIFT = 0.07
LOW_LIFT = 0.03  # if a step can only be lower than this, two shorter ones are better
_FOLD_SPARE = 0.02  # keeps the joints of a body that rests on folded legs off their limits

_MOST_HALVINGS = 4  # so at most 16 steps of each foot

_SPREADING = "motion.spreading"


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
    if fits and (envelope.lift >= LOW_LIFT * space.length or not halvings):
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
            return import_module(_SPREADING).descent(space, top, drop)
        except Refusal:
            pass
        finally:
            forget_module(_SPREADING)
    return Descent([], straight.end)
