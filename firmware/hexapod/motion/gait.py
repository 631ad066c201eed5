"""The gait engine: it moves six feet under a body that travels over the floor.

Time here is counted in swings, and `stride` is the body's travel (x, y, radians) in one swing.
One rule keeps every walk possible: no foot leaves a circle of radius `room` around its home.
"""

from math import cos, sin, sqrt

# The legs that lift on each beat, and the swings from one beat to the next.
# No two neighbours are ever up together, so the others always surround the centre.
GAITS = {
    "tripod": (((0, 2, 4), (1, 3, 5)), 1.0),
    "tetrapod": (((5, 3), (0, 2), (1, 4)), 1.0),
    "ripple": (((5,), (2,), (0,), (4,), (1,), (3,)), 0.5),
    "wave": (((5,), (0,), (1,), (4,), (3,), (2,)), 1.0),
}
STILL = (0.0, 0.0, 0.0)
_TRAIL = 0.12  # swings for which a lifted foot still moves with the floor


def grounded(gait: str) -> float:
    """Swings that a foot spends on the floor between steps."""
    beats, interval = GAITS[gait]
    return len(beats) * interval - 1


def longest_stride(gait: str, room: float) -> float:
    """The most that a foot may travel in a swing. The rest of the room is for changing course."""
    return 0.88 * room / (grounded(gait) / 2 + _TRAIL)


def foot_travel(stride: "tuple[float, ...]", home: "list[list[float]]") -> float:
    """How far the fastest foot moves in `stride`."""
    x, y, turn = stride
    return sqrt(max([(x - turn * hy) ** 2 + (y + turn * hx) ** 2 for hx, hy, _ in home]))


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
        self.stride = self._goal = STILL
        self.rate = self._goal_rate = 1.0  # swings a second
        self.gait = self._next_gait = "tripod"
        self._room = self._next_room = self._lift = 0.0
        self._beat, self._wait, self._lead = 0, 0.0, 0.5
        self._swings: list[list] = []  # [legs, phase, way gone, lift]
        self._gaps = [STILL] * 6  # what is left of each foot's way through the air
        self._steering = False

    def go(self, stride: "tuple[float, ...]", rate: float, gait: str) -> None:
        if not self.stepping:
            self.stepping, self.rate, self._wait = True, rate, 0.0
        self._goal, self._goal_rate, self._next_gait = stride, rate, gait
        self._steering = True

    def halt(self) -> None:
        """Brake, then step each foot home."""
        self._goal, self._goal_rate, self._next_gait = STILL, self.rate, self.gait
        self._steering = True

    def confine(self, room: float, lift: float) -> bool:
        """Ask for a new room and lift. False until the stride has shrunk to fit."""
        if room != self._next_room:
            self._next_room, self._steering = room, True
        if self.stepping and room < self._room:
            now = max((f[0] - h[0]) ** 2 + (f[1] - h[1]) ** 2 for f, h in zip(self.feet, self.home))
            if now >= room * room or self._reach(self.stride) > room:
                return False
        self._room, self._lift = room, lift
        return True

    def advance(self, seconds: float, home_moves: bool) -> None:
        step = seconds * self.rate
        if self._steering:
            self._steer(seconds, step)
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
            for n in legs:
                foot = feet[n]
                if phase < 0.6:  # aim half a stance ahead of home; late changes would jerk the foot
                    hx, hy, _ = home[n]
                    lead = self._lead - phase
                    gx = hx + (x - turn * hy) * lead - foot[0]
                    gy = hy + (y + turn * hx) * lead - foot[1]
                else:
                    gx, gy, _ = gaps[n]
                dx, dy = gx * share, gy * share
                gaps[n] = (gx - dx, gy - dy, 0)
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
        beats, interval = GAITS[self.gait]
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
        self._lead = grounded(self.gait) / 2 + 1
        self._swings.append([legs, -self._wait, 0.0, self._lift])
        self._wait += interval

    def _change_gait(self) -> None:
        """Join the new gait at the beat that suits the feet best, if any suits them yet."""
        gait = self._next_gait
        wait = 1 - self._swings[0][1] if self._swings else self._wait
        reach, beat = min(
            (self._reach(self.stride, (gait, beat, wait)), beat)
            for beat in range(len(GAITS[gait][0]))
        )
        if reach <= self._room or self.stride == STILL:
            self.gait, self._beat, self._wait = gait, beat, wait
            self._steering = True

    def _steer(self, seconds: float, step: float) -> None:
        """Move the stride toward its goal, as fast as is smooth and as the feet's room allows."""
        self.rate += max(-4 * seconds, min(4 * seconds, self._goal_rate - self.rate))
        stride, goal, down = self.stride, self._goal, grounded(self.gait)
        most = longest_stride(self.gait, self._next_room)
        if self.gait != self._next_gait:  # at this stride the feet are sure to suit the new gait
            most = min(most, self._room / (grounded(self._next_gait) + down / 2 + 0.8))
        travel = foot_travel(goal, self.home)
        if travel > most * 1.001:
            goal = tuple([value * most / travel for value in goal])
        change = (goal[0] - stride[0], goal[1] - stride[1], goal[2] - stride[2])
        travel = foot_travel(change, self.home)
        if travel < 1e-4:
            self.stride = goal
            self._steering = abs(self.rate - self._goal_rate) > 1e-4
            return
        part = min(1.0, 0.9 * self._room * step / (travel * sqrt(down)))
        wanted = tuple([stride[i] + change[i] * part for i in (0, 1, 2)])
        reach = 0.0 if goal == STILL else self._reach(wanted)
        if reach > self._room:
            held = self._reach(stride)
            if reach > held:
                part *= max(0.0, self._room - held) / (reach - held)
                wanted = tuple([stride[i] + change[i] * part for i in (0, 1, 2)])
        self.stride = wanted

    def _reach(self, stride: "tuple[float, ...]", schedule: "tuple | None" = None) -> float:
        """The farthest from home that any foot would get, if the body kept to `stride`."""
        gait, beat, wait = schedule or (self.gait, self._beat, self._wait)
        beats, interval = GAITS[gait]
        x, y, turn = stride
        wait += _TRAIL
        farthest = fastest = 0.0
        for legs in beats[beat:] + beats[:beat]:
            for n in legs:
                hx, hy, _ = self.home[n]
                foot, gap = self.feet[n], self._gaps[n]
                vx, vy = x - turn * hy, y + turn * hx
                dx, dy = foot[0] + gap[0] - hx - vx * wait, foot[1] + gap[1] - hy - vy * wait
                farthest = max(farthest, dx * dx + dy * dy)
                fastest = max(fastest, vx * vx + vy * vy)
            wait += interval
        return max(sqrt(farthest), sqrt(fastest) * (grounded(gait) / 2 + _TRAIL))
