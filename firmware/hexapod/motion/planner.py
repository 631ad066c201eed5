"""Joins the body's moves to the gait, and turns both into joint angles.

A posture is 26 numbers: the pose (6), the stance's hip and leg (2), and each foot's offset (18).
The planning methods are generators that change nothing until their last step.
"""

from math import sqrt

from hexapod.kinematics import Body, Refusal, _balance
from hexapod.motion import path, stride
from hexapod.motion.gait import STILL, Walker
from hexapod.motion.move import Move

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.motion.path import Steps


def neutral(stance: "list[float]") -> "list[float]":
    return [0.0] * 6 + stance + [0.0] * 18


def _offset(home: "list[list[float]]", posture: "list[float]") -> "list[list[float]]":
    return [[home[n][i] + posture[8 + 3 * n + i] for i in (0, 1, 2)] for n in range(6)]


class Planner:
    def __init__(self, body: Body, speeds: "list[float]", stance: "list[float]") -> None:
        self.body, self._speeds = body, speeds
        self.gait, self._lift = "tripod", 0.0
        self.angles, self.before = [0.0] * 18, [0.0] * 18  # now, and a tick ago
        self.reset(neutral(stance))

    def reset(self, posture: "list[float]") -> None:
        """Be at `posture`, at rest."""
        self.move = Move(posture)
        self.target = self.move.target
        self._stance = posture[6:8]
        self.walker = Walker(self.body.stance(*self._stance))
        self.velocity = None  # the walk that was asked for, while there is one
        self.walking = False  # it has begun
        self._grant = (STILL, 1.0)  # (stride, swings a second)
        self._next = None  # a move that waits for the feet: (seconds, until rest, clearance)
        self._clear = self._passage = 0.0  # the clearance at the target, and on the way to it
        self._cleared = False  # _clear is exact, not just safe
        self._unsettled = self._restancing = self._feet_move = self._retried = False

    def moving(self) -> bool:
        return bool(self._next or self.move.axes or self.walker.stepping or self.velocity)

    def granted(self) -> "list[float]":
        """vx, vy, turn and lift."""
        (x, y, turn), rate = self._grant if self.velocity else (STILL, 0)
        return [x * rate, y * rate, turn * rate * 57.29578, self._size(self._clear)[1]]

    def _size(self, clear: float) -> "tuple[float, float]":
        return stride.step_size(clear, self._lift)

    def _home(self, posture: "list[float]") -> "list[list[float]]":
        stance = posture[6:8]
        return self.walker.home if stance == self._stance else self.body.stance(*stance)

    def solve(
        self, posture: "list[float]", standing: "list[int] | range" = range(6)
    ) -> "list[float]":
        """The angles of a posture with the feet at rest, or a refusal."""
        home, angles = self._home(posture), [0.0] * 18
        feet = _offset(home, posture) if any(posture[8:]) else home
        self.body._place(posture, feet, home[0][2], angles)
        _balance(posture, feet, standing)
        return angles

    def _clearance(self, posture: "list[float]", angles: "list[float]", needed: bool) -> float:
        return stride.clearance(self.body, posture, self._home(posture), angles, needed)

    def _check(
        self, start: "list[float]", end: "list[float]", fit: bool, rooms: "list[float] | None"
    ) -> "Steps":
        """path.check from `start` to `end`. Adds the clearances on the way to `rooms`."""
        standing = [
            n
            for n, i in enumerate(range(8, 26, 3))
            if not end[i + 2] and start[i : i + 3] == end[i : i + 3]
        ]
        needed = self.walking or start[6:8] != end[6:8]

        def solve(part: float) -> "Steps":
            yield
            posture = path.between(start, end, part)
            angles = self.solve(posture, standing)
            if len(standing) < 6:  # `stop` must always be able to put the feet back
                yield
                self.solve(posture[:8] + [0.0] * 18)
            if rooms is not None:
                yield
                rooms.append(self._clearance(posture, angles, needed))
            return angles

        if not fit:  # what is wrong with the end says more than what is wrong on the way
            yield
            self.solve(end, standing)
        angles = self.angles
        if start != self.move.now or self.walker.stepping:
            yield
            try:
                angles = self.solve(start)
            except Refusal:  # braking may graze an edge; advance() sees to that
                pass
        if rooms is not None:
            yield
            rooms.append(self._clearance(start, angles, needed))
        x, y, _ = self.walker.home[1]
        lever = sqrt(x * x + y * y) / 57  # millimetres at a foot for each degree
        squares = [
            ((end[i] - a) * (lever if 3 <= i < 8 else 1)) ** 2
            for i, a in enumerate(start)
            if a != end[i]
        ]
        length = sqrt(sum(squares))
        return (yield from path.check(self.body, self._speeds, solve, list(angles), length, fit))

    def rest(self) -> "Steps":
        """The resting posture: straight down to the belly, or as far as the legs fold."""
        top = neutral(self.target[6:8])
        self.solve(top)
        low = list(top)
        low[2] = self._home(top)[0][2] + self.body._depth
        reached, _, refusal = yield from self._check(top, low, True, None)
        low[2] *= 0.95 * reached if refusal else 1
        return low

    def go(
        self,
        target: "list[float]",
        seconds: float,
        fit: bool = False,
        walk_on: bool = True,
        wait: bool = False,
    ) -> "Steps":
        """Move to `target`; with `wait`, once all else is at rest. Returns (part, refusal)."""
        yield
        move, walker = self.move, self.walker
        restance = target[6:8] != move.target[6:8]
        wait = wait or restance or (walker.stepping and (not walk_on or any(target[8:])))
        start = move.target if wait else move.rest_point()
        steps = restance or (walk_on and (walker.stepping or self.velocity))
        rooms = [] if steps else None
        reached, least, refusal = yield from self._check(start, target, fit, rooms)
        if refusal:
            target = path.between(start, target, reached)
        least *= 3 if steps else 1.7 if move.axes else 1.25  # other motion adds to this move's
        passage = min(rooms or [0.0])
        clear, grant = 0.0, self._grant
        if steps and (self.velocity or start[6:8] != target[6:8]):
            known = rooms[-1] if rooms and not refusal else 0.0
            clear, grant = yield from self._stride(
                target, known, self.velocity, self.gait, self._lift
            )
            if start[6:8] != target[6:8]:  # a foot's home may move half its room in two swings
                ways = zip(self._home(start), self._home(target))
                way = max(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in ways)
                least = max(least, 6 * way / (passage * grant[1]))
        yield
        if not walk_on:
            self.halt()
        self.target, self._next = target, (max(seconds, least), wait, passage)
        self._clear, self._cleared = clear or passage, bool(clear)
        self._grant, self._unsettled = grant, True
        self._start()
        return reached, refusal

    def _stride(
        self, target: "list[float]", clear: float, velocity: "tuple | None", gait: str, lift: float
    ) -> "Steps":
        """(clearance, grant) for a walk in the posture `target`. `clear` is 0 if unknown."""
        if not clear:
            yield
            angles = self.solve(target)
            yield
            clear = self._clearance(target, angles, True)
        size, home = stride.step_size(clear, lift), self._home(target)
        grant = yield from stride.grant(
            self.body, self._speeds, target, home, size, velocity or STILL, gait
        )
        return clear, grant

    def walk(self, velocity: "tuple[float, ...]", gait: str, lift: "float | None") -> "Steps":
        """Walk at `velocity`: x and y in mm/s, and radians a second."""
        yield
        lift = self._lift if lift is None else lift
        if (velocity, gait, lift) == (self.velocity, self.gait, self._lift):
            return
        if velocity == STILL:
            self.gait, self._lift = gait, lift
            self.halt()
            return
        known = self._clear if self._cleared else 0.0
        clear, grant = yield from self._stride(self.target, known, velocity, gait, lift)
        now = self.move.now
        if self.move.axes and not self.walker.stepping and now[2] > self.walker.home[0][2] / 3:
            yield  # the body is moving, and is high enough for the walk not to wait for it
            self._passage = min(clear, self._clearance(now, self.angles, False))
        self._clear, self._cleared, self._grant = clear, True, grant
        self.velocity, self.gait, self._lift, self._unsettled = velocity, gait, lift, True

    def halt(self) -> None:
        """End the walk."""
        self.velocity, self.walking = None, False
        self.walker.halt()

    def stop(self) -> None:
        """End the walk, brake the body and put every foot back."""
        self.halt()
        if self.move.axes:
            self._clear = self._passage
        point = self.move.rest_point()
        self.target, self._next, self._cleared = point[:8] + [0.0] * 18, None, False
        self._aim(self.target, 0.6 if any(point[8:]) else 0)

    def _aim(self, target: "list[float]", seconds: float) -> None:
        self.move.aim(target, seconds)
        self._restancing = any(6 <= axis[0] < 8 for axis in self.move.axes)
        self._feet_move = any(axis[0] >= 8 for axis in self.move.axes)
        self._retried = False

    def _start(self) -> None:
        """Start the waiting move and the waiting walk, as soon as the feet have room for them."""
        move, walker = self.move, self.walker
        clear = self._passage if move.axes else self._clear
        if self._next:
            seconds, wait, passage = self._next
            if wait and (move.axes or walker.stepping):
                return
            fits = walker.confine(*self._size(min(clear, passage) if move.axes else passage))
            if fits or self._restancing:
                self._next, self._passage = None, passage
                self._aim(self.target, seconds)
                if self._restancing:
                    walker.go(STILL, self._grant[1], "tripod")
            elif self.walking:
                walker.go(self._grant[0], self._grant[1], self.gait)
            return
        if move.axes and (self._restancing or self._feet_move):
            return
        settled = walker.confine(*self._size(clear))
        if self.velocity and clear:
            walker.go(self._grant[0], self._grant[1], self.gait)
            self.walking = True
        self._unsettled = bool(move.axes) or not settled

    def advance(self, seconds: float) -> None:
        """Update `angles`. A refusal leaves them as they were, and means that it has stopped."""
        if self._unsettled:
            self._start()
        move, walker = self.move, self.walker
        if move.axes:
            move.advance(seconds)
            if self._restancing:
                self._stance = move.now[6:8]
                walker.home = self.body.stance(*self._stance)
                self._restancing = bool(move.axes)
            elif self._feet_move:
                walker.feet = _offset(walker.home, move.now)
                self._feet_move = bool(move.axes)
        if walker.stepping:
            walker.advance(seconds, self._restancing)
        try:
            self.body._place(move.now, walker.feet, walker.home[0][2], self.before)
            self.angles, self.before = self.before, self.angles
        except Refusal:
            # A takeover cuts the corner of the path that was checked. If that grazes an edge,
            # step back and go straight from rest; if that fails too, stop.
            if move.axes:
                move.advance(-seconds)
                move.axes = []
            if self._retried or walker.stepping:
                self.stop()
                raise
            self._aim(move.target, 0.5)
            self._retried = True
            self.advance(0)
