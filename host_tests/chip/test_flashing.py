import subprocess
import sys

from emulator import chip, flash
from emulator.script import BOOT
from rig import read_wiring, wiring_text
from twin import OUTING, assert_matches_the_simulator

# The `hexapod` command, with a clock that runs slow. On a busy computer the emulator falls behind
# real time, and the command's time-outs would take that for a board that does not answer.
PATIENT_HEXAPOD = """
import time
real = time.monotonic
time.monotonic = lambda *_: real() / 5
from hexapod_tools.cli import main
main()
"""


def test_hexapod_flash_turns_a_bare_chip_into_a_robot_with_the_simulator_s_pulses(tmp_path):
    wiring = tmp_path / "no-radio.toml"
    wiring.write_text(wiring_text().replace("[bluetooth]", "[bluetooth]\nenabled = false"))
    bare = chip.run(flash.blank(), "? >>>\n").flash  # its first boot formats the file system

    with chip.plugged_in(bare) as board:
        words = ["flash", "--port", board.port, "--board", wiring]
        done = subprocess.run(
            [sys.executable, "-c", PATIENT_HEXAPOD, *words], capture_output=True, text=True
        )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "MicroPython 1." in done.stdout
    assert "answers: robot default, wiring no-radio" in done.stdout

    run = chip.run(board.flash, BOOT + OUTING, read_wiring(wiring).outputs)
    assert not [line for line in run.lines if line.startswith(("err", "evt fault"))]
    assert_matches_the_simulator(run, "esp32-direct")
