"""The wiring file's [receiver], and what the tools make of it."""

import re
from pathlib import Path

import pytest

from hexapod_tools import files
from hexapod_tools.errors import FileError
from hexapod_tools.programs import pins
from rig import ROOT, _read, programs_from, read_robot, read_wiring, wiring_text
from transmitter import receiver_text

SAMPLE = ROOT / "host_tests/formats/1/wiring-receiver.toml"
HEAD = '\n[extras.head]\noutput = "0x40:9"'


def without_uart(text):
    return re.sub(r"(?s)\[uart\].*?\n\n", "", text)


def test_the_released_format_opens():
    wiring = read_wiring(SAMPLE)
    assert files.settings(read_robot("default"), wiring)["receiver"] == {
        **{"protocol": "crsf", "rx": 36, "tx": 4, "deadband_us": 50, "reverse": [4], "arm": 5},
        "controls": {"sideways": 1, "forward": 3, "height": 2, "turn": 4, "roll": 7},
        "servos": {"head": 8},
    }
    assert not wiring.warnings


@pytest.mark.parametrize(
    "name, protocol", [("i-BUS", "ibus"), ("S.Bus", "sbus"), ("SBUS2", "sbus"), ("ELRS", "crsf")]
)
def test_a_protocol_may_be_written_as_its_maker_does(name, protocol):
    assert _read(read_wiring, receiver_text(name)).file.receiver.protocol == protocol


@pytest.mark.parametrize(
    "text, words",
    [
        (receiver_text("dsm"), "protocol: should be 'ibus', 'sbus' or 'crsf'"),
        (receiver_text("PPM"), "PPM cannot be read; set the receiver to"),
        (wiring_text(extra='[receiver]\nprotocol = "ibus"'), "receiver.rx: is missing"),
        (receiver_text().replace("rx = 36", "rx = 35"), "twice: for uart rx and receiver rx"),
        (receiver_text().replace("rx = 36", "rx = 9"), "receiver.rx: GPIO 9 belongs to the flash"),
        (receiver_text(extra="tx = 39"), "receiver.tx: GPIO 39 is input-only"),
        (receiver_text(extra="tx = 14"), "receiver.tx: GPIO 14 is used twice"),
        (receiver_text(extra="tx = -1"), "receiver.tx: the esp32 has no GPIO -1"),
        (receiver_text("ibus", "roll = 15"), "roll: ibus has channels 1 to 14, not 15"),
        (receiver_text(extra="roll = 3"), "roll: channel 3 is for height by default; give height"),
        (receiver_text(extra="forward = 5"), "is for arm by default; give arm another$"),
        (receiver_text(extra="arm = 0"), "arm: needs a channel"),
        (receiver_text(extra="forwards = 7"), "did you mean forward"),
        (receiver_text(extra="deadband = 0.05"), "is in percent; write 5 "),
        (receiver_text(extra="deadband = 60"), "deadband: should be less than or equal to 50"),
        (receiver_text(extra="reverse = [7]"), "reverse: nothing is on channel 7"),
        (receiver_text(extra='reverse = ["turn"]'), "should list channels by number"),
        (receiver_text(extra="servos = {head = 7}"), r"servos.head: .* add an \[extras.head\]"),
        (receiver_text("crsf", "servos.hed = 7" + HEAD, "esp32-pca9685"), "did you mean head"),
        (receiver_text("crsf", "servos.head = 0" + HEAD, "esp32-pca9685"), "1 to 16, not 0"),
        (
            without_uart(receiver_text(extra='[power]\npin = 12\nactive = "high"')).replace(
                "rx = 36", "rx = 0"
            ),
            "receiver: its UART needs one more pin",
        ),
    ],
    ids=lambda each: "wiring" if "\n" in each else None,
)
def test_a_mistake_is_named(text, words):
    with pytest.raises(FileError, match=words):
        _read(read_wiring, text)


@pytest.mark.parametrize(
    "text, pin, owner",
    [
        (receiver_text(), 12, "uart tx"),
        (without_uart(receiver_text(board="esp32-pca9685")), 22, "i2c scl"),
        (without_uart(receiver_text()), 12, "receiver's unused tx"),
        (receiver_text(extra="tx = 0"), 0, "receiver's unused tx"),
    ],
    ids=["uart", "i2c", "free", "named"],
)
def test_the_uart_s_tx_is_a_pin_that_rests_high_or_is_free(text, pin, owner):
    wiring = _read(read_wiring, text)
    assert wiring.receiver_tx == pin and not wiring.warnings
    assert [use.what for use in wiring.uses if use.place == f"GPIO {pin}"] == [owner]


@pytest.mark.parametrize("pin", [0, 2, 12])
def test_a_receiver_on_a_strapping_pin_draws_a_warning(pin):
    text = receiver_text("sbus", board="esp32-pca9685").replace("rx = 36", f"rx = {pin}")
    (warning,) = _read(read_wiring, text).warnings
    assert "pulls it both ways, so use another pin" in warning


@pytest.mark.parametrize(
    "code, text, words",
    [
        ("Pin(36, Pin.IN, Pin.PULL_DOWN)", receiver_text(), "GPIO 36 from the receiver rx"),
        ("UART(1, tx=0, rx=39)", receiver_text(), "from the [receiver] link; no UART is free"),
        ("UART(1, tx=0, rx=39)", without_uart(receiver_text()), "link; use UART(2)"),
        ("Pin(12, Pin.OUT)", without_uart(receiver_text()), "from the receiver's unused tx"),
    ],
    ids=["rx", "no uart", "the other uart", "tx"],
)
def test_a_program_that_takes_its_pins_or_its_uart_is_warned_of(code, text, words):
    source = f"from machine import UART, Pin\n{code}\nasync def main(robot): pass"
    ((_, _, problem),) = pins.clashes(
        programs_from({"a.py": source}).values, _read(read_wiring, text)
    )
    assert words in problem


def test_wiring_and_check_show_the_channels(hexapod):
    status, out, _ = hexapod("wiring", "--board", SAMPLE)
    assert status == 0 and re.search("receiver rx .* GPIO 36", out)
    assert re.search("4 .* turn .* reversed: turns", out) and re.search("8 .* servos.head", out)
    Path("ibus.toml").write_text(receiver_text("ibus"))
    status, out, _ = hexapod("check", "--board", "ibus.toml")
    assert status == 0 and "needs its own failsafe set" in " ".join(out.split())
