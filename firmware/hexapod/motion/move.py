"""Easing a list of values to a target, with no jump in speed when the target changes."""

_BRAKE = 0.2  # seconds in which the speed left over from the last move dies away


class Move:
    """Each value is its old speed braking to rest, plus an S-curve over the remaining way."""

    def __init__(self, values: "list[float]") -> None:
        self.now = list(values)
        self.target = list(values)
        self.axes: list[tuple] = []  # empty at rest; else (index, start, coast, brake time, way)
        self._clock = self._seconds = 0.0

    def _speeds(self) -> "list[tuple]":
        """(index, speed, brake time) of each value under way."""
        speeds = []
        for i, _, coast, brake, way in self.axes:
            part, left = self._clock / self._seconds, max(0.0, brake - self._clock)
            speed = 2 * coast * left / (brake * brake) + 6 * way * part * (1 - part) / self._seconds
            if speed:
                # Brake hard enough not to pass the old target: nothing beyond it was checked.
                brake = max(2 * (self.target[i] - self.now[i]) / speed, left, 0.001)
                speeds.append((i, speed, min(brake, _BRAKE)))
        return speeds

    def rest_point(self) -> "list[float]":
        """Where the values would come to rest if they braked now."""
        point = list(self.now)
        for i, speed, brake in self._speeds():
            point[i] += speed * brake / 2
        return point

    def aim(
        self, target: "list[float]", seconds: float, speeds: "list[float] | None" = None
    ) -> None:
        """Take over from the move under way, or from values that move at `speeds`."""
        under_way = [(i, v, _BRAKE) for i, v in enumerate(speeds)] if speeds else self._speeds()
        coasts = {i: (speed * brake / 2, brake) for i, speed, brake in under_way if speed}
        self.axes = []
        for i, start in enumerate(self.now):
            if i in coasts or target[i] != start:
                coast, brake = coasts.get(i, (0.0, _BRAKE))
                self.axes.append((i, start, coast, brake, target[i] - start - coast))
        self.target = target
        self._clock, self._seconds = 0.0, max(seconds, _BRAKE)

    def advance(self, seconds: float) -> None:
        clock = self._clock = self._clock + seconds
        now = self.now
        if clock >= self._seconds - 1e-4:
            now[:] = self.target
            self.axes = []
            return
        part = clock / self._seconds
        eased = part * part * (3.0 - 2.0 * part)
        for i, start, coast, brake, way in self.axes:
            if clock < brake:
                part = clock / brake
                coast *= part * (2.0 - part)
            now[i] = start + coast + way * eased
