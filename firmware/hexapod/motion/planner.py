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


def feet_home(posture: "list[float]") -> "list[float]":
    return posture[:8] + [0.0] * 18


def neutral(stance: "list[float]") -> "list[float]":
    return feet_home([0.0] * 6 + stance)


def _offset(home: "list[list[float]]", posture: "list[float]") -> "list[list[float]]":
    return [[home[n][i] + posture[8 + 3 * n + i] for i in (0, 1, 2)] for n in range(6)]


class Planner:
    def __init__(self, body: Body, speeds: "list[float]", stance: "list[float]") -> None:
        self.body, self._speeds = body, speeds
        self.gait, self._lift = "tripod", 0.0
        self.angles, self._spare = [0.0] * 18, [0.0] * 18
        self.reset(neutral(stance))

    def reset(self, posture: "list[float]") -> None:
        """Be at `posture`, at rest."""
        self.move = Move(posture)
        self.target = self.move.target  # where the last of the moves ends
        self._stance = posture[6:8]
        self.walker = Walker(self.body.stance(*self._stance))
        self.velocity = None  # the walk that was asked for, while there is one
        self.walking = False  # it has begun
        self._grant = (STILL, 1.0)  # (stride, swings a second)
        # Moves yet to start: (only from rest, end, seconds, clearance, swings a second if it steps)
        self._queue: list[tuple] = []
        self._clear = self._passage = 0.0  # the clearance at the target, and on the present move
        self._cleared = False  # _clear is exact, not just safe
        self._unsettled = self._restancing = self._feet_move = self._retried = False

    def moving(self) -> bool:
        return bool(self._queue or self.move.axes or self.walker.stepping or self.velocity)

    def granted(self) -> "list[float]":
        """vx, vy, turn and lift."""
        (x, y, turn), rate = self._grant if self.velocity else (STILL, 0)
        lift = stride.step_size(self._clear, self._lift)[1]
        return [x * rate, y * rate, turn * rate * 57.29578, lift]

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

    def _distance(self, start: "list[float]", end: "list[float]") -> float:
        """About how far a foot travels against the body, in lengths of a leg."""
        x, y, _ = self.walker.home[1]
        _, femur, tibia = self.body.legs[1].lengths
        lever, total = sqrt(x * x + y * y) / 57, 0.0  # millimetres at a foot for each degree
        for i in range(26 if start[8:] != end[8:] else 8):
            way = (end[i] - start[i]) * (lever if 3 <= i < 8 else 1)
            total += way * way
        return sqrt(total) / (femur + tibia)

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
                self.solve(feet_home(posture))
            if rooms is not None:
                yield
                rooms.append(self._clearance(posture, angles, needed))
            return angles

        if not fit:  # what is wrong with the end says more than what is wrong on the way
            yield
            self.solve(end, standing)
        yield
        try:
            angles = self.solve(start)
        except Refusal:  # braking may graze an edge; advance() sees to that
            angles = list(self.angles)
        if rooms is not None:
            yield
            rooms.append(self._clearance(start, angles, needed))
        length = self._distance(start, end)
        return (yield from path.check(self.body, self._speeds, solve, angles, length, fit))

    def rest(self) -> "Steps":
        """The resting posture: straight down to the belly, or as far as the legs fold."""
        top = neutral(self.target[6:8])
        self.solve(top)
        low = list(top)
        low[2] = self._home(top)[0][2] + self.body._depth
        reached, _, refusal = yield from self._check(top, low, True, None)
        low[2] *= 0.95 * reached if refusal else 1
        return low

    def _origin(self, end: "list[float]") -> "tuple[list[float], list, bool]":
        """(where a move to `end` starts, the queued moves that it keeps, whether it waits).

        A move takes over from any other, except that a change of stance runs from rest to rest.
        """
        move, queue = self.move, self._queue
        if queue and queue[0][4] and queue[0][1][6:8] == end[6:8]:
            return queue[0][1], queue[:1], True
        if self._restancing or move.target[6:8] != end[6:8]:
            return move.target, [], True
        return move.rest_point(), [], False

    def _gap(self, start: "list[float]", end: "list[float]") -> float:
        """The part of a path to stay off an edge. Speed across the path bends it, so needs more."""
        now, way = self.move.now, self._distance(start, end)
        coast = self._distance(now, self.move.rest_point())
        along = self._distance(now, end) - way
        return (0.002 + 2.5 * sqrt(max(0.0, coast * coast - along * along))) / way

    def go(
        self,
        target: "list[float]",
        seconds: float,
        fit: bool = False,
        walk_on: bool = True,
        level: bool = False,
    ) -> "Steps":
        """Move to `target`; with `level`, by way of neutral. Returns (part possible, refusal)."""
        walker, walk_on = self.walker, walk_on and not any(target[8:])
        while True:
            yield
            first, _, waits = self._origin(target)
            steps = bool(walk_on and (self.velocity or (walker.stepping and not waits)))
            start, moves = first, []
            for end in (feet_home(first), neutral(target[6:8])) if level else ():
                moves.append((yield from self._plan(start, end, seconds, False, False))[0])
                start = end
            last, clear, grant, outcome = yield from self._plan(start, target, seconds, fit, steps)
            yield
            # The body moved on meanwhile. If it went far, that was not the path it would take.
            now, kept, waits = self._origin(target)
            if self._distance(first, now) < 0.04:
                break
        if not walk_on:
            self.halt()
            if walker.stepping and not waits:  # the body waits here until the feet are home
                self._aim(now, 0)
                waits = True
        moves.append(last)
        # After the first, each starts from rest.
        self._queue = kept + [(waits or i > 0,) + each for i, each in enumerate(moves)]
        self.target, self._grant, self._unsettled = last[0], grant, True
        self._clear, self._cleared = clear or last[2], bool(clear)
        self._start()
        return outcome

    def _plan(
        self, start: "list[float]", end: "list[float]", seconds: float, fit: bool, steps: bool
    ) -> "Steps":
        """One straight move: (its queue entry, the end's clearance or 0, grant, go's result)."""
        restance = start[6:8] != end[6:8]
        rooms = [] if steps or restance else None
        reached, least, refusal = yield from self._check(start, end, fit, rooms)
        if refusal:
            reached = max(0.0, reached - self._gap(start, end))
            end = path.between(start, end, reached)
        least *= 3 if rooms else 1.7 if self.move.axes else 1.25  # other motion adds to this
        passage, rate, clear, grant = min(rooms or [0.0]), 0.0, 0.0, self._grant
        if rooms and (self.velocity or restance):
            known = 0.0 if refusal else rooms[-1]
            clear, grant = yield from self._stride(end, known, self.velocity, self.gait, self._lift)
        if restance:  # a foot's home may move half of its room between its steps
            ways = zip(self._home(start), self._home(end))
            way = max(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in ways)
            rate = grant[1]
            least = max(least, 6 * way / (passage * rate))
        return (end, max(seconds, least), passage, rate), clear, grant, (reached, refusal)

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
        if self.walking:
            self.walker.halt()
        self.velocity, self.walking = None, False

    def stop(self) -> None:
        """End the walk, brake the body and put every foot back."""
        self.halt()
        point = self.move.rest_point()
        self.target, self._queue = feet_home(point), []
        self._cleared = self._unsettled = False  # so the feet keep the room that they have
        self._aim(self.target, 0.6 if any(point[8:]) else 0)

    def _aim(self, target: "list[float]", seconds: float) -> None:
        self.move.aim(target, seconds)
        self._restancing = any(6 <= axis[0] < 8 for axis in self.move.axes)
        self._feet_move = any(axis[0] >= 8 for axis in self.move.axes)
        self._retried = False

    def _start(self) -> None:
        """Start the next move and the waiting walk, as soon as the feet have room for them."""
        move, walker = self.move, self.walker
        clear = self._passage if move.axes else self._clear
        if self._queue:
            from_rest, end, seconds, passage, rate = self._queue[0]
            if from_rest and (move.axes or walker.stepping):
                return
            clear = min(clear, passage) if move.axes else passage
            if walker.confine(*stride.step_size(clear, self._lift)):
                self._queue, self._passage = self._queue[1:], passage
                self._aim(end, seconds)
                if rate:
                    walker.go(STILL, rate, "tripod")
        elif not (self._restancing or self._feet_move):
            settled = walker.confine(*stride.step_size(clear, self._lift))
            self.walking = self.walking or bool(self.velocity and clear)
            self._unsettled = not settled
        if self.walking:
            walker.go(self._grant[0], self._grant[1], self.gait)

    def advance(self, seconds: float) -> None:
        """Update `angles`. A refusal leaves them as they were, and means that it has stopped."""
        if self._unsettled:
            self._start()
        move, walker = self.move, self.walker
        if move.axes:
            move.advance(seconds)
            if self._cleared and not move.axes:  # the feet may now take all of the target's room
                self._unsettled = True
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
            self.body._place(move.now, walker.feet, walker.home[0][2], self._spare)
            self.angles, self._spare = self._spare, self.angles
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
