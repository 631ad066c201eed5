"""Steering a walk to a goal, by the odometer."""

from math import cos, sin, tan

from hexapod.motion.gaits import TRIPOD
from hexapod.motion.stride import STILL, Stride, Walk, WalkPlan, scaled
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from hexapod.robot import Robot

_PERIOD_MS = const(80)  # between two aims. By feel, one must fall in each rise of the feet
_LAST_PERIOD_MS = const(20)  # on the last millimetres
_LAST_MM = 2.0
_LAG = 0.11  # seconds from an aim to the middle of what it does, as the walker eases into it

# Near the goal its speed is _CREEP, plus _GAIN for each mm that is left.
_GAIN = 2.8  # at 4, that lag would take it past the goal
_CREEP = 2.5  # mm/s
_ARRIVED = 0.08  # mm; more than it creeps in a tick
_ARRIVED_BY_GYRO = 0.009  # radians, 0.5°: each step rocks the body by about so much

# It gives up if it gets no nearer, as when it is on a stand and the gyro feels no turn.
_PROGRESS = 2.0  # mm
_PATIENCE_MS = const(15000)  # a whole cycle of the slowest gait, by feel


def _facing(heading: float) -> complex:
    return complex(cos(heading), sin(heading))


class Pilot:
    """A way is a Stride: a shift as the body sees it now, and a turn."""

    def __init__(self, robot: "Robot", shift: complex, turn: float) -> None:
        self._robot, self._odometer = robot, robot.odometer
        self._radius = max([abs(home) for home in robot.body.target.stance.homes])
        self._odometer.update()
        self.head_for(Stride(shift, turn))
        self._plan: "WalkPlan | None" = None  # the last that it made
        self._longest = 0.0  # the stride that has been granted
        self._is_there = False  # only the feet have yet to step home
        self._was_near = False  # at the last aim. Once is not enough: it may be rushing past
        self._nearest, self._stalled_ms = self._length(self.way_left()), 0

    def head_for(self, way: Stride) -> None:
        odometer = self._odometer
        self._place = odometer.place + way.shift * _facing(odometer.heading)
        self._heading = odometer.heading + way.turn

    def way_left(self) -> Stride:
        odometer = self._odometer
        shift = (self._place - odometer.place) * _facing(-odometer.heading)
        return Stride(shift, self._heading - odometer.heading)

    def _length(self, way: Stride) -> float:
        """A turn counts as the way that it takes the feet."""
        return max(abs(way.shift), abs(way.turn) * self._radius)

    def velocity(self, speed: float) -> Stride:
        """To plan the walk with. A robot that is there already needs a plan too."""
        way = self.way_left()
        length = self._length(way)
        return scaled(way, speed / length) if length > _ARRIVED else Stride(1j * speed, 0.0)

    def steer(self) -> int:
        """Aim afresh, or end the walk. Returns the ms until it is to be called again."""
        robot = self._robot
        plan: "Any" = robot.walk_plan()
        if plan is not self._plan:  # the first, or one for ground that has changed
            self._longest = self._length(plan.stride)
        self._odometer.update()
        way = self.way_left()
        length = self._length(way)
        is_near = self._is_near(way)
        self._is_there, self._was_near = self._is_there or (is_near and self._was_near), is_near
        if self._is_there and not robot.body.stepping():
            robot.end_walk("arrived")
        elif self._is_there or is_near:
            self._walk_on(plan, STILL)
        elif self._is_stalled(length):
            robot.end_walk("time")
        else:
            self._walk_on(plan, self._stride(plan, way, length))
        return _LAST_PERIOD_MS if length < _LAST_MM and not self._is_there else _PERIOD_MS

    def _is_near(self, way: Stride) -> bool:
        most_turn = _ARRIVED / self._radius if self._odometer.by_gyro is None else _ARRIVED_BY_GYRO
        return abs(way.shift) < _ARRIVED and abs(way.turn) < most_turn

    def _is_stalled(self, length: float) -> bool:
        self._stalled_ms += _LAST_PERIOD_MS if length < _LAST_MM else _PERIOD_MS
        if length < self._nearest - _PROGRESS:
            self._nearest, self._stalled_ms = length, 0
        return self._stalled_ms > _PATIENCE_MS

    def _stride(self, plan: WalkPlan, way: Stride, length: float) -> Stride:
        if plan.window:  # by feel it stops at every step, so the last can be exactly what is left
            shift, turn = scaled(way, min(1.0, self._longest / length))
            lead = tan(turn / 2)
            return Stride(shift * complex(1, -lead), 2 * lead)  # as footholds.carried takes it
        wanted = (_CREEP + _GAIN * length) / plan.rate
        shift, turn = scaled(way, min(wanted, self._longest) / length)
        return Stride(shift * _facing(-turn * plan.rate * _LAG), turn)

    def _walk_on(self, plan: WalkPlan, stride: Stride) -> None:
        walk, _, rate, envelope, window = plan
        if window and stride is STILL:  # the quickest way home
            walk = Walk(walk.velocity, TRIPOD, walk.lift, self)
        self._plan = WalkPlan(walk, stride, rate, envelope, window)
        self._robot.body.walk(self._plan, None)
