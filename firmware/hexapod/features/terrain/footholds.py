"""Where the feet of a step by feel are to go, and how high on the way."""

from hexapod.motion.stride import Stride, scaled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from hexapod.motion.step import Foot

_NEARLY = 1.05  # of the envelope's radius, which has that much to spare
_STRIDE_SHARES = (1.0, 0.75, 0.5, 0.25)


def carried(point: complex, stride: Stride) -> complex:
    """Where a spot of the floor is, seen from the body, after a stride."""
    shift, angle = stride
    turn = (2 - 1j * angle) / (2 + 1j * angle)  # of length 1, so that no foot slips
    return (point - shift / 2) * turn - shift / 2


def way_of(home: complex, stride: Stride) -> complex:
    """How far a foot's home moves over the floor in a stride."""
    return stride.shift + 1j * stride.turn * home


def are_within(feet: "list[Foot]", radius: float) -> bool:
    """Of their homes, now and after the step under way."""
    for foot in feet:
        if max(abs(foot.at - foot.home), abs(foot.landing - foot.home)) > _NEARLY * radius:
            return False
    return True


def possible_stride(standing: "list[Foot]", stride: Stride, radius: float) -> Stride:
    """As much of a stride as keeps these feet within the radius, or takes none further out."""
    for share in _STRIDE_SHARES:
        part = scaled(stride, share)
        for foot in standing:
            furthest = max(_NEARLY * radius, abs(foot.at - foot.home))
            if abs(carried(foot.at, part) - foot.home) > furthest:
                break
        else:
            return part
    return scaled(stride, 0.0)


def stride_back(foot: "Foot", stride: Stride) -> Stride:
    """The share of a stride, reversed, that brings the home of a foot back to where it stands."""
    share = ((foot.at - foot.home) / way_of(foot.home, stride)).real
    return scaled(stride, min(share, 0.0))


def over_the_bumps(
    feet: "list[Foot]", grounds: "Sequence[float]", slope: complex, gap: float
) -> "list[float]":
    """For each foot, the height that clears by `gap` ground as rough as that under the six."""
    plane = [slope.real * foot.at.real + slope.imag * foot.at.imag for foot in feet]
    bump = max([grounds[leg] - plane[leg] for leg in range(6)])
    return [height + bump + gap for height in plane]
