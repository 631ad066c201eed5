"""The gait engine: it moves six feet under a body that travels over the floor.

Time here is counted in swings, and `stride` is the body's travel (x, y, radians) in one swing.
One rule keeps every walk possible: no foot leaves a circle of radius `room` around its home.
"""

from math import cos, sin, sqrt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# The legs that lift on each beat, the swings from one beat to the next, and the share of the room
# that a stride may take. The rest is for changing course, which a slow gait needs more of.
# No two neighbours are ever up together, so the others always surround the centre.
GAITS = {
    "tripod": (((0, 2, 4), (1, 3, 5)), 1.0, 0.88),
    "tetrapod": (((5, 3), (0, 2), (1, 4)), 1.0, 0.8),
    "ripple": (((5,), (2,), (0,), (4,), (1,), (3,)), 0.5, 0.8),
    "wave": (((5,), (0,), (1,), (4,), (3,), (2,)), 1.0, 0.62),
}
# Their names, fewest beats first: a dict keeps no order on MicroPython.
GAIT_NAMES = sorted(GAITS, key=lambda name: (len(GAITS[name][0]), name))
STILL = (0.0, 0.0, 0.0)
_RAMP = 0.34  # swings from one steering decision to the next
_TRAIL = 0.12  # swings for which a lifted foot still moves with the floor


def grounded(gait: str) -> float:
    """Swings that a foot spends on the floor between steps."""
    beats, interval, _ = GAITS[gait]
    return len(beats) * interval - 1


def longest_stride(gait: str, room: float) -> float:
    """The most that a foot may travel in a swing."""
    return GAITS[gait][2] * room / (grounded(gait) / 2 + _TRAIL)


def foot_travel(stride: "tuple[float, ...]", home: "list[list[float]]") -> float:
    """How far the fastest foot moves in `stride`."""
    x, y, turn = stride
    most = 0.0
    for hx, hy, _ in home:
        vx, vy = x - turn * hy, y + turn * hx
        square = vx * vx + vy * vy
        if square > most:
            most = square
    return sqrt(most)


def _mix(a: "tuple[float, ...]", b: "tuple[float, ...]", part: float) -> "tuple[float, ...]":
    return a[0] + (b[0] - a[0]) * part, a[1] + (b[1] - a[1]) * part, a[2] + (b[2] - a[2]) * part


def swing(phase: float) -> "tuple[float, float]":
    """(way gone, height) of a foot in the air, both 0 to 1.

    It rises before it sets off and arrives before it lands, so it never scuffs the floor.
    """
    # It waits for 0.08 of the swing, speeds up for 0.16, cruises, and ends in the mirror image.
    half = (phase if phase < 0.5 else 1.0 - phase) - 0.08
    gone = (half - 0.08 if half > 0.16 else half * half / 0.32 if half > 0.0 else 0.0) / 0.68
    height = 4.0 * phase * (1.0 - phase)
    return gone if phase < 0.5 else 1.0 - gone, height * height


class Walker:
    def __init__(self, home: "list[list[float]]") -> None:
        self.home = home
        self.feet = [list(foot) for foot in home]
        self.stepping = False
        self.stride = self._goal = self._allowed = STILL
        self.rate = self._goal_rate = 1.0  # swings a second
        self.gait = self._next_gait = "tripod"
        self._room = self._next_room = self._lift = 0.0
        self._beat, self._wait = 0, 0.0
        self._swings: list[list] = []  # [(leg, x and y to land at), phase, way gone, lift]
        self._gaps = [[0.0, 0.0] for _ in home]  # what is left of each foot's way through the air
        self._steering = False
        self._caution = 1.0  # shortens the stride until the feet suit the next gait
        self._ramp, self._ramp_left = STILL, 0.0  # the stride to come, and the swings until then

    def go(self, stride: "tuple[float, ...]", rate: float, gait: str) -> None:
        if not self.stepping:
            self.stepping, self.rate, self._wait = True, rate, 0.0
        if (stride, rate, gait) != (self._goal, self._goal_rate, self._next_gait):
            self._goal, self._goal_rate, self._next_gait = stride, rate, gait
            self._steering, self._ramp_left = True, 0.0

    def halt(self) -> None:
        """Brake, then step each foot home."""
        if self.stepping:
            self.go(STILL, self.rate, self.gait)

    def confine(self, room: float, lift: float) -> bool:
        """Ask for a new room and lift. False until the stride has shrunk to fit."""
        if room != self._next_room:
            self._next_room, self._steering, self._ramp_left = room, True, 0.0
        if self.stepping and room < self._room:
            if foot_travel(self.stride, self.home) > 1.02 * longest_stride(self.gait, room):
                return False
            for (x, y, _), (hx, hy, _) in zip(self.feet, self.home):
                if (x - hx) ** 2 + (y - hy) ** 2 >= room * room:
                    return False
            if self._reach(self.stride) > room:
                return False
            self._ramp_left = 0.0
        self._room, self._lift = room, lift
        return True

    def advance(self, seconds: float, home_moves: bool) -> None:
        step = seconds * self.rate
        if self._steering:
            self.rate += max(-4 * seconds, min(4 * seconds, self._goal_rate - self.rate))
            if self._ramp_left <= 0.0:
                self._steer()
            left = self._ramp_left
            self.stride = _mix(self.stride, self._ramp, step / left) if step < left else self._ramp
            self._ramp_left = left - step
        x, y, turn = self.stride
        dx, dy, angle = x * step, y * step, turn * step
        c, s = cos(angle), sin(angle)
        feet, home, gaps = self.feet, self.home, self._gaps
        floor = home[0][2]
        for foot in feet:  # in the air or not, every foot moves with the floor
            fx, fy = foot[0] - dx, foot[1] - dy
            foot[0] = c * fx + s * fy
            foot[1] = c * fy - s * fx
            foot[2] = floor
        for state in self._swings:
            legs, phase, before, lift = state
            phase += step
            gone, height = swing(phase if phase < 1.0 else 1.0)
            state[1], state[2] = phase, gone
            share = (gone - before) / (1.0 - before) if gone < 1.0 else 1.0
            height = floor + lift * height
            left = 1.0 - phase
            for n, gx, gy in legs:
                foot, gap = feet[n], gaps[n]
                if phase < 0.6:  # aim at the spot of floor that will be there; later would jerk it
                    gx, gy = gx + (x - turn * gy) * left, gy + (y + turn * gx) * left
                    gx -= foot[0]
                    gy -= foot[1]
                else:
                    gx, gy = gap
                dx, dy = gx * share, gy * share
                gap[0] = gx - dx
                gap[1] = gy - dy
                foot[0] += dx
                foot[1] += dy
                foot[2] = height
        if self._swings and self._swings[0][1] >= 0.9999:
            self._swings.pop(0)
        self._wait -= step
        if self._wait <= 0.0001:
            self._next_beat(home_moves)

    def _next_beat(self, home_moves: bool) -> None:
        if self.gait != self._next_gait:
            self._change_gait()
            if self._wait > 0.0001:
                return
        beats, interval, _ = GAITS[self.gait]
        legs = beats[self._beat]
        self._beat = (self._beat + 1) % len(beats)
        if self.stride == self._goal == STILL and not home_moves:
            away = [
                n
                for n, (foot, home) in enumerate(zip(self.feet, self.home))
                if abs(foot[0] - home[0]) + abs(foot[1] - home[1]) > 0.02
            ]
            legs = [n for n in legs if n in away]
            if not legs and not self._swings:
                self.stepping, self._wait = bool(away), 0.0
                return
        if legs:
            self._swings.append([self._landings(legs), -self._wait, 0.0, self._lift])
        self._wait += interval
        self._ramp_left = 0.0

    def _landings(self, legs: "Sequence[int]") -> "list[tuple]":
        """Half a stance ahead of home: for the stride to come, if that suits the present one."""
        stride, coming, home = self.stride, self._allowed, self.home
        if stride != coming:
            held = (coming[0] - 2 * stride[0], coming[1] - 2 * stride[1], coming[2] - 2 * stride[2])
            if foot_travel(held, home) <= foot_travel(coming, home) * 1.001:
                stride = coming
        x, y, turn = stride
        half = grounded(self.gait) / 2
        landings = []
        for n in legs:
            hx, hy, _ = home[n]
            landings.append((n, hx + (x - turn * hy) * half, hy + (y + turn * hx) * half))
        return landings

    def _change_gait(self) -> None:
        """Join the new gait at the beat that suits the feet best, if any suits them yet."""
        gait = self._next_gait
        wait = 1 - self._swings[0][1] if self._swings else self._wait
        if foot_travel(self.stride, self.home) > self._room / (grounded(gait) / 2 + _TRAIL):
            return
        # The beat to try first lifts the foot that has been down the longest.
        oldest, beats = GAITS[self.gait][0][self._beat], GAITS[gait][0]
        for beat, legs in enumerate(beats):
            if legs[0] in oldest or oldest[0] in legs:
                if (
                    self.stride == STILL
                    or self._reach(self.stride, (gait, beat, wait)) <= self._room
                ):
                    self.gait, self._beat, self._wait = gait, beat, wait
                    self._allowed, self._steering, self._ramp_left = self.stride, True, 0.0
                    self._caution = 1.0
                    return
        self._caution *= 0.8
        self._steering = True

    def _steer(self) -> None:
        """Plan the next ramp toward the goal: as steep as is smooth and as the feet's room allows.

        A stride that the feet could keep to stays possible, and so does any mix of two such.
        """
        stride, goal, home, down = self.stride, self._goal, self.home, grounded(self.gait)
        most = longest_stride(self.gait, self._next_room)
        if self.gait != self._next_gait:
            most = self._caution * min(most, longest_stride(self._next_gait, self._next_room))
        travel = foot_travel(goal, home)
        if travel > most * 1.001:
            goal = _mix(STILL, goal, most / travel)
        self._ramp = self._allowed = goal
        self._ramp_left = _RAMP
        if stride == goal:
            self._steering = abs(self.rate - self._goal_rate) > 1e-4
            return
        change = foot_travel((goal[0] - stride[0], goal[1] - stride[1], goal[2] - stride[2]), home)
        allowed = 0.9 * _RAMP * self._room / sqrt(down)
        if change > allowed:
            self._ramp = _mix(stride, goal, allowed / change)
        reach = 0.0 if goal == STILL else self._reach(self._ramp)  # braking is always possible
        if reach > self._room:
            held = self._reach(stride)
            if reach > held:
                self._ramp = _mix(stride, self._ramp, max(0.0, self._room - held) / (reach - held))

    def _reach(self, stride: "tuple[float, ...]", schedule: "tuple | None" = None) -> float:
        """The farthest from home that a foot would be at its next lift, keeping to `stride`."""
        gait, beat, wait = schedule or (self.gait, self._beat, self._wait)
        beats, interval, _ = GAITS[gait]
        home, feet, gaps = self.home, self.feet, self._gaps
        x, y, turn = stride
        wait += _TRAIL
        most = 0.0
        for legs in beats[beat:] + beats[:beat]:
            for n in legs:
                hx, hy, _ = home[n]
                dx = feet[n][0] + gaps[n][0] - hx - (x - turn * hy) * wait
                dy = feet[n][1] + gaps[n][1] - hy - (y + turn * hx) * wait
                square = dx * dx + dy * dy
                if square > most:
                    most = square
            wait += interval
        return sqrt(most)
