"""What the sticks do once the robot is armed: walk, pose the body, and move extra servos.

Each is a job of the loop's. It acts only when one of its sticks has moved, so sticks that are left
alone leave the robot to the other links.
"""

from hexapod.core.loop import Job
from hexapod.features.receiver.stick import FULL
from hexapod.motion.gaits import GAITS
from hexapod.motion.postures import AXES, Pose
from hexapod.motion.stride import Stride, Walk, scaled, travel
from hexapod.native import const
from hexapod.robot import STANDING, WALKING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.link import Link
    from hexapod.features.receiver.stick import Stick
    from hexapod.motion.gaits import Gait

_LEASE_SECONDS = const(1)  # renewed at every tick, so it only runs out if this code fails
_TOO_FAST = 10000.0  # mm/s. The robot grants what it can
_LIKELY_SPEED = 0.4  # leg lengths a second, for the first ticks of the first walk
# Makes each gait's part of a knob start a little late, so that no edge is at a switch's middle.
_GAIT_SHIFT = FULL // 8

_STICK_SECONDS = 0.1  # for the body to follow
_FIRST_SECONDS = 0.6  # to reach the place where the sticks were as it stood up
# A full stick's worth.
_MOST_DEGREES = 15.0
_MOST_SHIFT = 0.12  # of a leg's length
_MOST_HEIGHT = 0.25  # of the belly's height: a throttle at either end must leave room to walk


class Walking:
    def __init__(self, sticks: "dict[str, Stick]", core: "Core", link: "Link") -> None:
        self._core, self._link, self.job = core, link, Job(0)
        self._sticks = [sticks.get(name) for name in ("sideways", "forward", "turn")]
        self._knob = sticks.get("gait")
        self._walk: "Walk | None" = None  # the one that it has begun
        # Of a foot over the floor, in mm/s. It depends on the gait, the pose and the senses.
        self._top_speed = _LIKELY_SPEED * core.robot.space.length
        self._timed_gait: "Gait | None" = None  # that in which it was found, during this walk
        self._must_centre = self._is_stale = False

    def gait(self) -> "Gait":
        if not self._knob:
            return self._core.robot.gait
        part = (self._knob.position + FULL - _GAIT_SHIFT) * len(GAITS) // (2 * FULL)
        return GAITS[max(0, part)]

    def start(self) -> None:
        self._must_centre, self._is_stale = False, True

    def end(self) -> None:
        """End its own walk. Sticks that are still held count again once they have been let go."""
        if self._walk and self._core.robot.walk_owner is self._link:
            self._core.robot.end_walk()
        self._walk = self._timed_gait = None
        self._must_centre = True

    def is_due(self) -> bool:
        """Called at every tick. Going on with a walk, or ending it, cannot wait for a job."""
        robot, is_centred, has_moved = self._core.robot, True, self._is_stale
        for stick in self._sticks:
            if stick:
                is_centred = is_centred and not stick.position
                has_moved = has_moved or stick.has_moved
        if self._walk:
            # A walk that was halted, at a drop perhaps, must not start again by itself.
            if is_centred or robot.state != WALKING or robot.walk_owner is not self._link:
                self.end()
            else:
                robot.walk(self._walk, _LEASE_SECONDS, self._link)
                return has_moved or self.gait() is not self._timed_gait
        if is_centred:
            self.start()
        return has_moved and not (is_centred or self._must_centre)

    def act(self) -> None:
        try:
            self._follow_sticks()
        except Exception:  # it must not go on at a speed that the sticks no longer ask for
            self.end()
            raise
        self._core.take_over(self._link, "walk")

    def _follow_sticks(self) -> None:
        robot, gait, self._is_stale = self._core.robot, self.gait(), False
        right, forward, turn = [stick.take() if stick else 0.0 for stick in self._sticks]
        robot.allow((STANDING, WALKING))
        homes, shift = robot.body.target.stance.homes, complex(right, forward)
        way = Stride(shift, -turn / max([abs(home) for home in homes]))
        way = scaled(way, 1 / travel(way, homes))  # its fastest foot does 1 mm/s
        share = max(abs(shift), abs(turn))
        # Setting off takes most of a tick, so it goes by the last top speed until the next.
        if share >= 1 or (self._walk and gait is not self._timed_gait):
            self._begin(scaled(way, _TOO_FAST), gait)
            plan = robot.walk_plan()
            self._top_speed = travel(plan.stride, homes) * plan.rate if plan else 0.0
            self._timed_gait = gait
        if share < 1:  # in the same tick, so no step is taken at the top speed
            self._begin(scaled(way, share * self._top_speed), gait)

    def _begin(self, velocity: Stride, gait: "Gait") -> None:
        robot = self._core.robot
        walk = Walk(velocity, gait, robot.lift, None)
        robot.walk(walk, _LEASE_SECONDS, self._link)
        self._walk = walk


class Posing:
    def __init__(self, sticks: "dict[str, Stick]", core: "Core", link: "Link") -> None:
        self._core, self._link, self.job = core, link, Job(0)
        self._sticks = [sticks.get("height" if axis == "z" else axis) for axis in AXES]
        self._is_first = False

    def start(self) -> None:
        self._is_first = any([stick.position for stick in self._sticks if stick])

    def is_due(self) -> bool:
        for stick in self._sticks:
            if stick and stick.has_moved:
                return True
        return self._is_first

    def act(self) -> None:
        robot = self._core.robot
        seconds, self._is_first = _FIRST_SECONDS if self._is_first else _STICK_SECONDS, False
        pose, stance, _ = robot.body.target
        shift = _MOST_SHIFT * robot.space.length
        height = _MOST_HEIGHT * (stance.height - robot.shape.depth)
        goal = list(pose)  # an axis whose stick is left at its centre may be another link's
        for axis, most in enumerate((shift, shift, height) + (_MOST_DEGREES,) * 3):
            stick = self._sticks[axis]
            if stick and (stick.has_moved or stick.position):
                goal[axis] = most * stick.take()
        robot.allow((STANDING, WALKING))
        robot.pose(Pose(*goal), seconds, True)
        self._core.take_over(self._link, "pose")


class Aiming:
    """The extra servos. A channel's two ends are its servo's two limits."""

    def __init__(self, sticks: "dict[str, Stick]", core: "Core") -> None:
        self._extras, self.job = core.features["extras"], Job(0)
        self._pairs = [(stick, self._extras.find(name)) for name, stick in sticks.items()]
        self._is_first = False

    def start(self) -> None:
        self._is_first = True

    def is_due(self) -> bool:
        for stick, _ in self._pairs:
            if stick.has_moved:
                return True
        return self._is_first

    def act(self) -> None:
        is_first, self._is_first = self._is_first, False
        for stick, servo in self._pairs:
            if is_first or stick.has_moved:
                angle = servo.low + (servo.high - servo.low) * (stick.take() + 1) / 2
                self._extras.move(servo, angle, _FIRST_SECONDS if is_first else 0)
