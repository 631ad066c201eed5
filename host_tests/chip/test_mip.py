"""The real `mpremote mip install` onto the emulated chip. test_flashing.py has a later flash."""

import serial

from emulator import chip, flash
from flashing import assert_the_example_works, files_on, run_module
from library import INSTALLED
from rig import ROOT


def test_on_a_new_board_the_library_and_its_example_work_alone():
    with chip.plugged_in(flash.blank()) as board:
        with serial.Serial(str(board.port), timeout=60) as port:
            assert port.read_until(b">>>").endswith(b">>>")
        run_module("mpremote", "connect", board.port, "mip", "install", "package.json", cwd=ROOT)
    files = files_on(board.flash)
    del files["boot.py"]  # MicroPython's own
    assert files == INSTALLED
    assert_the_example_works(board.flash, solver="/lib/hexapod/kinematics.py")
