"""The `watch` command, and the reports that it starts."""

from array import array
from binascii import b2a_base64

from hexapod.commands.status import details, summary
from hexapod.core.loop import Job
from hexapod.core.parse import Unit, flag
from hexapod.core.table import command
from hexapod.kinematics import Refusal
from hexapod.native import const, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from hexapod.core.core import Core
    from hexapod.core.link import Link

_USUAL_HZ = const(2)
_LONGEST_MS = const(3600000)
_TICK_MS = const(20)
_PATIENCE = const(9)  # ticks that a report waits for spare time: a busy robot gives five a second


@command("watch", ("hz", Unit((), 0, 25)), ("points", flag), ("gyro", flag))
def watch(core: "Core", link: "Link", values: dict) -> None:
    """Stream the state. hz=0 ends it.

    gyro=1 adds the turning rates about x, y and z, in degrees/s.
    """
    imu: "Any" = None
    if values.get("gyro"):
        if not (imu := core.features.get("level")):
            raise Refusal("config", "the wiring file has no [imu]")
        imu.need_calibrated_imu()
    hz = values.get("hz", _USUAL_HZ)
    period = int(min(1000 / hz, _LONGEST_MS)) if hz else 0
    link.report_with(Watch(core, link, period, bool(values.get("points")), imu) if hz else None)


class Watch:
    def __init__(
        self, core: "Core", link: "Link", period_ms: int, points: bool, imu: "Any"
    ) -> None:
        self._core, self._link, self._period_ms, self._imu = core, link, period_ms, imu
        self._tenths = array("h", [0] * 72) if points else None
        self._job, self._due_in = Job(_PATIENCE), 0
        self._last_end = link.queued  # where the last report ends, in all that the link sends

    def tick(self, ms: int) -> None:
        self._due_in = max(self._due_in - ms, -_TICK_MS)  # being a little late keeps the mean rate
        # A slow link gets fewer reports, not older ones.
        if self._due_in <= 0 and self._link.has_sent(self._last_end):
            self._core.offer(self._job, Watch._report, self)

    def _report(self) -> None:
        link = self._link
        self._due_in += self._period_ms
        report = self._view() if self._tenths else details(self._core, link)
        link.send("evt watch %s%s" % (report, self._imu.gyro_field() if self._imu else ""))
        self._last_end = link.queued

    def _view(self) -> str:
        robot = self._core.robot
        places = robot.space.points(
            robot.servos.angles, robot.body.posture if robot.posed() else None
        )
        live = self._pack(places, robot.servos.pulses)
        points = b2a_base64(self._tenths, newline=False).decode()  # type: ignore
        return "%s live=%d points=%s" % (summary(self._core, self._link), live, points)

    # viper
    def _pack(self, points: object, pulses: object) -> int:
        """Put the points into `_tenths`, in tenths of a mm. Returns a bit for each live joint."""
        exact = ptr32(points)
        tenths = ptr16(self._tenths)
        for i in range(72):
            tenths[i] = exact[i] * 10 + 32 >> 6
        live = 0
        for joint in range(18):
            if ptr32(pulses)[joint]:
                live |= 1 << joint
        return live
