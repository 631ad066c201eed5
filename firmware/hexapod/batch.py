"""The solver for many feet or poses in one call: on ulab, on NumPy, or else one at a time.

Both functions return (angles, reasons): a row of angles for each input, and for each either None
or the (code, leg, why) of the plain solver's Refusal. A refused row's angles mean nothing.
"""

from math import isfinite, radians

from hexapod.kinematics import JOINTS, ROUNDING, SLACK, Body, Leg, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from hexapod.kinematics import Rows

np: "Any"
try:
    from ulab import numpy as np  # type: ignore
except ImportError:
    try:
        import numpy as np
    except ImportError:
        np = None

_DEGREES = 57.29577951308232
_ASK = ()  # the reason of a rare row that only the plain solver can judge


def solve_feet(leg: Leg, points: "Rows") -> "tuple[Any, list]":
    """Leg.inverse for each (x, y, z)."""
    rows, angles, reasons = _prepare(points, 3)
    if rows is not None:
        solved = _leg(leg, rows[:, 0], rows[:, 1], rows[:, 2], reasons)
        for j in range(3):
            angles[:, j] = solved[j]
    return _finish(lambda point: leg.inverse(*point), points, angles, reasons)


def solve_poses(body: Body, poses: "Rows", feet: "Rows") -> "tuple[Any, list]":
    """Body.inverse for each pose, over the same feet."""
    rows, angles, reasons = _prepare(poses, 18)
    if rows is not None:
        _poses(body, rows, feet, angles, reasons)
    return _finish(lambda pose: body.inverse(pose, feet), poses, angles, reasons)


def _prepare(inputs: "Rows", width: int) -> "tuple[Any, Any, list]":
    """(the inputs as an array, or None if arrays are no use; room for angles; reasons)."""
    count = len(inputs)
    if not (np and count):
        return None, [[0.0] * width for _ in range(count)], [_ASK] * count
    rows, angles = np.array(inputs) * 1.0, np.zeros((count, width))
    if not isfinite(np.sum(rows)):
        return None, angles, [_ASK] * count
    return rows, angles, [None] * count


def _finish(solve: "Callable", inputs: "Rows", angles: "Any", reasons: list) -> "tuple[Any, list]":
    if _ASK in reasons:
        for i, reason in enumerate(reasons):
            if reason == _ASK:
                try:
                    row = solve(inputs[i])
                    angles[i], reasons[i] = np.array(row) if np else row, None
                except Refusal as error:
                    reasons[i] = (error.code, error.leg, error.why)
    return angles, reasons


def _mark(reasons: list, failed: "Any", reason: tuple) -> None:
    """Give `reason` to the failed rows that have none yet: the first one found stands."""
    if np.any(failed):
        for i in np.nonzero(failed)[0]:
            if reasons[i] is None:
                reasons[i] = reason


def _outside(values: "Any", low: float, high: float) -> bool:
    return np.min(values) < low or np.max(values) > high


def _wrap(angles: "Any") -> "Any":
    return angles - np.floor((angles + 180.0) / 360.0) * 360.0


def _leg(leg: Leg, x: "Any", y: "Any", z: "Any", reasons: list) -> "list":
    """kinematics._inverse for one leg, on arrays. Returns [alpha, beta, gamma]."""
    hx, hy, hz, axis, offset, coxa, near, far, squares, excess = leg.terms[:10]
    limits = [end for low, high in leg.limits for end in (low - SLACK, high + SLACK)]
    x, y, z = x - hx, y - hy, z - hz
    out = np.sqrt(x * x + y * y)
    alpha = np.arctan2(y, x) * _DEGREES - axis
    aside = 0.0  # the angle from the coxa to the foot
    if offset:
        _mark(reasons, out < abs(offset) - SLACK, ("reach", leg.number, "offset"))
        out = np.sqrt(np.maximum(out * out - offset * offset, 0.0))
        aside = np.arctan2(out * 0.0 + offset, out) * _DEGREES
        alpha = alpha - aside
    low, high = max(limits[0], -180), min(limits[1], 180)
    if _outside(alpha, low, high):
        alpha = _wrap(alpha)
    if _outside(alpha, low, high):
        _mark(reasons, out < 1e-7, _ASK)
        behind = _wrap(alpha + (aside * 2 + 180.0))
        tucked = ((alpha < low) | (alpha > high)) & (behind >= low) & (behind <= high)
        # Multiplying by the mask stands in for np.where, which crashes ulab's WebAssembly build.
        alpha, out = alpha + (behind - alpha) * tucked, out - out * tucked * 2
    out = out - coxa
    span = out * out + z * z
    area = (span - far) * (-span + near)
    if np.min(area) < 0:
        _mark(reasons, span > far + ROUNDING * far, ("reach", leg.number, "far"))
        _mark(reasons, span < near - ROUNDING * far, ("reach", leg.number, "near"))
        area = np.maximum(area, 0.0)
    area = np.sqrt(area)
    beta = (np.arctan2(z, out) + np.arctan2(area, span + excess)) * _DEGREES
    if np.max(beta) > limits[3]:
        beta = beta + (_wrap(beta) - beta) * (beta > limits[3])
    angles = [alpha, beta, np.arctan2(span - squares, area) * _DEGREES]
    for j, values in enumerate(angles):
        low, high = limits[2 * j : 2 * j + 2]
        if _outside(values, low, high):
            _mark(reasons, (values < low) | (values > high), ("limit", leg.number, JOINTS[j]))
    return angles


def _poses(body: Body, poses: "Any", feet: "Rows", angles: "Any", reasons: list) -> None:
    x, y, z = poses[:, 0], poses[:, 1], poses[:, 2]
    roll, pitch, yaw = [np.radians(poses[:, i]) for i in (3, 4, 5)]
    sp, cp, sr, cr = np.sin(pitch), np.cos(pitch), np.sin(roll), np.cos(roll)
    sy, cy = np.sin(yaw), np.cos(yaw)
    u, v = sr * cy, sr * sy
    up = (sp * sy - cp * u, sp * cy + cp * v, cp * cr)
    columns = (
        (cr * cy, cp * sy + sp * u, up[0]),
        (-cr * sy, cp * cy - sp * v, up[1]),
        (sr, -sp * cr, up[2]),
    )
    solved = []
    for n, leg in enumerate(body.legs):
        fx, fy, fz = -x + feet[n][0], -y + feet[n][1], -z + feet[n][2]
        px, py, pz = [a * fx + b * fy + c * fz for a, b, c in columns]
        solved.append(_leg(leg, px, py, pz, reasons))
        for j in range(3):
            angles[:, 3 * n + j] = solved[n][j]
    floor = min(foot[2] for foot in feet)
    # The same two bounds as Body.place, over all the poses at once.
    tilt = abs(roll) + abs(pitch)
    flat = 90 - np.max(tilt) * _DEGREES
    low = np.min(z - tilt * body.radius) <= floor + body.depth
    for leg, (alpha, beta, gamma) in zip(body.legs, solved):
        if low or _outside(beta + gamma, -flat, flat):
            _floor(leg, body.belly, alpha, beta, up, z - floor, reasons)
    # Inside every edge of the ring of feet is inside their polygon. The rest is rare.
    ring = [foot for foot in feet if foot[2] <= floor + SLACK]
    for i, (bx, by, _) in enumerate(ring):
        ax, ay, _ = ring[i - 1]
        inside = y * (bx - ax) - x * (by - ay) + (ax * by - ay * bx)
        _mark(reasons, inside <= 0.001 * ((bx - ax) ** 2 + (by - ay) ** 2), _ASK)


def _floor(
    leg: Leg, belly: float, alpha: "Any", beta: "Any", up: tuple, height: "Any", reasons: list
) -> None:
    (x, y, z), (coxa, femur, _) = leg.hip, leg.lengths
    heading, beta = np.radians(alpha) + radians(leg.axis), np.radians(beta)
    outward = up[0] * np.cos(heading) + up[1] * np.sin(heading)
    hip = height + up[0] * x + up[1] * y + up[2] * z
    p1 = hip + outward * coxa
    if leg.offset:
        p1 = p1 + (up[1] * np.cos(heading) - up[0] * np.sin(heading)) * leg.offset
    for part, level in (
        ("body", hip + up[2] * min(0, -belly - z)),
        ("coxa", p1),
        ("knee", p1 + (outward * np.cos(beta) + up[2] * np.sin(beta)) * femur),
    ):
        _mark(reasons, level < -SLACK, ("ground", leg.number, part))
