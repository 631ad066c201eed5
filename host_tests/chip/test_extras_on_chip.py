"""Extra servos on the emulated ESP32, where the firmware is packed and its heap can be weighed."""

from statistics import median

import pytest

from emulator import chip, flash
from emulator.script import BOOT, CTRL_C, expect, mark, send, sleep
from rig import _read, read_robot, read_wiring, wiring_text

EXTRAS = """
[extras.head]
output = "0x40:11"
[extras.claw]
output = 13
[extras.tail]
output = "rmt:14"
"""


@pytest.mark.parametrize("frozen", [False, True], ids=["stock", "frozen"])
def test_they_move_on_each_kind_of_output_with_no_heap_and_ctrl_c_cuts_them(frozen):
    wiring = _read(read_wiring, wiring_text("esp32-pca9685", EXTRAS))
    script = BOOT + "".join(send(f"servo {each.name} angle=45 t=1") for each in wiring.extras)
    script += sleep(500) + mark("moving") + sleep(1700) + mark("there") + sleep(300)
    script += send("servo", "limits=") + CTRL_C + expect("heap with_player=") + sleep(100)
    content = flash.with_firmware(
        read_robot("default"), wiring, main=flash.HEAP_PROBE, frozen=frozen
    )
    run = chip.run(content, script, [each.output for each in wiring.extras])
    assert run.pulses_at("there") == pytest.approx([2000] * 3, abs=2.5)
    assert run.pulses_at(run.time_of("there") + 60_000) == [0] * 3
    assert "angles=45.00,45.00,45.00 limp=0,0,0" in run.console
    for stretch in ("moving", "there"):
        assert median(tick.value - 1 for tick in run.ticks_after(stretch) if tick.value) == 0
