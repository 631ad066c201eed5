"""The way down for a robot that must spread its feet first. It is loaded for that, then freed."""

from hexapod.kinematics import Refusal
from hexapod.motion.gaits import TRIPOD, WAVE
from hexapod.motion.path import Path
from hexapod.motion.postures import SPREAD, Posture, Stance, make_stance, neutral, raised
from hexapod.motion.restance import LOW_LIFT, Descent, steps

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.motion.workspace import Workspace

_SPREAD_SPARE = 0.005  # of a leg's length: further out than they need be, to keep off the limits
_HEAVY_LEVER = 1.2  # feet this much further from p1 than in the stance step one at a time
_SPREADING_HEIGHTS = (0, 0.2, 0.4, 0.6, 0.8)  # to try, as shares of the way down to the belly


def descent(space: "Workspace", top: Posture, drop: float) -> Descent:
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
            radius = space.envelope(LOW_LIFT * space.length).radius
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
