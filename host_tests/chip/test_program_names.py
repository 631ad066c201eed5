"""The host's lists of MicroPython's modules and default pins, held against the real image."""

import ast
import re

import pytest

from emulator import chip, flash
from hexapod_tools.board import module_names
from hexapod_tools.programs import pins
from rig import read_robot, read_wiring

PROBE = """
import os, sys, machine
help("modules")
os.mkdir("mine")
sys.path.insert(0, "mine")
ours = []
for name in %r:
    with open("mine/" + name + ".py", "w") as file:
        file.write("is_ours = 1")
    if hasattr(__import__(name), "is_ours"):
        ours.append(name)
    os.remove("mine/" + name + ".py")
print("ours", ours)
for bus in (machine.I2C(0), machine.I2C(1), machine.SPI(1), machine.SPI(2), machine.UART(2)):
    print(bus)
machine.I2C(0, scl=22, sda=21)
print("again", machine.I2C(0), "finished")
"""


@pytest.mark.parametrize("frozen", [False, True], ids=["stock", "frozen"])
def test_the_image_has_these_modules_and_default_pins(tmp_path, frozen):
    known = module_names.HIDES_A_FILE | module_names.HIDDEN_BY_A_FILE
    # This probe is not the firmware, so it has loaded no `hexapod`.
    tried = known - {"hexapod"} - (set() if frozen else {"_stock_boot"})
    (main := tmp_path / "main.py").write_text(PROBE % sorted(tried))
    robot, wiring = read_robot("default"), read_wiring("esp32-direct")
    content = flash.with_firmware(robot, wiring, main=main, frozen=frozen)
    console = chip.run(content, "? finished\n").console

    table = console[console.index("__main__") : console.index("Plus any modules")]
    listed = {word.partition("/")[0] for word in table.split()} - {"hexapod"}
    assert listed <= tried and all(name[0] == "u" and name[1:] in listed for name in tried - listed)
    ours = ast.literal_eval(re.findall(r"ours (\[.*\])", console)[0])
    assert set(ours) == module_names.HIDDEN_BY_A_FILE

    for (kind, number), defaults in pins.DEFAULT_PINS["esp32"].items():
        if (kind, number) != ("UART", 1):  # which would take the flash's pins
            shown = re.findall(rf"{kind}\((?:id=)?{number},.*", console)[0]
            assert all(re.search(rf"\b{name}={pin}\b", shown) for name, pin in defaults.items())
    assert "again I2C(0, scl=22, sda=21" in console
