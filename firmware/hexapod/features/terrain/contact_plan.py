"""How far, how high and how fast the robot steps when it walks by feel."""

from collections import namedtuple
from math import radians

from hexapod.kinematics import Refusal
from hexapod.motion.gaits import RIPPLE, TETRAPOD, grounded
from hexapod.motion.stride import STILL, WalkPlan, scaled, travel
from hexapod.motion.workspace import Envelope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.motion.gaits import Gait
    from hexapod.motion.postures import Posture
    from hexapod.motion.stride import Walk
    from hexapod.motion.workspace import Workspace

# The heights that the feet keep between, and the one that they are kept around, in mm.
Window = namedtuple("Window", ["bottom", "middle", "top"])

LAG = 0.06  # seconds from sending a pulse to hearing the switch that it closed
PEAK = 1.5  # an S-curve's greatest speed, over its mean
SHORTEST_CROSSING = 0.4  # seconds; a quicker start and stop would rock the body
_LANDING = 0.2  # seconds for a switch to be heard, the foot to hold, and to come in
_EFFORT = 0.8  # of the femur servo's speed

# Shares of a leg's length.
_ABOVE = 0.26  # clears a step of 0.2, although the standing legs sag
_BELOW = 0.13  # to reach further down, the body crouches
_MIDDLES = (0.0, -0.03, -0.06, 0.03, -0.09)  # of the window, to try for the longest stride
_GOOD_RADIUS = 0.13
_FAIR_RADIUS = 0.06  # for less than this, the window is made smaller
_LEAST_RADIUS = 0.015
_PROBE = 0.42  # a second. Faster would push the body up before the switch was heard

_SIZES = (1.0, 0.75, 0.56, 0.42)  # of the window. With a lower step, a switch might not open


def foot_speed(space: "Workspace") -> float:
    return _EFFORT * radians(min(space.speeds)) * space.shape.legs[0].lengths[1]


def probe_speed(space: "Workspace") -> float:
    return min(_PROBE * space.length, foot_speed(space) / PEAK)


def without_overlap(gait: "Gait") -> "Gait":
    """Ripple lifts a foot while another is still in the air. Tetrapod is its nearest kin."""
    return TETRAPOD if gait is RIPPLE else gait


def make_window(length: float, middle: float = 0.0, size: float = 1.0) -> Window:
    return Window(*[length * (middle + size * up) for up in (-_BELOW, 0, _ABOVE)])


def _best_window(space: "Workspace") -> "tuple[Window, float]":
    """For the posture that the workspace holds, and with the radius that it leaves."""
    length = space.length
    best, widest = make_window(length), -length
    for size in _SIZES:
        for middle in _MIDDLES:
            window = make_window(length, middle, size)
            radius = space.radius_between(window.bottom, window.top)
            if radius > widest:
                best, widest = window, radius
            if radius > _GOOD_RADIUS * length:
                break
        if widest >= _FAIR_RADIUS * length:
            break
    if widest < _LEAST_RADIUS * length:
        message = "no room to feel for the ground; use a pose nearer neutral, or terrain off"
        raise Refusal("reach", message, space.reach().tightest, "step")
    return best, widest


def plan_contact_walk(
    space: "Workspace", posture: "Posture", walk: "Walk", present: "WalkPlan | None"
) -> WalkPlan:
    """As stride.plan_walk. `present` is a plan for this posture and lift, if there is one."""
    if present:
        envelope, window = present.envelope, present.window
    else:
        flat = space.envelope_in(posture, walk.lift)
        window, radius = _best_window(space)
        envelope = Envelope(min(radius, flat.radius), window.top - window.middle)
    speed, (radius, lift) = foot_speed(space), envelope
    seconds = PEAK * lift / speed + max(SHORTEST_CROSSING, PEAK * 2 * radius / speed)
    seconds += lift / probe_speed(space) + _LANDING
    longest = 2 * radius / grounded(without_overlap(walk.gait))
    wanted = travel(walk.velocity, posture.stance.homes) * seconds
    stride = scaled(walk.velocity, seconds * min(1.0, longest / wanted)) if wanted else STILL
    return WalkPlan(walk, stride, 1 / seconds, envelope, window)
