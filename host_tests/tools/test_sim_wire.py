"""`hexapod sim --wire`, with a real serial client."""

import subprocess
import sys
from pathlib import Path

import pytest
import serial

from emulator import radio
from transmitter import receiver_text


@pytest.mark.parametrize(
    "options, words",
    [
        (["14"], "GPIO 14 belongs to the right-middle coxa"),
        (["7"], "GPIO 7 belongs to the flash"),
        (["99"], "the esp32 has no GPIO 99"),
        (["rx"], "'rx' is not a pin"),
        (["35", "--script", "dance"], "cannot go with --wire"),
    ],
)
def test_a_wire_that_could_carry_nothing_is_refused(hexapod, options, words):
    status, _, error = hexapod("sim", "--wire", *options)
    assert status and words in error


def test_each_wire_is_a_serial_port_to_its_uart():
    Path("wiring.toml").write_text(receiver_text("ibus"))
    command = [sys.executable, "-m", "hexapod_tools", "sim", "--pty", "--http", "0"]
    command += ["--wire", "36", "--wire", "GPIO35"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as sim:
        try:
            _, usb, receiver, uart = (sim.stdout.readline() for _ in range(4))
            assert "robot's serial port" in usb and "GPIO 36" in receiver
            with (
                serial.Serial(receiver.split()[-1]) as wire,
                serial.Serial(uart.split()[-1], timeout=30) as link,
            ):
                for _ in range(200):
                    wire.write(radio.ibus(radio.sticks(forward=1777)))
                    link.write(b"receiver\n")
                    if b"channels=1500,1777," in (line := link.readline()):
                        break
                assert b"protocol=ibus channels=1500,1777," in line
        finally:
            sim.terminate()
