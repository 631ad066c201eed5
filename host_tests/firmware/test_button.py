"""The button that starts and stops a program."""

import pytest

from rig import programs_from, wiring_text

PROGRAMS = {"march.txt": "stand\nwait\nrepeat\nwalk vy=50\nsleep 1\nend", "nap.txt": "sleep 99"}


class Button:
    def __init__(self, make_rig, pin=0, active="low"):
        table = f'[button]\npin = {pin}\nprogram = "March.txt"\nactive = "{active}"\n'
        board = wiring_text("esp32-pca9685", table)
        self.rig = make_rig(board=board, programs=programs_from(PROGRAMS))
        self._pin, self._pressed = pin, int(active == "high")

    def hold(self, pressed, seconds):
        self.rig.sim.drive(self._pin, self._pressed if pressed else 1 - self._pressed)
        self.rig.sleep(seconds)

    def press(self, seconds=0.2):
        """With a bounce at each end. Returns the program that then runs."""
        for pressed, long in ((1, 0.02), (0, 0.02), (1, seconds), (0, 0.02), (1, 0.02), (0, 0.2)):
            self.hold(pressed, long)
        return self.rig.send("status").get("program")


@pytest.mark.parametrize("pin, active", [(0, "low"), (18, "high")])
def test_it_starts_and_stops(make_rig, pin, active):
    button = Button(make_rig, pin, active)
    button.rig.sleep(1)
    assert button.rig.limp() and button.press() == "march"
    button.rig.sleep(6)
    assert button.rig.send("status")["state"] == "walking"
    button.hold(True, 0.12)
    assert button.rig.send("status")["state"] == "standing"
    button.hold(False, 1)
    assert button.rig.events() == ["evt play name=march ended=stopped"]
    button.rig.send("play nap")
    assert [button.press(), button.press()] == [None, "march"]


def test_a_glitch_a_terminal_s_dtr_or_a_press_through_boot_starts_nothing(make_rig):
    button = Button(make_rig)
    assert not button.press(0.02) and not button.press(3)
    button.hold(True, 0.1)
    button.rig.sim.reset()
    button.hold(True, 0.5)
    button.hold(False, 1)
    assert button.rig.limp() and "program" not in button.rig.send("status")
