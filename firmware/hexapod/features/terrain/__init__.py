"""The foot switches: feeling for the ground at each step, and noticing a switch that has failed."""

from hexapod.core.loop import SENSE
from hexapod.core.parse import on_or_off
from hexapod.core.table import command
from hexapod.features.terrain.contact_walker import ContactWalker, plan_contact_walk
from hexapod.features.terrain.contacts import NO_FLOOR
from hexapod.features.terrain.switches import Switches
from hexapod.kinematics import LEGS
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from hexapod.core.core import Core
    from hexapod.core.link import Link
    from hexapod.features.ground import Ground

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
        self._bad_switch: "tuple[int, bool] | None" = None  # a leg, and whether it was left open
        # `cal feet`, while it runs. It has tick(ms), which is true at its end, and interrupt().
        self.routine: "Any" = None
        open_ms = self.open_ms = self._switches.open_ms
        ground.add_contact_gait(
            lambda feet, heights, space: ContactWalker(feet, heights, open_ms, space),
            plan_contact_walk,
        )

    def switch(self, on: bool) -> None:
        self._is_on, self._bad_switch = on, None

    def interrupt(self, link: "Link | None" = None, command: str = "") -> None:
        if self.routine and command != "cal feet":
            routine, self.routine = self.routine, None
            routine.interrupt()

    def fields(self) -> str:
        closed = tuple([ms < _RELEASE_MS for ms in self._switches.open_ms])
        terrain = "off" if not self._is_on else "blind" if self._bad_switch else "on"
        return "contacts=%d,%d,%d,%d,%d,%d terrain=" % closed + terrain

    def tick(self, ms: int) -> None:
        robot, ground, level = self._robot, self._ground, self._level
        self._switches.read(ms)
        self._notice_recovery()
        if not robot.is_up():
            self.interrupt()
        if self.routine and self.routine.tick(ms):
            self.routine = None
        is_up = robot.is_up() and not self.routine
        feeling = self._is_on and is_up and not (self._bad_switch or (level and level.routine))
        walker = ground.contact_walker
        finding = None
        if walker:
            walker.contacts.trust(feeling)
            finding = walker.contacts.take_finding()
        if finding and finding.kind == NO_FLOOR:
            message = "halted ground leg %d %s: its foot found no floor"
            robot.end_walk()
            self._core.events.announce(message % (finding.leg, LEGS[finding.leg]))
        elif finding:
            self._distrust(finding.leg, finding.kind)
        is_heeded = is_up and (feeling or (level and level.is_on)) and not self._bad_switch
        airborne_ms = min(self._switches.open_ms) if is_heeded else 0
        ground.follow_contacts(feeling, airborne_ms > _RELEASE_MS)
        if airborne_ms > _UNPLUGGED_MS and level and level.attitude.still:
            self._distrust(0, "never closes, nor does any other")
        elif airborne_ms > _PICKED_UP_MS:
            robot.halt("unstable it has been picked up")
            ground.unwind(0j, ms)  # what it learnt on the way up was false

    def _notice_recovery(self) -> None:
        if self._bad_switch:
            leg, was_open = self._bad_switch
            if was_open != bool(self._switches.open_ms[leg]):
                self._bad_switch = None
                self._core.events.announce("sense feet=ok")

    def _distrust(self, leg: int, why: str) -> None:
        self._bad_switch = leg, bool(self._switches.open_ms[leg])
        if self._ground.contact_walker:
            self._ground.contact_walker.contacts.trust(False)
        message = "sense feet=faulty leg=%d the %s switch %s"
        self._core.events.announce(message % (leg, LEGS[leg], why))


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
