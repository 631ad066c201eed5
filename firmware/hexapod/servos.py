"""From joint angles to pulses, within each servo's range and speed."""

from math import trunc

from hexapod import drivers, storage
from hexapod.kinematics import Refusal


def _shared(values: list) -> list:
    """Most joints are alike; keeping one copy of each value saves RAM."""
    return [values[values.index(value)] for value in values]


class Servos:
    def __init__(self, settings: dict) -> None:
        # Each joint: low and high limit, pulse at each end, travel, speed, direction, horn.
        self.joints = _shared(settings["joints"])
        self._driver_of = drivers.make(settings)
        # LEDC, the finest, goes first: no I2C transfer may shift its writes closer than a tick.
        self._drivers = sorted(set(self._driver_of), key=lambda driver: driver.resolution)
        self._switch = None
        if settings.get("power"):
            from hexapod.drivers.switch import Switch

            self._switch = Switch(settings["power"])
        self.pulses = [0] * 18  # ns; 0 is limp
        self._spare = [0] * 18  # those of the tick before
        self._errors = self._skip = 0
        self.load_calibration()

    def factory(self) -> "list[tuple]":
        """(trim, direction, scale) of each joint, before any calibration."""
        return [(0, joint[6], 1) for joint in self.joints]

    def load_calibration(self) -> None:
        """Use the saved calibration. `damage` says what is wrong with a file that cannot be."""
        self.damage, self.saved, self.bad_file = "", True, False
        try:
            data = storage.load("calibration.json")
            self.calibrate([tuple(joint) for joint in data["joints"]] if data else self.factory())
        except (ValueError, KeyError, TypeError, IndexError, Refusal) as error:
            self.calibrate(self.factory())
            self.damage, self.bad_file = str(error), True

    def calibrate(self, calibration: "list[tuple]") -> None:
        """Work out each joint's pulses, and its `limits` and `speeds` as the servo narrows them."""
        maps, limits, speeds = [], [], []
        for i, (low, high, shortest, longest, travel, speed, _, horn) in enumerate(self.joints):
            trim, direction, scale = calibration[i]
            low = max(low, horn - (travel / 2 + trim) / scale)
            high = min(high, horn + (travel / 2 - trim) / scale)
            if not low < high:
                raise Refusal("limit", "that leaves a joint no travel", i // 3)
            per_degree = direction * (longest - shortest) * 1000 / travel
            gain = per_degree * scale
            zero = (shortest + longest) * 500 + per_degree * trim - gain * horn
            first, last = sorted((zero + gain * low, zero + gain * high))
            # The driver rounds each pulse, which must not take it past a limit or the speed.
            grain = self._driver_of[i].resolution
            step = abs(gain) * speed / 50
            step = int(max(step - grain, step / 2))
            maps.append((gain, zero, int(first) + grain // 2 + 9, int(last) - grain // 2 - 9, step))
            limits.append((low, high))
            speeds.append(step * 50 / abs(gain))
        self.calibration, self._maps = _shared(calibration), _shared(maps)
        self.limits, self.speeds = _shared(limits), _shared(speeds)

    def angle(self, joint: int) -> float:
        """The angle that a joint's present pulse means."""
        return (self.pulses[joint] - self._maps[joint][1]) / self._maps[joint][0]

    def speed(self, joint: int) -> float:
        """Degrees a second, over the last tick in which anything moved."""
        now, before = self.pulses[joint], self._spare[joint]
        return (now - before) * 50 / self._maps[joint][0] if now and before else 0

    def start(self) -> None:
        """Set the drivers up, limp, or refuse with what is missing."""
        self.off()
        missing = None
        for driver in self._drivers:  # try them all: a chip that is skipped would go on pulsing
            try:
                driver.start()
            except Refusal as error:
                missing = error
        self._errors = self._skip = 0
        if missing:
            raise missing

    def wake(self, joint: int, angle: float) -> None:
        gain, zero, first, last, _ = self._maps[joint]
        self.pulses[joint] = min(max(int(gain * angle + zero), first), last)
        if self._switch:
            self._switch.set(True)

    def off(self) -> None:
        self.pulses, self._spare = [0] * 18, [0] * 18
        if self._switch:
            self._switch.set(False)

    def cut(self) -> None:
        """End every pulse before returning, as the firmware ends."""
        self.off()
        for driver in self._drivers * 2:  # a write can be lost
            try:
                driver.cut()
            except Exception:  # the other drivers must still have their turn
                pass

    def updates_a_second(self) -> int:
        return 50 // max([driver.ticks_a_write for driver in self._drivers])

    # native
    def aim(self, angles: "list[float]") -> float:
        """Move the live joints toward `angles`. If one tick is too short, the ticks needed."""
        if self._errors:  # the last pulses have yet to arrive, so the next would be a jump
            return 2
        old, new, ticks, i = self.pulses, self._spare, 0, 0
        for gain, zero, first, last, step in self._maps:
            pulse = was = old[i]
            if was:
                pulse = trunc(gain * angles[i] + zero)
                if not first <= pulse <= last:
                    pulse = first if pulse < first else last
                if pulse - was > step or was - pulse > step:
                    ticks = max(ticks, abs(pulse - was) / step)
            new[i] = pulse
            i += 1
        if ticks:  # all go the same share of their way, which keeps the feet together
            for i in range(18):
                new[i] = old[i] + int((new[i] - old[i]) / ticks)
        self.pulses, self._spare = new, old
        return ticks

    def write(self, ms: int) -> None:
        """Send the pulses. A third failed tick in a row is a refusal; one may be a glitch."""
        if self._skip > 0:
            self._skip -= ms
            return
        failure = None
        for driver in self._drivers:
            try:
                driver.write(self.pulses)
            except OSError as error:
                failure = error
        if not failure:
            self._errors = 0
            return
        self._errors += 1
        if self._errors == 3 and any(self.pulses):
            raise Refusal("hardware", str(failure))
        if self._errors > 3:  # keep trying to cut the pulses, now and then
            self._skip = 500
