"""Frozen code on the emulated chip means what its source says, and nothing hides it."""

import pytest

from emulator import chip, flash, parts
from emulator.script import BOOT, CTRL_C, CTRL_D, expect, send
from hexapod_tools.image.modules import compile_frozen
from hexapod_tools.image.patch import freeze
from rig import read_robot, read_wiring

EVERY_KIND = """
CONSTANTS = (
    ..., None, True, False, (), (1, (2.5, "é")), 1e39, -1e39, 1e-50, -0.0, 0.1, 2j,
    2**30 - 1, 2**30, -2**30, -2**30 - 1, 2**16 * 65535, 10**30, -10**30,
    "", "a\\0b", "append", b"", b"\\0\\xff", "a name of ours", "too long to be made into a name",
)
def counter(start, *, step=2):
    def advance():
        nonlocal start
        start += step
        return start
    while True:
        yield advance()
# viper
def viper_with_objects(a: object) -> object:
    return [each + each for each in (a, 2.5)], "text"
# viper
def viper(data: object) -> int:
    table = ptr8(b"\\x05\\x07")
    return ptr8(data)[0] + table[1]
class Thing:
    def __repr__(self):
        return "thing"
def fail():
    raise ValueError
print("answer", CONSTANTS, Thing())
print("answer", [each[:1] + each[1:] in {each: 1} for each in CONSTANTS[-7:]])
print("answer", next(counter(1, step=4)), viper_with_objects(2), viper(b"\\x01"))
import sys
try:
    fail()
except ValueError as error:
    sys.print_exception(error)
"""


def test_every_kind_of_constant_and_function_is_the_same_frozen_as_from_a_file(tmp_path):
    compiled = compile_frozen(EVERY_KIND, "kinds.py")
    script = expect(">>>") + send("import kinds", "ValueError") + expect(">>>")

    def answers(content):
        lines = chip.run(content, script, bootloader=1).lines
        return [line for line in lines if line.startswith(("answer", '  File "kinds'))]

    frozen = answers(flash.with_image(freeze(parts.image(), {"kinds.py": compiled})))
    (tmp_path / "kinds.mpy").write_bytes(compiled)
    assert len(frozen) == 5 and frozen == answers(flash.with_tree(tmp_path))


def test_the_bootloader_rejects_a_flipped_bit():
    image = bytearray(flash.frozen_image())
    image[-50_000] ^= 1
    with pytest.raises(parts.EmulatorError, match="Checksum failed"):
        chip.run(flash.with_image(bytes(image)), expect(">>>"), bootloader=1, ms=2000)


def test_no_file_hides_the_frozen_firmware_after_any_kind_of_reset():
    robot, wiring = read_robot("default"), read_wiring("esp32-direct")
    content = flash.with_firmware(robot, wiring, main=None, frozen=True)
    disk = flash.file_system(content)
    for name in (
        "hexapod.py",
        "hexapod/__init__.py",
        "hexapod/app.py",
        "hexapod/assembly.py",
    ):
        with disk.open(name, "w") as file:
            file.write("raise SystemExit")
    ask = BOOT + send("info", "frozen=1") + send("cal show")
    script = ask + CTRL_C + expect(">>>") + CTRL_D + expect("soft reboot") + ask
    run = chip.run(flash.with_files(content, disk), script, bootloader=1, ms=10_000)
    assert run.console.count("frozen=1") == 2
