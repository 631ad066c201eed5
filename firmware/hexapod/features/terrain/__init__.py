"""The foot switches: feeling for the ground at each step, and noticing a switch that has failed."""

from hexapod.core.loop import SENSE
from hexapod.core.parse import on_or_off
from hexapod.core.table import command
from hexapod.features.terrain.contact_plan import plan_contact_walk
from hexapod.features.terrain.contact_walker import ContactWalker
from hexapod.features.terrain.findings import SWITCH_FAULTS
from hexapod.features.terrain.switches import Switches
from hexapod.kinematics import LEGS, Refusal
from hexapod.motion.postures import SPREAD
from hexapod.native import const
from hexapod.robot import FLAT, SITTING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from hexapod.core.core import Core
    from hexapod.core.link import Link
    from hexapod.features.ground import Ground
    from hexapod.features.terrain.findings import Finding

_RELEASE_MS = const(30)  # a switch that has been open for less may only be bouncing
_PICKED_UP_MS = const(200)  # with no switch closed
_UNPLUGGED_MS = const(3000)  # the same, while the IMU says that nobody is holding it


class Terrain:
    # once
    def __init__(self, wiring: dict, core: "Core", ground: "Ground") -> None:
        self._core, self._robot, self._ground = core, core.robot, ground
        self._level = core.features.get("level")
        self._switches = Switches(wiring)
        self._is_on = wiring["on"]
        self._doubt = ""  # what is wrong with a switch, until `terrain` is sent
        self._is_unplugged = False  # no switch has closed for a long time
        self._stance = self._robot.stance  # the last one that the feet were at rest in
        # `cal feet`, while it runs. It has tick(ms), which is true at its end, and interrupt().
        self.routine: "Any" = None
        open_ms = self.open_ms = self._switches.open_ms
        odometer = self._robot.odometer
        ground.add_contact_gait(
            lambda feet, heights, space: ContactWalker(feet, heights, open_ms, space, odometer),
            plan_contact_walk,
            self._refuse_in_doubt,
        )

    def switch(self, on: bool) -> None:
        self._is_on, self._doubt = on, ""
        self._is_unplugged = self._is_unplugged and not on
        if self._ground.contact_walker:
            self._ground.contact_walker.forget_drop()
        self.tick(0)  # a walk in this same tick is to be planned for it

    def _refuse_in_doubt(self) -> None:
        if self._doubt:
            cure = "Send cal feet to check it, then terrain on; or terrain off to walk blind"
            raise Refusal("hardware", "%s. %s" % (self._doubt, cure))

    def run(self, routine: "Any") -> None:
        self.routine = routine

    def interrupt(self, link: "Link | None" = None, command: str = "") -> None:
        if self.routine and command != "cal feet":
            routine, self.routine = self.routine, None
            routine.interrupt()

    def fields(self) -> str:
        values: list = [ms < _RELEASE_MS for ms in self._switches.open_ms]
        values.append("off" if not self._is_on else "blind" if self._doubt else "on")
        return "contacts=%d,%d,%d,%d,%d,%d terrain=%s" % tuple(values)

    def tick(self, ms: int) -> None:
        robot, ground = self._robot, self._ground
        self._switches.read(ms)
        is_up = robot.is_up()
        if not is_up:
            self.interrupt()
        if self.routine and self.routine.tick(ms):
            self.routine = None
        if walker := ground.contact_walker:
            if finding := walker.take_finding():
                self._act_on(finding)
            elif not walker.stepping:
                self._stance = robot.body.posture.stance
        airborne_ms = self._notice_air(is_up and not self.routine, ms)
        feet_down = self.open_ms.count(0)
        ground.follow_contacts(self._is_feeling(), is_up, airborne_ms > _RELEASE_MS, feet_down)

    def _is_feeling(self) -> bool:
        """Every step is felt for, but for these reasons."""
        if not self._is_on or self._doubt:
            return False
        if self.routine or (self._level and self._level.routine):  # it takes no step meanwhile
            return False
        return self._robot.state != FLAT  # it has to get down, whatever is there

    def _act_on(self, finding: "Finding") -> None:
        robot, (kind, leg) = self._robot, finding
        if kind in SWITCH_FAULTS:
            self._distrust(leg, kind)
            return
        robot.end_walk()
        self._core.events.announce("halted ground leg %d %s: %s" % (leg, LEGS[leg], kind))
        if robot.body.posture.stance is not self._stance:
            self._turn_back()

    def _turn_back(self) -> None:
        """The feet cannot reach the stance that they were stepping to, so keep the last."""
        robot = self._robot
        was_sitting = robot.state == SITTING
        robot.stop()
        try:
            if was_sitting:
                robot.stand()
            elif self._stance.form != SPREAD:
                robot.change_stance(self._stance)
        except Refusal:
            pass  # it stays as it is, on the feet that have found the ground
        self._stance = robot.body.posture.stance  # so that it does not turn back from turning back

    def _notice_air(self, is_up: bool, ms: int) -> int:
        """Returns how long no foot has touched the ground, if that matters."""
        ground, level, airborne_ms = self._ground, self._level, min(self.open_ms)
        if self._is_unplugged and not airborne_ms:
            self._is_unplugged = False
            if not self._doubt:
                self._core.events.announce("sense feet=ok")
        is_wanted = self._is_on or (level and level.is_on)
        if self._doubt or self._is_unplugged or not (is_up and is_wanted):
            return 0
        if airborne_ms > _UNPLUGGED_MS and level and level.attitude.still:
            self._is_unplugged = True
            self._distrust(0, "never closes, nor does any other")
        elif airborne_ms > _PICKED_UP_MS:
            self._robot.halt("unstable it has been picked up")
            ground.unwind(0j, ms)  # what it learnt on the way up was false
            if ground.contact_walker:
                ground.contact_walker.forget_drop()
        return airborne_ms

    def _distrust(self, leg: int, why: str) -> None:
        fault = "the %s switch %s" % (LEGS[leg], why)
        self._core.events.announce("sense feet=faulty leg=%d %s" % (leg, fault))
        if self._is_on:
            self._doubt = fault
            self._robot.halt("hardware leg %d %s: its switch %s" % (leg, LEGS[leg], why))


@command("terrain", ("ON|OFF", on_or_off))
def terrain(core: "Core", link: "Link", values: dict) -> None:
    """Feel for the ground at each step. It needs foot switches."""
    core.features["terrain"].switch(values["ON|OFF"])


# once
def load(settings: dict, core: "Core") -> Terrain:
    feature = Terrain(settings["feet"], core, core.load_feature("ground", settings))
    core.add_task(SENSE, "senses", feature.tick)
    core.status_fields.append(feature.fields)
    core.activities.append(lambda link: bool(feature.routine))
    core.on_takeover.append(feature.interrupt)
    return feature
