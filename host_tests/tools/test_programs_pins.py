"""The warnings for a program that takes one of the robot's pins."""

import re
from pathlib import Path

import pytest

from hexapod_tools import paths
from hexapod_tools.cli.options import find_programs
from hexapod_tools.programs import pins
from rig import _read, programs_from, read_wiring, wiring_text

IMPORTS = "from machine import ADC, I2C, PWM, SPI, UART, Pin, Signal, SoftI2C\n"
MAIN = "\nasync def main(robot): pass\n"
HELPERS = {
    "mine.py": "LED = 14\nPINS = (0, 13)\ndef input(): pass",
    "lib/board.py": "from .deep import BUZZER as BEEP",
    "lib.py": "x = y()[0]\nx()",  # which the folder hides
    "lib/__init__.py": "from . import deep",
    "lib/deep.py": "BUZZER = 27",
}
DIRECT = read_wiring("esp32-direct")
SENSES = _read(
    read_wiring,
    wiring_text("esp32-pca9685").split("[uart]")[0].split("[i2c]")[0]
    + """
[i2c]
sda = 21
scl = 22
[feet]
pins = [13, 14, 25, 26, 27, 32]
[power]
pin = 4
active = "high"
[battery]
pin = 34
ratio = 4.3
warn = 7.0
cutoff = 6.6
""",
)


def clashes(code, wiring):
    programs = programs_from(HELPERS | {"a.py": IMPORTS + code + MAIN})
    return [text for _, _, text in pins.clashes(programs.values, wiring)]


def taken(code, wiring=DIRECT):
    return sorted(int(re.findall(r"GPIO (\d+)", text)[0]) for text in clashes(code, wiring))


@pytest.mark.parametrize(
    "code, numbers",
    [
        ("PWM(Pin(14))", [14]),
        ("PWM(14, freq=50)", [14]),
        ("Pin(14, Pin.IN)", [14]),
        ("Pin(id=15, mode=Pin.OUT)", [15]),
        ("Pin(6, Pin.OUT), Pin(1, Pin.OUT)", [1, 6]),
        ("Signal(Pin(2, Pin.OUT), invert=True).on()", [2]),
        ("Signal(2, Pin.OUT)", [2]),
        ("p = Pin(2)\np.init(Pin.OUT)", [2]),
        ("LED: int = 2\ndef f(): Pin(LED, Pin.OUT)", [2]),
        ("from micropython import const as c\nA, B = c(0), c(4)\nPWM(B)", [4]),
        ("import machine as m\nm.PWM(m.Pin(4))", [4]),
        ("from umachine import Pin as P\nP(4, P.OUT)", [4]),
        ("from neopixel import *\nNeoPixel(Pin(4), 8)", [4]),
        ("import dht\ndht.DHT22(Pin(4))", [4]),
        ("import esp32\nesp32.RMT(0, pin=Pin(4))", [4]),
        ("for n in [0, 4, 5]: Pin(n, Pin.OUT)", [4, 5]),
        ("for i, n in enumerate((0, 4)): Pin(n, Pin.OUT)", [4]),
        ("for n, duty in [(4, 13)]: PWM(n, duty=duty)", [4]),
        ("[PWM(p) for p in [Pin(n) for n in range(4, 6)]]", [4, 5]),
        ("T = {'a': 4, 'b': 5}\nPWM(T['b'])", [5]),
        ("for k, n in {'a': 4}.items(): PWM(n)", [4]),
        ("import mine\nPWM(mine.LED)", [14]),
        ("from mine import *\nPWM(PINS[1])", [13]),
        ("from lib.board import BEEP\nPWM(BEEP)", [27]),
        ("import lib.board\nPWM(lib.board.BEEP)", [27]),
        ("import lib\nPWM(lib.deep.BUZZER)", [27]),
        ("def beep(n, m=5): PWM(n), PWM(m)\nbeep(4)", [4, 5]),
        ("class S:\n def __init__(self, n): self.p = Pin(n)\n def f(self): PWM(self.p)\nS(4)", [4]),
        ("all = []\nall.append(Pin(4))", [4]),
        ("I2C(0)", [18, 19]),
        ("I2C(1, scl=Pin(0))", [26]),
        ("UART(1, 9600)", [9, 10]),
        ("UART(1, tx=0, rx=14)", [14]),
        ("u = UART(1, tx=0, rx=36)\nu.init(tx=4)", [4]),
        ("SPI(1)", [12, 13, 14]),
        ("SPI(2, sck=Pin(0), miso=None)", [23]),
        # And these take nothing.
        ("Pin(0, Pin.OUT), ADC(Pin(36)), PWM(0, freq=14), Pin(35, Pin.IN)", []),
        ("p = Pin(14)\nprint(p.value())", []),
        ("def PWM2(n): pass\nPWM2(14)", []),
        ("def f(Pin): Pin(14, 1)", []),
        ("N = 14\ndef f(N): PWM(N)\ndef g():\n N = 0\n PWM(N)", []),
        ("for n in [0]: PWM(n)\nfor n in range(30): print(n)", []),
        ("UART(1, **dict(tx=0, rx=36))", []),
        ("a = b\nb = a\nPWM(a)\np = Pin(p)\nPWM(p)", []),
        ("a0 = 0\n" + "".join(f"a{n + 1} = a{n}\n" for n in range(900)) + "PWM(a900)", []),
    ],
    ids=lambda value: str(value)[:40],
)
def test_the_usual_ways_to_name_a_pin_are_followed(code, numbers):
    assert taken(code) == numbers


@pytest.mark.parametrize(
    "code, numbers",
    [
        ("Pin(13, Pin.IN, Pin.PULL_UP).value(), ADC(Pin(34)).read_uv()", []),
        ("I2C(0), I2C(), I2C(0, scl=Pin(22), sda=Pin(21))", []),
        ("I2C(0, scl=Pin(22, Pin.OUT), sda=21)", []),
        ("Pin(13, Pin.OUT)", [13]),
        ("Pin(13, Pin.IN, Pin.PULL_DOWN)", [13]),
        ("ADC(Pin(32))", [32]),
        ("Pin(4).off()", [4]),
        ("Pin(21, Pin.IN)", [21]),
        ("I2C(1, scl=22, sda=21)", [21, 22]),
        ("SoftI2C(Pin(22), Pin(21))", [21, 22]),
        ("I2C(0, scl=18, sda=19)", [21, 22]),
    ],
)
def test_only_sharing_that_does_harm_is_warned_of(code, numbers):
    assert taken(code, SENSES) == numbers


def test_a_uart_is_judged_by_whether_the_robot_has_it_and_by_its_chip():
    assert "takes UART(2) from the [uart] link" in clashes("UART(2, tx=0, rx=36)", DIRECT)[0]
    assert "takes UART(0) from the robot's console" in clashes("UART(0)", SENSES)[0]
    assert not clashes("UART(2)", SENSES)
    no_link = re.sub(r"(?s)\[uart\].*?115200", "", wiring_text())
    assert taken("UART(2, rx=36)", _read(read_wiring, no_link)) == [17]
    assert taken("PWM(19), PWM(30)", read_wiring("esp32s3-pca9685")) == [19, 30]


def test_the_warning_has_the_place_the_owner_and_the_cure_and_the_build_goes_on(hexapod):
    Path("programs").mkdir()
    Path("programs/a.py").write_text(IMPORTS + "PWM(Pin(13))" + MAIN)
    status, _, error = hexapod("check")
    assert status == 0
    assert (
        "warning: programs/a.py: line 2: this takes GPIO 13 from the right-middle femur;"
        " use a pin that `hexapod wiring` does not list\n"
    ) in error


@pytest.mark.parametrize("board", sorted(path.stem for path in paths.WIRINGS.glob("*.toml")))
def test_the_shipped_programs_draw_no_warning(board, capsys):
    assert find_programs(None, "default", board, read_wiring(board)).names
    assert not capsys.readouterr().err


def test_a_shipped_program_is_held_to_a_wiring_that_starts_it(hexapod, monkeypatch):
    shipped = Path("shipped").absolute()
    shipped.mkdir()
    (shipped / "glow.py").write_text("import lamp" + MAIN)
    (shipped / "lamp.py").write_text(IMPORTS + "PWM(2)")
    monkeypatch.setattr(paths, "EXAMPLES", shipped)
    assert "GPIO 2 from" not in hexapod("check")[2]
    assert "GPIO 2 from" in hexapod("check", "--programs", shipped)[2]
    Path("wiring.toml").write_text(wiring_text(extra='[button]\npin = 0\nprogram = "glow"'))
    assert "lamp.py: line 2: this takes GPIO 2 from" in hexapod("check")[2]
