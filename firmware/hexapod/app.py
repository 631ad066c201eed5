"""Start-up: builds the core and its links, has the robot assembled, and runs the loop."""

import machine
from micropython import kbd_intr

from hexapod import __frozen__, __version__
from hexapod.core import heap, storage
from hexapod.core.core import Core
from hexapod.core.events import traceback_of
from hexapod.core.table import on_demand
from hexapod.kinematics import Refusal
from hexapod.links.usb import Usb
from hexapod.native import const, import_module

_FASTEST_HZ = const(240000000)
_CTRL_C = const(3)


def _read_settings() -> dict:
    try:
        settings = storage.load("settings.json")
        if settings:
            return settings
        raise ValueError("it is missing")
    except ValueError as error:
        raise Refusal("config", "settings.json is unusable: %s. Flash the robot again" % error)


class App(Core):
    # once
    def __init__(self) -> None:
        machine.freq(_FASTEST_HZ)
        super().__init__()
        on_demand("core.help", "help")
        self.links.append(Usb())
        greeting = "# hexapod %s: the servos are limp. Try help, or stand" % __version__
        self.links[0].send(greeting)
        try:
            self._assemble(greeting)
        except Refusal as refusal:
            self.problem = refusal
        except MemoryError:
            cure = "See docs/troubleshooting.md"
            self.problem = Refusal(
                "config", "this wiring needs more RAM than the board has. " + cure
            )
        except Exception as error:
            self.problem = Refusal("state", "start-up failed: " + self.events.explain(error))
        if self.problem:
            name = "config" if self.problem.code == "config" else "internal"
            self.events.announce("fault %s %s" % (name, self.problem))
        self.end_start_up("wifi" in [link.name for link in self.links])

    # once
    def _assemble(self, greeting: str) -> None:
        self.keep_heap_compact(True)
        settings = _read_settings()
        link_fault = self._start_links(settings, greeting)
        is_tight = any([settings.get(key) for key in ("imu", "feet", "wifi")])
        has_radio = bool(settings.get("bluetooth") or settings.get("wifi"))
        has_pins = any([device in ("pwm", "rmt") for device, _ in settings["outputs"]])
        settings.clear()  # read again below: loading the code needs all the room that there is
        self.keep_heap_compact(False)  # no collection may fall within `claim`
        if not __frozen__:  # that image starts with a heap that is large enough
            self._placeholder = heap.claim(is_tight, has_radio, has_pins)
        self.keep_heap_compact(True)
        from hexapod.assembly import assemble

        assemble(_read_settings(), self, link_fault)

    # once
    def _start_links(self, settings: dict, greeting: str) -> str:
        """Returns the fault of any that does not start."""
        fault = ""
        # Modules of links/, each for the setting that its name starts with. A radio goes first: it
        # needs RAM from the pool that Python's heap grows into. A receiver borrows the UART's pin.
        for module in "bluetooth.link wifi.link receiver.link uart button".split():
            name = module.split(".")[0]
            try:
                if settings.get(name):
                    self.links.append(import_module("links." + module).load(settings, self))
                    if name == "uart":  # a radio has nobody to greet yet
                        self.links[-1].send(greeting)
            except Exception as error:
                fault = "hardware %s did not start: %s" % (name, self.events.explain(error))
                self.events.announce("fault " + fault)
        return fault

    def task_failed(self, part: str, error: Exception) -> None:
        """Only an error of the servos cuts the pulses. One of the motion holds them as they are."""
        robot = self.robot
        if part == "motion":
            self.make_room(error)
            if self.events.is_news(part, error) or robot.moving():
                robot.freeze()
                robot.note_fault("internal", self.events.explain(error))
        elif part != "servos" or isinstance(error, MemoryError):  # the next tick tries again
            super().task_failed(part, error)
        elif isinstance(error, Refusal):
            robot.fail(error.code, str(error))
        elif self.events.is_news(part, error) or any(robot.servos.all_pulses):
            robot.fail("internal", self.events.explain(error))

    def loop(self) -> None:
        try:
            super().loop()
        finally:
            kbd_intr(-1)  # a second Ctrl-C must not cut the clean-up short
            try:
                self.shut_down()
            except KeyboardInterrupt:  # one that was already on its way
                self.shut_down()
            kbd_intr(_CTRL_C)
            self.take_over(None, "off")  # a program gives the prompt its `print` back

    def shut_down(self) -> None:
        super().shut_down()
        if self.robot:
            self.robot.servos.cut()


def run() -> None:
    try:
        App().loop()
    except Exception as error:  # MicroPython's own traceback would have the packed file's lines
        print(import_module("core.tracing").explain(traceback_of(error), None))
