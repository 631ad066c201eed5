"""What the robot does about its IMU and its foot switches. It is loaded only if it has some."""

from math import asin, atan2, degrees

from hexapod.fixed import ONE
from hexapod.kinematics import LEGS, Refusal
from hexapod.motion.contacts import NO_FLOOR
from hexapod.motion.ground import Ground
from hexapod.native import const
from hexapod.robot import WALKING
from hexapod.senses.attitude import Attitude, unit
from hexapod.senses.mpu6050 import STARTING, WORKING, Mpu6050
from hexapod.senses.switches import Switches

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from hexapod.robot import Robot

_TIPPING = 0.45  # the sine of 27° away from the pose: steeper than any slope that it could level
_ON_ITS_BACK = -0.3  # of "up", along the body's own
_ON_ITS_BACK_MS = const(400)
_PICKED_UP_MS = const(200)  # with no switch closed
_UNPLUGGED_MS = const(3000)  # the same, while the IMU says that nobody is holding it
_UNWIND_MS = const(300)  # the time constant with which a carried robot undoes its levelling
_LIMITED_MS = const(1500)  # longer than a step, each of which can take it off the limit and back
_RELEASE_MS = const(30)  # a switch that has been open for less may only be bouncing

# With no switches, a robot is being carried if levelling by this much makes it no more level.
_IN_VAIN = 0.14  # 8°
_TRY_AGAIN_MS = const(4000)
_LEVEL_AGAIN = 0.025

_QUIET_US = const(3000)  # a tick that has spent more has no time to plan a walk afresh
_CROWDED_US = const(7000)  # a tick that has spent this, as on a collection, has no time for the IMU
_LONGEST_UNREAD_MS = const(50)


class Reflexes:
    # once
    def __init__(self, settings: dict, robot: "Robot", announce: "Callable[[str], None]") -> None:
        self._robot, self._announce = robot, announce
        imu, feet = settings.get("imu"), settings.get("feet")
        self._imu = Mpu6050(robot.servos.bus, imu["address"]) if imu else None
        self._imu_state, self._unread_ms = STARTING, 0
        self._attitude = Attitude()
        self.spent_us: "Callable[[], int]"  # on this tick's commands and reports
        self._switches = Switches(feet) if feet else None
        self._level_on, self._terrain_on = bool(imu and imu["on"]), bool(feet and feet["on"])
        self._ground = Ground(self._switches.open_ms if self._switches else None)
        robot.stand_on(self._ground)
        self._survey: "Any" = None  # `cal level`, while it runs
        self._bad_switch: "tuple[int, bool] | None" = None  # a leg, and whether it was left open
        self._limited, self._limited_ms = False, 0
        self._upturned_ms = self._carried_ms = 0
        # The slope and the lean when levelling last did any good.
        self._mark: "tuple[complex, float] | None" = None

    # Commands.

    def set_level(self, on: bool) -> None:
        if on:
            self._need_imu()
            if not self._robot.servos.mounting:
                raise Refusal("config", "the IMU's mounting is unknown; stand, and send cal level")
        self._level_on = on

    def set_terrain(self, on: bool) -> None:
        if on and not self._switches:
            raise Refusal("config", "the wiring file has no [feet]")
        self._terrain_on, self._bad_switch = on, None

    def _need_imu(self) -> None:
        if not self._imu:
            raise Refusal("config", "the wiring file has no [imu]")
        if self._imu.state not in (WORKING, STARTING):
            raise Refusal(
                "hardware", "the IMU is %s. Check its wires and address" % self._imu.state
            )

    def find_mounting(self) -> None:
        from hexapod.senses.mounting import POSES, Survey

        self._need_imu()
        robot = self._robot
        robot.allow("stance")  # standing, that is, and not walking
        if robot.moving() or not robot.is_up():
            raise Refusal("state", "wait until it stands still")
        self._go_on(POSES[0])
        self._survey = Survey()

    def _go_on(self, pose: "Any") -> None:
        self._robot.pose(pose, 0.6, False)
        self._robot.in_routine, self._surveyed = True, pose

    def fields(self) -> str:
        text, ground, up = "", self._ground, self._attitude.up
        if self._imu:
            state = self._imu.state
            text += " imu=" + ("uncalibrated" if state == WORKING and not up else state)
            if up and state == WORKING:
                x, y, z = unit(up)
                text += " tilt=%.1f,%.1f" % (
                    degrees(atan2(-x, z)),
                    degrees(asin(max(-1, min(y, 1)))),
                )
            text += " level=" + (
                "off" if not self._level_on else "limited" if self._limited else "on"
            )
        if self._switches:
            closed = tuple([ms < _RELEASE_MS for ms in self._switches.open_ms])
            terrain = "off" if not self._terrain_on else "blind" if self._bad_switch else "on"
            text += " contacts=%d,%d,%d,%d,%d,%d" % closed + " terrain=" + terrain
        return text + " ground=%d,%d,%d,%d,%d,%d" % tuple(ground.under_feet())

    # Each tick.

    def tick(self, ms: int) -> None:
        robot, ground = self._robot, self._ground
        upright = robot.is_up()
        ground.lean, ground.holding, was_feeling = None, False, ground.feeling
        if self._switches:
            self._switches.read(ms)
            self._feel(upright, ms)
        if self._imu:
            self._unread_ms += ms
            if self.spent_us() < _CROWDED_US or self._unread_ms > _LONGEST_UNREAD_MS:
                self._read_imu(self._imu, ms)
            if self._imu.state == WORKING and self._attitude.up:
                self._keep_level(self._attitude.up, upright, ms)
        if ground.lean is None or ground.contacts:
            self._mark, self._carried_ms = None, 0
        if robot.state == WALKING and (
            ground.feeling != was_feeling
            or (self.spent_us() < _QUIET_US and ground.outgrown(robot.target()))
        ):
            robot.replan_walk()
        limited = ground.limited and ground.lean is not None
        self._limited_ms = _LIMITED_MS if limited else max(0, self._limited_ms - ms)
        if bool(self._limited_ms) != self._limited:
            self._limited = not self._limited
            self._announce("level limited=%d" % self._limited)

    def _read_imu(self, imu: Mpu6050, ms: int) -> None:
        attitude, robot = self._attitude, self._robot
        if attitude.mounting is not robot.servos.mounting:
            attitude.mount(robot.servos.mounting)
        sample = imu.read(ms)
        if imu.state != self._imu_state:
            if self._imu_state != STARTING or imu.state != WORKING:
                self._announce("sense imu=" + imu.state)
            self._imu_state = imu.state
            attitude.mount(robot.servos.mounting)
        undisturbed = robot.in_routine and robot.is_up() and imu.state in (WORKING, STARTING)
        if self._survey and not (
            undisturbed and robot.target().pose == self._surveyed and not robot.walk_plan()
        ):
            self._end_survey("failed it was interrupted")
        if sample:
            seconds, self._unread_ms = min(self._unread_ms, 100) / 1000, 0
            attitude.take(sample, seconds, robot.moving())
            if self._survey and self._survey.take(
                sample, robot.posture().pose != self._surveyed, seconds
            ):
                self._next_pose()

    def _next_pose(self) -> None:
        from hexapod.senses.mounting import POSES

        try:
            if self._survey.index < len(POSES):
                self._go_on(POSES[self._survey.index])
            else:
                self._robot.servos.mounting = self._survey.mounting()
                self._end_survey("done")
        except Refusal as refusal:
            self._end_survey("failed %s" % refusal)

    def _end_survey(self, outcome: str) -> None:
        self._survey, self._robot.in_routine = None, False
        self._announce("cal level=" + outcome)

    def _keep_level(self, up: "tuple[float, float, float]", upright: bool, ms: int) -> None:
        robot, ground = self._robot, self._ground
        x, y, z = up
        self._upturned_ms = self._upturned_ms + ms if z < _ON_ITS_BACK and robot.posed() else 0
        if self._upturned_ms > _ON_ITS_BACK_MS:
            robot.fail("upturned", "it is on its back. If it is not, send cal unmount")
        if not upright:
            return
        lean = self._lean(int(x * ONE), int(y * ONE), int(z * ONE))
        if abs(lean) > _TIPPING or z < 0:
            ground.holding = True
            self._stop_walking("it is tipping over")
        if self._level_on and not self._survey:
            ground.lean = lean
            if not ground.contacts:
                self._notice_carrying(abs(lean), ms)

    def _lean(self, x: int, y: int, z: int) -> complex:
        """Where "up" points over the floor that plans assume: to the side that is too high."""
        solver: "Any" = self._robot.solver
        return complex(solver.from_the_floor(0, x, y, z), solver.from_the_floor(1, x, y, z)) / ONE

    def _stop_walking(self, why: str) -> None:
        if self._robot.state == WALKING:
            self._robot.halt("unstable " + why)

    def _notice_carrying(self, lean: float, ms: int) -> None:
        ground = self._ground
        slope, marked_lean = self._mark or (ground.slope, lean)
        if self._carried_ms > 0:
            self._carried_ms = 0 if lean < _LEVEL_AGAIN else self._carried_ms - ms
            ground.holding = True
            ground.slope += (slope - ground.slope) * (ms / _UNWIND_MS)
            self._mark = slope, lean
        elif lean < _LEVEL_AGAIN or lean < marked_lean - _LEVEL_AGAIN:
            self._mark = ground.slope, lean
        else:
            self._mark = slope, max(lean, marked_lean)
            if abs(ground.slope - slope) > _IN_VAIN and not ground.holding:
                self._carried_ms = _TRY_AGAIN_MS

    def _feel(self, upright: bool, ms: int) -> None:
        assert self._switches
        robot, ground, open_ms = self._robot, self._ground, self._switches.open_ms
        if self._bad_switch:
            leg, was_open = self._bad_switch
            if was_open != bool(open_ms[leg]):
                self._bad_switch = None
                self._announce("sense feet=ok")
        ground.feeling = self._terrain_on and upright and not (self._bad_switch or self._survey)
        contacts = ground.contacts
        if contacts:
            contacts.blind = not ground.feeling
            finding, contacts.finding = contacts.finding, None
            if finding and finding.kind == NO_FLOOR:
                robot.halt(
                    "ground leg %d %s: its foot found no floor" % (finding.leg, LEGS[finding.leg])
                )
            elif finding:
                self._distrust(finding.leg, finding.kind)
        if upright and (ground.feeling or self._level_on) and not self._bad_switch:
            airborne_ms = min(open_ms)
            ground.holding = airborne_ms > _RELEASE_MS
            if airborne_ms > _UNPLUGGED_MS and self._attitude.still:
                self._distrust(0, "never closes, nor does any other")
            elif airborne_ms > _PICKED_UP_MS:
                self._stop_walking("it has been picked up")
                ground.slope *= 1 - ms / _UNWIND_MS  # what it learnt on the way up was false

    def _distrust(self, leg: int, why: str) -> None:
        assert self._switches
        self._bad_switch = leg, bool(self._switches.open_ms[leg])
        if self._ground.contacts:
            self._ground.contacts.blind = True
        self._announce("sense feet=faulty leg=%d the %s switch %s" % (leg, LEGS[leg], why))
