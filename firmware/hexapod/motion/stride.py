"""How far, how high and how fast this robot can step, from its own reach and servo speed."""

from math import atan2, cos, radians, sin, sqrt

from hexapod.kinematics import Body, Leg, Refusal
from hexapod.motion.gait import foot_travel, grounded, longest_stride, swing
from hexapod.motion.path import slowest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.kinematics import Numbers
    from hexapod.motion.path import Steps

_QUICKEST = 0.2  # seconds in a swing: ten ticks are the fewest that draw a smooth step
_EASY = 0.35  # slower walks keep this swing and shorten the stride
_EFFORT = 0.88  # the share of the servos' speed to plan with: four samples miss the very peak


def _leg_clearance(leg: Leg, alpha: float, beta: float, gamma: float) -> float:
    """The radius of a ball around the foot, all of which the leg can reach.

    In the leg's plane every limit of beta and gamma is a circle, so the distances are exact.
    """
    coxa, femur, tibia = leg.lengths
    (a0, a1), betas, (g0, g1) = leg.limits
    beta, shin = radians(beta), radians(beta + gamma)
    out, up = femur * cos(beta) + tibia * sin(shin), femur * sin(beta) - tibia * cos(shin)
    span, slope = sqrt(out * out + up * up), atan2(up, out)
    squares, product = femur * femur + tibia * tibia, 2 * femur * tibia
    # Joints race near a straight or folded knee and near the hip's axis, so keep off those too.
    least = min(
        (coxa + out) * sin(radians(min(alpha - a0, a1 - alpha, 40))),
        span - sqrt(squares + product * sin(radians(max(g0, -70)))),
        sqrt(squares + product * sin(radians(min(g1, 60)))) - span,
    )
    for limit in betas:
        theta = radians(limit) - slope
        if sin(theta) > 0:
            knee = sqrt(abs(span * span + femur * femur - 2 * span * femur * cos(theta)))
            least = min(least, abs(knee - tibia))
    return least


def _left_of(start: "Numbers", end: "Numbers", point: "Numbers") -> float:
    dx, dy = end[0] - start[0], end[1] - start[1]
    return (dx * (point[1] - start[1]) - dy * (point[0] - start[0])) / sqrt(
        dx * dx + dy * dy + 1e-6
    )


def clearance(
    body: Body, pose: "list[float]", home: "list[list[float]]", angles: "list[float]", needed: bool
) -> float:
    """How far every foot may stray from `home`: in reach, around the centre, off its neighbours.

    Too little to step in is 0, or a refusal if it is `needed`.
    """
    least = 1e6
    for n, leg in enumerate(body.legs):
        foot, beside = home[n], home[n - 1]
        reach = _leg_clearance(leg, *angles[3 * n : 3 * n + 3])
        balance = 0.7 * _left_of(home[n - 2], foot, pose)
        apart = 0.42 * min(
            _left_of(body.legs[n - 1].hip, beside, foot),
            -_left_of(leg.hip, foot, beside),
        )
        least = min(least, reach, balance, apart)
        if least < 0.03 * (leg.lengths[1] + leg.lengths[2]):
            if not needed:
                return 0.0
            code = "unstable" if least == balance else "reach"
            raise Refusal(code, "no room to step; use a pose and stance nearer neutral", n, "step")
    return least


def step_size(clear: float, lift: float) -> "tuple[float, float]":
    """(room, lift) that fit in a ball of radius `clear`. A lift of 0 asks for the usual one."""
    lift = min(max(lift or 0.42 * clear, 0.15 * clear, 5.0), 0.8 * clear)
    return min(0.91 * clear, sqrt(clear * clear - lift * lift)), lift


def grant(
    body: Body,
    speeds: "list[float]",
    pose: "list[float]",
    home: "list[list[float]]",
    size: "tuple[float, float]",
    velocity: "tuple[float, ...]",
    gait: str,
) -> "Steps":
    """(stride, swings a second) for `velocity`, scaled down to what the servos can do."""
    room, lift = size
    longest, down = longest_stride(gait, room), grounded(gait)
    wanted = foot_travel(velocity, home)
    x, y, turn = [value * longest / wanted if wanted else 0.0 for value in velocity]
    # Time the joints through the fast part of a full-length swing.
    quickest, before, last = _QUICKEST, None, 0.0
    for phase in (0.2, 0.32, 0.68, 0.8):
        yield
        gone, height = swing(phase)
        ahead, z = (down + 1) * gone - down / 2 - phase, home[0][2] + lift * height
        dx, dy, angle = x * ahead, y * ahead, turn * ahead
        feet = [(hx + dx - angle * hy, hy + dy + angle * hx, z) for hx, hy, _ in home]
        angles = [0.0] * 18
        body._place(pose, feet, home[0][2], angles)
        if before:
            quickest = max(quickest, slowest(before, angles, speeds) / (phase - last) / _EFFORT)
        before, last = angles, phase
    yield
    seconds = max(quickest, min(_EASY, longest / wanted) if wanted else _EASY)
    scale = min(1.0, wanted * seconds / longest)
    return (x * scale, y * scale, turn * scale), 1 / seconds
