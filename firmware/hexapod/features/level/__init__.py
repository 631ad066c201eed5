"""The IMU: holding the pose against gravity, and noticing a robot that tips or is carried."""

from math import atan2, degrees, sqrt

from hexapod.commands.replies import listed
from hexapod.core.loop import SENSE, Job
from hexapod.core.parse import on_or_off
from hexapod.core.table import command
from hexapod.features.level.attitude import Attitude, heading_in
from hexapod.features.level.mpu6050 import STARTING, UNSUPPORTED, WORKING, Mpu6050
from hexapod.fixed import ONE, times
from hexapod.kinematics import Refusal
from hexapod.native import const, forget_module, import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.core.core import Core
    from hexapod.core.link import Link
    from hexapod.features.ground import Ground
    from hexapod.features.level.mounting import MountingRoutine

_MOUNTING = "features.level.mounting"

_TIPPING = 0.45  # the sine of 27° away from the pose: steeper than any slope that it could level
_ON_ITS_BACK = -0.3  # of "up", along the body's own
_ON_ITS_BACK_MS = const(400)
_LOOSE = "loose"  # in place of the driver's state
_FEET_TO_STAND = const(3)
_LIMITED_MS = const(1500)  # longer than a step, each of which can take it off the limit and back
_READING_PATIENCE = const(2)  # ticks; the gyro's turns in a longer gap would be missed
_LONGEST_GAP_MS = const(100)  # that one reading can stand for

# With no switches, a robot is being carried if levelling by this much makes it no more level.
_IN_VAIN = 0.14  # 8°
_TRY_AGAIN_MS = const(4000)
_LEVEL_AGAIN = 0.025


class Level:
    # once
    def __init__(self, wiring: dict, core: "Core", ground: "Ground") -> None:
        self._core, self._robot, self._ground = core, core.robot, ground
        self._imu = Mpu6050(core.robot.servos.bus, wiring["address"])
        self._imu_state, self._unread_ms = STARTING, 0
        self._reading = Job(_READING_PATIENCE)
        self.attitude, self._last_lean = Attitude(), 0j
        self._heading: "float | None" = None  # at the odometer's last look, unless the gyro failed
        core.robot.odometer.use_gyro(self._take_turn)
        self.is_on = wiring["on"]
        self.routine: "MountingRoutine | None" = None  # `cal level`, while it runs
        self._limited, self._limited_ms = False, 0
        self._upturned_ms = self._loose_ms = self._carried_ms = 0
        self._is_loose = False  # the IMU is, until `level on` or a new mounting
        # The slope and the lean when levelling last did any good.
        self._mark: "tuple[complex, float] | None" = None

    def switch(self, on: bool) -> None:
        if on:
            self.need_calibrated_imu()
            self._is_loose = False
        self.is_on = on

    def need_calibrated_imu(self) -> None:
        self._need_imu()
        if not self._robot.servos.mounting:
            raise Refusal("config", "the IMU's mounting is unknown; stand, and send cal level")

    def _need_imu(self) -> None:
        state = self._imu.state
        if state not in (WORKING, STARTING):
            raise Refusal("hardware", "the IMU is %s. %s" % (state, self._imu.advice()))

    def fields(self) -> str:
        state, up = _LOOSE if self._is_loose else self._imu.state, self.attitude.up
        level = "off" if not self.is_on else "limited" if self._limited else "on"
        if not (up and state == WORKING):
            return "imu=%s level=%s" % ("uncalibrated" if state == WORKING else state, level)
        x, y, z = up
        roll, pitch = degrees(atan2(-x, z)), degrees(atan2(y, sqrt(x * x + z * z)))
        return "imu=%s tilt=%.1f,%.1f level=%s" % (state, roll, pitch, level)

    def gyro_field(self) -> str:
        """For `watch`, with a space before it. Nothing while there is no reading."""
        if self.attitude.up and self._imu.state == WORKING:
            return " gyro=" + listed(self.attitude.rates())
        return ""

    def _take_turn(self) -> "float | None":
        """In radians since the last call; None if the gyro has missed some of that time."""
        last = self._heading
        if self.attitude.has_rested:  # until then its zero is too rough
            # It feels a pose's turn too, which is not the stance's.
            self._heading = self.attitude.turned - heading_in(self._robot.body.posture.pose)
            return None if last is None else self._heading - last

    # `cal level`.

    def find_mounting(self) -> None:
        self._need_imu()
        try:
            self.routine = import_module(_MOUNTING).MountingRoutine(self._robot)
        finally:
            forget_module(_MOUNTING)  # so that its RAM is free again once the routine has ended

    def interrupt(self, link: "Link | None" = None, command: str = "") -> None:
        if self.routine and command != "cal level":
            self._end_routine("failed it was interrupted")

    def _end_routine(self, outcome: str) -> None:
        self.routine = None
        self._core.events.announce("cal level=" + outcome)

    # Each tick.

    def tick(self, ms: int) -> None:
        robot, ground = self._robot, self._ground
        is_up = robot.is_up()
        self._unread_ms += ms
        if self._core.offer(self._reading, self._read, ms) and self.attitude.up:
            self._last_lean = self._lean(self.attitude.up)
        is_usable = self._imu.state in (WORKING, STARTING)
        if not (is_up and is_usable):
            self.interrupt()
        lean, is_tipping, up = None, False, self.attitude.up
        if up and self._imu.state == WORKING and not self._is_loose:
            self._notice_upturning(up, is_up, ms)
            if is_up:
                lean = self._last_lean
                is_tipping = abs(lean) > _TIPPING or up[2] < 0
        if not up or self._is_loose or self._unread_ms > _LONGEST_GAP_MS:
            self._heading = None
        if is_tipping:
            robot.halt("unstable it is tipping over")
        if not self.is_on or self.routine:
            lean = None
        if lean is None or ground.contact_walker:
            self._mark, self._carried_ms = None, 0
            ground.follow_lean(lean, is_tipping)
        else:
            ground.follow_lean(lean, self._is_carried(abs(lean), is_tipping, ms) or is_tipping)
        self._notice_limit(ground.limited and lean is not None, ms)

    def _read(self, ms: int) -> None:
        imu, attitude, robot = self._imu, self.attitude, self._robot
        if attitude.mounting is not robot.servos.mounting:
            attitude.mount(robot.servos.mounting)
            self._is_loose = False
        sample = imu.read(ms)
        if imu.state != self._imu_state:
            if self._imu_state != STARTING or imu.state != WORKING:
                advice = " " + imu.advice() if imu.state == UNSUPPORTED else ""
                self._core.events.announce("sense imu=" + imu.state + advice)
            self._imu_state = imu.state
            attitude.mount(robot.servos.mounting)
        if sample:
            seconds, self._unread_ms = min(self._unread_ms, _LONGEST_GAP_MS) / 1000, 0
            attitude.take(sample, seconds, robot.moving())
            try:
                if self.routine and (mounting := self.routine.take(sample, seconds)):
                    robot.servos.mount_imu(mounting)
                    self._end_routine("done")
            except Refusal as refusal:
                self._end_routine("failed %s" % refusal)

    def _lean(self, up: "tuple[float, float, float]") -> complex:
        """Where "up" points over the floor that plans assume: to the side that is too high."""
        x, y, z = up
        x, y, z, rotation = int(x * ONE), int(y * ONE), int(z * ONE), self._robot.solver.frame
        right = times(x, rotation[0]) + times(y, rotation[1]) + times(z, rotation[2])
        ahead = times(x, rotation[3]) + times(y, rotation[4]) + times(z, rotation[5])
        return complex(right, ahead) / ONE

    def _notice_upturning(self, up: "tuple[float, float, float]", is_up: bool, ms: int) -> None:
        if not (up[2] < _ON_ITS_BACK and self._robot.posed()):
            self._upturned_ms = self._loose_ms = 0
        elif is_up and self._ground.feet_down >= _FEET_TO_STAND:  # only the IMU has turned over
            self._upturned_ms, self._loose_ms = 0, self._loose_ms + ms
        else:
            self._upturned_ms += ms
        if self._loose_ms > _ON_ITS_BACK_MS:
            self._is_loose, self._loose_ms = True, 0
            self._core.events.announce("sense imu=" + _LOOSE)
        elif self._upturned_ms > _ON_ITS_BACK_MS:
            self._robot.fail("upturned", "it is on its back. If it is not, send cal unmount")

    def _is_carried(self, lean: float, is_tipping: bool, ms: int) -> bool:
        ground = self._ground
        present = ground.slope * ground.heading
        slope, marked_lean = self._mark or (present, lean)
        if self._carried_ms > 0:
            self._carried_ms = 0 if lean < _LEVEL_AGAIN else self._carried_ms - ms
            ground.unwind(slope / ground.heading, ms)
            self._mark = slope, lean
            return True
        if lean < _LEVEL_AGAIN or lean < marked_lean - _LEVEL_AGAIN:
            self._mark = present, lean
        else:
            self._mark = slope, max(lean, marked_lean)
            if abs(present - slope) > _IN_VAIN and not (is_tipping or ground.is_airborne):
                self._carried_ms = _TRY_AGAIN_MS
        return False

    def _notice_limit(self, is_at_it: bool, ms: int) -> None:
        self._limited_ms = _LIMITED_MS if is_at_it else max(0, self._limited_ms - ms)
        if bool(self._limited_ms) != self._limited:
            self._limited = not self._limited
            self._core.events.announce("level limited=%d" % self._limited)


@command("level", ("ON|OFF", on_or_off))
def level(core: "Core", link: "Link", values: dict) -> None:
    """Hold the pose against gravity. It needs an IMU, and cal level."""
    core.features["level"].switch(values["ON|OFF"])


# once
def load(settings: dict, core: "Core") -> Level:
    feature = Level(settings["imu"], core, core.load_feature("ground", settings))
    core.add_task(SENSE, "senses", feature.tick)
    core.status_fields.append(feature.fields)
    core.activities.append(lambda link: bool(feature.routine))
    core.on_takeover.append(feature.interrupt)
    return feature
