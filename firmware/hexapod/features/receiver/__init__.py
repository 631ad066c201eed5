"""Driving by radio control: when the sticks count. links/receiver reads their channels.

Nothing moves until the arming switch has been seen low and then high. Whatever stops the robot
behind the driver's back disarms it, and the switch must be seen low again.
"""

from hexapod.commands.replies import listed
from hexapod.core.loop import RECEIVE, TRANSMIT, Job
from hexapod.core.parse import on_or_off
from hexapod.core.table import command, unload
from hexapod.features.receiver.controls import Aiming, Posing, Walking
from hexapod.features.receiver.stick import FULL, Stick
from hexapod.kinematics import Refusal
from hexapod.native import const
from hexapod.robot import FLAT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from hexapod.core.core import Core
    from hexapod.core.link import Link
    from hexapod.links.receiver.link import Receiver

# The states, in the order in which they follow.
_LOCKED = const(0)  # the switch has yet to be seen low
_READY = const(1)
_TO_STAND = const(2)  # it is armed from here on. This waits for a tick that has the time
_RISING = const(3)
_DRIVING = const(4)
_TO_SIT = const(5)

# The switch's sides. A third position, between them, changes nothing.
_LOW = const(-1)
_HIGH = const(1)
_SURE_READINGS = const(2)  # in a row, as SBUS lets a damaged frame through


class RadioControl:
    # once
    def __init__(self, wiring: dict, core: "Core", link: "Receiver") -> None:
        self._core, self._link, self._protocol = core, link, wiring["protocol"]
        reverse, deadband_us = wiring["reverse"], wiring["deadband_us"]
        self._switch = Stick(wiring["arm"], wiring["arm"] in reverse, 0)
        self._named = {
            name: Stick(channel, channel in reverse, 0 if name == "gait" else deadband_us)
            for name, channel in wiring["controls"].items()
        }
        knobs = {name: Stick(n, n in reverse, 0) for name, n in wiring["servos"].items()}
        self._sticks = [self._switch] + list(self._named.values()) + list(knobs.values())
        self._walking = Walking(self._named, core, link)
        self._controls: "list[Any]" = [self._walking, Posing(self._named, core, link)]
        if knobs:
            self._controls.append(Aiming(knobs, core))
        self._state, self._side, self._readings = _LOCKED, 0, 0
        self._is_on, self._had_signal, self._was_armed = True, False, False
        self._fault = core.robot.fault  # the last that has been heeded
        self._refusal = ""  # the last, for `receiver` to show
        self._posture_job, self._has_acted = Job(0), False

    def tick(self, ms: int) -> None:
        link = self._link
        if not (link.has_signal and self._is_on) or self._is_robot_down():
            self._disarm()
        if self._state in (_TO_STAND, _TO_SIT):
            if self._core.offer(self._posture_job, RadioControl._stand_or_sit, self):
                return  # planning that has taken most of this tick
        if link.has_signal and not link.age_ms:
            for stick in self._sticks:
                stick.follow(link.channels)
            self._follow_switch()
        if self._state == _RISING and not self._core.robot.moving():
            self._state = _DRIVING
            for control in self._controls:
                control.start()
        if self._state == _DRIVING:
            self._drive()
        is_armed = self._is_armed()
        if link.has_signal != self._had_signal or is_armed != self._was_armed:
            self._had_signal, self._was_armed = link.has_signal, is_armed
            self._core.events.announce("receiver " + self._condition())

    # Arming.

    def _is_armed(self) -> bool:
        return _TO_STAND <= self._state <= _DRIVING

    def _is_robot_down(self) -> bool:
        """By a new fault or a flat battery, or because its joints are being set directly."""
        robot = self._core.robot
        has_failed = robot.fault and robot.fault is not self._fault
        self._fault = robot.fault
        is_left = self._state in (_RISING, _DRIVING) and not robot.posed()
        return bool(has_failed or is_left or robot.state == FLAT)

    def _disarm(self) -> None:
        self._state, self._readings = _LOCKED, 0
        self._walking.end()

    def _switch_side(self) -> int:
        position = self._switch.position
        return _HIGH if position > FULL // 2 else _LOW if position < -FULL // 2 else 0

    def _follow_switch(self) -> None:
        side = self._switch_side()
        if side != self._side:
            self._side, self._readings = side, 0
        if self._readings < _SURE_READINGS:
            self._readings += 1
            if self._readings == _SURE_READINGS:
                self._switched_to(side)

    def _switched_to(self, side: int) -> None:
        if side == _HIGH and self._state in (_READY, _TO_SIT):
            self._state = _TO_STAND
        elif side == _LOW and self._state in (_LOCKED, _TO_STAND):
            self._state = _READY
        elif side == _LOW and self._is_armed():
            self._walking.end()
            self._state = _TO_SIT

    def _stand_or_sit(self) -> None:
        sit = self._state == _TO_SIT
        self._disarm()  # as it stays if this fails
        try:
            unload()  # calibrating is over, and moving needs the RAM
            self._core.robot.stand(sit)
        except Refusal as refusal:
            return self._note(refusal)
        self._core.take_over(self._link, "sit" if sit else "stand")
        self._state, self._refusal = _READY if sit else _RISING, ""
        for stick in self._sticks:
            stick.rest()

    def give_way(self, link: "Link | None", command: str) -> None:
        """Another link has moved the robot. A stick must move afresh to take it back."""
        if link is self._link:
            return
        if command in ("stop", "off"):
            self._disarm()
        elif self._state == _RISING:
            self._state = _DRIVING
        if command != "pose":  # which a walk can go on beside
            self._walking.end()
            for stick in self._sticks:
                stick.rest()

    def turn(self, on: bool) -> None:
        self._is_on = on
        if not on:
            self._disarm()

    # Driving.

    def _drive(self) -> None:
        """A control that has acted goes last. The next tick is left for other work."""
        controls, due = self._controls, None
        for control in controls:
            if control.is_due() and not due:
                due = control
        if self._has_acted:
            self._has_acted = False
        elif due and self._core.offer(due.job, self._act, due):
            self._has_acted = True
            controls.append(controls.pop(controls.index(due)))

    def _act(self, control: "Any") -> None:
        try:
            control.act()
        except Refusal as refusal:
            self._note(refusal)

    def _note(self, refusal: Refusal) -> None:
        self._refusal = "%s %s" % (refusal.code, refusal)

    # Telling.

    def _condition(self) -> str:
        return "signal=%s armed=%d" % (self._link.signal(), self._is_armed())

    def describe(self, link: "Link") -> str:
        if self._refusal:
            link.send("# the robot last refused: " + self._refusal)
        shares = [
            "%s=%d" % (name, stick.position * 100 / FULL)
            for name, stick in sorted(self._named.items())
            if name != "gait"
        ]
        return "%s switch=%s %s gait=%s on=%d protocol=%s channels=%s" % (
            self._condition(),
            ("low", "middle", "high")[self._switch_side() - _LOW],
            " ".join(shares),
            self._walking.gait().name,
            self._is_on,
            self._protocol,
            listed(self._link.channels, "%d,"),
        )


@command("receiver", ("[ON|OFF]", None))
def receiver(core: "Core", link: "Link", values: dict) -> str:
    """Show the radio-control receiver's signal and channels.

    receiver off keeps it disarmed, so that every switch can be tried. receiver on ends that.
    """
    radio, words = core.features["receiver"], values["[ON|OFF]"]
    if not radio:
        raise Refusal("hardware", "the receiver did not start")
    if words:
        radio.turn(on_or_off("receiver", " ".join(words)))
    return radio.describe(link)


# once
def load(settings: dict, core: "Core") -> "RadioControl | None":
    for link in core.links:
        if link.name == "receiver":
            radio = RadioControl(settings["receiver"], core, link)
            core.add_task(RECEIVE, "receiver", radio.tick)
            core.add_task(TRANSMIT, "receiver", core.collect_early)  # or a stick would wait for one
            core.on_takeover.append(radio.give_way)
            return radio
