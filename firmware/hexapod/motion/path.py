"""Checking a straight move before it starts, one sample at a time."""

from math import sqrt

from hexapod.kinematics import Body, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    # Long jobs are generators. Each `yield` hands the processor back to the loop.
    Steps = Generator[Any, None, Any]


def between(start: "list[float]", end: "list[float]", part: float) -> "list[float]":
    if part == 1.0:
        return end
    return [a if a == b else a + (b - a) * part for a, b in zip(start, end)]


def slowest(before: "list[float]", after: "list[float]", speeds: "list[float]") -> float:
    """Seconds that the slowest joint needs between two sets of angles."""
    most = 0.0
    for i, speed in enumerate(speeds):
        seconds = abs(after[i] - before[i]) / speed
        if seconds > most:
            most = seconds
    return most


def _margin(body: Body, before: "list[float]", after: "list[float]") -> float:
    """Degrees to the nearest limit or straight knee. Refuses a coxa that would swing round."""
    least, i = 90.0, 0
    for leg in body.legs:
        if abs(after[i] - before[i]) > 90:
            raise Refusal("limit", "alpha would pass its limit on the way", leg.number, "alpha")
        (a0, a1), (b0, b1), (g0, g1) = leg.limits
        a, b, g = after[i], after[i + 1], after[i + 2]
        least = min(least, a - a0, a1 - a, b - b0, b1 - b, g - g0, g1 - g, 90 - abs(g))
        i += 3
    return least


def check(
    body: Body,
    speeds: "list[float]",
    solve: "Callable[[float], Steps]",
    angles: "list[float]",
    length: float,
    fit: bool,
) -> "Steps":
    """Follow `solve(part)` from 0, where the joints are at `angles`, to 1.

    `length` is how far a foot travels, in legs. Returns (the part that is possible, the
    seconds that it needs at full servo speed, the refusal that ended it or None).
    """
    leg = 1 / max(length, 1e-6)  # a leg's length, as a part of the path
    good, bad, refusal, rates = 0.0, 1.0, None, []
    margin = _margin(body, angles, angles) if leg < 50 else 0
    while bad - good > (0.003 * leg if refusal else 0):
        # Near a limit the samples close up, so that the path cannot slip past it between two.
        part = good + leg * min(0.15, max(0.02, margin * 0.008))
        part = min(part, (good + bad) / 2 if refusal else 1.0)
        try:
            sample = yield from solve(part)
            margin = _margin(body, angles, sample)
        except Refusal as error:
            if not fit:
                raise
            bad, refusal = part, error
            continue
        rates.append(((good + part) / 2, slowest(angles, sample, speeds) / (part - good)))
        good, angles = part, sample
    # The S-curve's speed at a point of the path is just under this square root.
    seconds = max([0.0] + [3.3 * rate * sqrt(at * (good - at)) for at, rate in rates])
    return good, seconds, refusal
