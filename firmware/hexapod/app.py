"""Start-up, and the 50 Hz loop."""

import gc
from time import sleep_ms, sleep_us, ticks_diff, ticks_us

import machine
from micropython import kbd_intr

from hexapod import __frozen__, __version__
from hexapod.core import heap, storage
from hexapod.core.link import Link
from hexapod.garbage import pack_heap
from hexapod.kinematics import Refusal
from hexapod.links.serial import Uart, Usb
from hexapod.native import const
from hexapod.play.shelf import Shelf
from hexapod.timing import TICK_US, timing

_FASTEST_HZ = const(240000000)
_MOST_UNSENT = const(1024)  # bytes; a link that has fallen further behind misses events
_WATCHDOG_MS = const(3000)  # longer than a write to flash, or a transfer on a stuck bus
_A_DAY_MS = const(86400000)
_CTRL_C = const(3)


class App:
    # once
    def __init__(self) -> None:
        machine.freq(_FASTEST_HZ)
        self.links: list = [Usb()]
        self.robot = None
        self._told: dict = {}  # the last error of each part
        self._greet(self.links[0])
        problem = ""
        try:
            self._assemble(storage.load("settings.json"))
        except MemoryError:
            problem = "this wiring needs more RAM than the board has. See docs/troubleshooting.md"
        except Exception as error:
            problem = "settings.json is unusable: %s. Flash the robot again" % error
        if problem:
            self.robot = None
            self.announce("fault config " + problem)
        from hexapod.commands.serving import Commands

        commands, robot = Commands(self.links, self.robot, problem), self.robot
        # The steps of a tick, each with what is done if it raises.
        self._steps: list[tuple] = [
            (self._receive, lambda error: self._tell("links", error)),
            (commands.report, lambda error: self._tell("report", error)),
            (commands.serve, lambda error: self._tell("commands", error)),
        ]
        if robot:
            # The pulses go first, so that a channel's writes are always a whole tick apart.
            self._steps.insert(0, (robot.servos.write, self._servos_failed))
            if robot.battery:
                self._steps.append((robot.mind_battery, lambda error: self._tell("battery", error)))
            if robot.reflexes:
                robot.reflexes.spent_us = commands.spent_us
                self._steps.append((robot.reflexes.tick, lambda error: self._tell("senses", error)))
            self._steps.append((robot.tick, self._motion_failed))
        self._steps.append((self._transmit, lambda error: self._tell("links", error)))
        pack_heap(False)
        gc.collect()

    # once
    def _assemble(self, settings: "dict | None") -> None:
        if not settings:
            raise ValueError("it is missing")
        link_fault = self._start_links(settings)
        senses = bool(settings.get("imu") or settings.get("feet"))
        if not __frozen__:  # that image starts with a heap that is large enough
            self._placeholder = heap.claim(senses or bool(settings.get("wifi")))
        pack_heap(True)
        # All the code goes before the robot's data, as loading it needs room to spare.
        from hexapod.commands.serving import Commands  # noqa: F401
        from hexapod.robot import Robot

        robot = self.robot = Robot(settings, self.announce)
        robot.fault = link_fault or robot.fault
        if senses:
            from hexapod.reflexes import Reflexes

            robot.reflexes = Reflexes(settings, robot, self.announce)
        shelf = robot.shelf = Shelf(settings.get("programs", ""), self.links, self.announce)
        if settings.get("button"):
            from hexapod.links.button import Button

            self.links.append(Button(settings["button"], shelf))
        if machine.reset_cause() == machine.WDT_RESET:
            blame = shelf.cut_off and "; the program %s must await more often" % shelf.cut_off
            robot.fail("watchdog", "the loop hung and the board restarted" + blame)
        try:
            robot.prepare()
        except Refusal as error:
            robot.fail(error.code, str(error))
        try:
            robot.think_ahead()
        except Refusal:  # `stand` will say why
            pass

    # once
    def _start_links(self, settings: dict) -> str:
        """Returns the fault of any that does not start."""
        fault = ""
        # A radio goes first: it needs RAM from the pool that Python's heap grows into.
        for kind in ("bluetooth", "wifi", "uart"):
            try:
                if kind == "bluetooth" and settings.get(kind):
                    from hexapod.links.bluetooth.link import Ble

                    self.links.append(Ble(settings[kind]))
                elif kind == "wifi" and settings.get(kind):
                    from hexapod.links.wifi.link import Wifi

                    self.links.append(Wifi(settings[kind]))
                elif settings.get(kind):
                    self.links.append(Uart(settings[kind]))
                    self._greet(self.links[-1])
            except Exception as error:
                fault = "hardware %s did not start: %r" % (kind, error)
                self.announce("fault " + fault)
        return fault

    def _greet(self, link: Link) -> None:
        link.send("# hexapod %s: the servos are limp. Try help, or stand" % __version__)

    def announce(self, event: str) -> None:
        for link in self.links:
            if len(link.unsent) < _MOST_UNSENT:
                link.send("evt " + event)

    def tick(self, ms: int) -> None:
        self._began = ticks_us()
        for step, on_error in self._steps:
            try:
                try:
                    step(ms)
                except Exception as error:
                    on_error(error)
            except MemoryError:  # no room even to say so
                pass

    def _is_news(self, part: str, error: Exception) -> bool:
        """An error that comes back at every tick is told once."""
        last, self._told[part] = self._told.get(part), type(error)
        return last is not type(error)

    def _tell(self, part: str, error: Exception) -> None:
        if self._is_news(part, error):
            self.announce("error %s %r" % (part, error))

    def _receive(self, ms: int) -> None:
        for link in self.links:
            try:
                link.receive(ms)
            except Exception as error:
                self._link_failed(link, error)
            if link.dropped and self.robot:
                link.dropped = False
                self.robot.link_lost(link)

    def _transmit(self, ms: int) -> None:
        for link in self.links:
            try:
                if link.unsent:
                    link.transmit(ms)
                if link.has_chores:
                    link.do_chores(self._began)
            except Exception as error:
                self._link_failed(link, error)

    def _link_failed(self, link: Link, error: Exception) -> None:
        link.distrust()
        if self.robot:  # a `stop` on this link might never be heard
            self.robot.link_lost(link)
        self._tell(link.name, error)

    def _servos_failed(self, error: Exception) -> None:
        robot = self.robot
        assert robot
        if isinstance(error, MemoryError):  # the next tick tries again
            self._tell("servos", error)
        elif isinstance(error, Refusal):
            robot.fail(error.code, str(error))
        elif self._is_news("servos", error) or any(robot.servos.pulses):
            robot.fail("internal", repr(error))

    def _motion_failed(self, error: Exception) -> None:
        robot = self.robot
        assert robot
        if robot.moving() or self._is_news("motion", error):
            robot.freeze()
            robot.note_fault("internal", repr(error))

    def loop(self) -> None:
        try:
            watchdog = machine.WDT(timeout=_WATCHDOG_MS)
            start = ticks_us()
            while True:
                # Sleep a whole tick from the last start, however late that was: no catching up.
                worked = ticks_diff(ticks_us(), start)
                timing.record(worked)
                if worked < TICK_US:
                    sleep_ms((TICK_US - worked) // 1000)
                    sleep_us(max(0, TICK_US - ticks_diff(ticks_us(), start)))
                last, start = start, ticks_us()
                watchdog.feed()
                self.tick((ticks_diff(start, last) + 500) // 1000)
        finally:
            kbd_intr(-1)  # a second Ctrl-C must not cut the clean-up short
            try:
                self._shut_down()
            except KeyboardInterrupt:  # one that was already on its way
                self._shut_down()
            kbd_intr(_CTRL_C)
            if self.robot and self.robot.shelf.player:  # the prompt needs its `print` back
                self.robot.shelf.player.end("stopped")

    def _shut_down(self) -> None:
        # The watchdog outlives Ctrl-C and cannot be stopped. A day leaves mpremote in peace.
        machine.WDT(timeout=_A_DAY_MS)
        if self.robot:
            self.robot.servos.cut()


def run() -> None:
    App().loop()
