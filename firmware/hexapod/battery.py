"""The optional battery sensor: warn, then sit down and switch off."""

from machine import ADC, Pin

from hexapod.kinematics import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.motion.path import Steps
    from hexapod.robot import Robot


class Battery:
    """`level` is "ok", "low" or "flat". It works in whole millivolts, so it allocates nothing."""

    def __init__(self, wiring: dict, robot: "Robot") -> None:
        self._robot = robot
        self._adc = ADC(Pin(wiring["pin"]), atten=ADC.ATTN_11DB)
        self._ratio = round(wiring["ratio"] * 1000)
        self._warn, self._cutoff = round(wiring["warn"] * 1000), round(wiring["cutoff"] * 1000)
        self._millivolts = self._read()
        self.level = "flat" if self._millivolts < self._cutoff else "ok"
        self._since = self._held = 0

    def _read(self) -> int:
        return self._adc.read_uv() // 1000 * self._ratio // 1000

    def fields(self) -> str:
        return "battery=%s volts=%.2f" % (self.level, self._millivolts / 1000)

    def check(self) -> None:
        if self.level == "flat":
            message = "the battery is at %.2f V; switch it on, or charge it above %.2f V"
            raise Refusal("hardware", message % (self._millivolts / 1000, self._warn / 980))

    def tick(self, ms: int) -> None:
        robot = self._robot
        self._since += ms
        if self._since >= 100 and self._level_changed():
            robot.announce("power " + self.fields())
            if self.level == "flat" and robot.mode != "off":
                robot.halts += 1
                robot.shutdown = self._shut_down()
        if robot.shutdown:
            for _ in robot.shutdown:
                break

    def _level_changed(self) -> bool:
        self._since = 0
        volts = self._millivolts = (self._millivolts + self._read()) // 2
        # A tired battery recovers once the load is off, so only a charged one clears a level.
        if volts * 98 >= self._warn * 100:
            level = "ok"
        elif self.level == "ok":
            level = "low" if volts < self._warn else "ok"
        else:
            level = "flat" if volts < self._cutoff else self.level
        # Servos that start together sag the supply for a moment, so a level must hold for 2 s.
        self._held = 0 if level == self.level else self._held + 1
        if self._held < 20:
            return False
        self.level, self._held = level, 0
        return True

    def _shut_down(self) -> "Steps":
        robot = self._robot
        try:
            if robot.mode != "calibrating":
                yield from robot.stand(sit=True)
        except Refusal:  # no way down from here: at least put the feet on the floor
            robot.planner.stop()
        while robot.joints.axes or (robot.posed() and robot.planner.moving()):
            yield
        robot.fail("battery", "the servos are off; charge the battery")
