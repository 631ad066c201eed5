"""A drop that the robot has met, so that pushing at it again takes the robot no nearer."""

from hexapod.features.terrain.footholds import carried, way_of
from hexapod.motion.stride import Stride

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.features.terrain.findings import Finding

_TOWARD = 0.75  # the cosine of 41°. A step that is further off may lead along the edge, or away


class Drop:
    def __init__(self, finding: "Finding", home: complex, stride: Stride) -> None:
        """The foot with this `home` met it, in this stride."""
        self.finding = finding
        self._mark = home  # the spot of floor over which that home came to rest
        way = way_of(home, stride)
        self._toward = way / abs(way)

    def follow(self, stride: Stride) -> None:
        self._mark = carried(self._mark, stride)
        self._toward = carried(self._toward, Stride(0j, stride.turn))

    def distance(self, home: complex) -> float:
        return abs(home - self._mark)

    def blocks(self, home: complex, stride: Stride) -> bool:
        way = way_of(home, stride) / self._toward
        past = (home - self._mark) / self._toward + way
        return way.real > _TOWARD * abs(way) and past.real > 0
