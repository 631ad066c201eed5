import pytest

from emulator import parts

pytest.register_assert_rewrite("same_pulses")


@pytest.fixture(autouse=True)
def a_c_compiler():
    if reason := parts.missing_tool():
        pytest.skip(reason)


@pytest.fixture
def chip():
    """Boots the firmware on the emulated ESP32 and plays a script. Returns an emulator Run.

        run = chip(do("stand") + mark("up") + send("status"), board="esp32-pca9685")

    `board` is a shipped wiring's name or a file's text. Other options go to the emulator:
    `ledc=2` makes duty_ns block as under MicroPython 1.29.
    """
    from emulator import chip, flash, script
    from rig import _read, read_robot, read_wiring

    def play(
        lines,
        board="esp32-direct",
        native=True,
        programs=None,
        main=flash.TICK_PROBE,
        frozen=False,
        robot="default",
        **options,
    ):
        if "ledc" in options and not parts.addresses():
            pytest.skip("ledc= needs an address in the image, and ESP32_IMAGE is not known")
        wiring = _read(read_wiring, board)
        content = flash.with_firmware(
            _read(read_robot, robot), wiring, native, main, programs, frozen=frozen
        )
        return chip.run(content, script.BOOT + lines, wiring.outputs, **options)

    return play
