"""Connecting to a board that is slow, faulty, streaming or not running the firmware."""

import errno
import io

import pytest

from hexapod_tools.client import Client, LinkError, transports

TRACEBACK = (
    'Traceback (most recent call last):\r\n  File "main.py", line 1, in <module>\r\n'
    "ImportError: no module named 'hexapod.app'\r\n"
)


class Cable:
    """The simulator's USB link, with everything from the board `delay` seconds late."""

    def __init__(self, sim, delay=0):
        self.write, self.now, self._usb = sim.usb.write, sim.usb.now, sim.usb
        self._delay, self._on_the_way = delay, []

    def read(self):
        self._on_the_way.append((self.now() + self._delay, self._usb.read()))
        return self._on_the_way.pop(0)[1] if self._on_the_way[0][0] <= self.now() else b""

    def close(self):
        pass


class NoFirmware:
    """A board that says `text`, and then only what `answer` makes of each write."""

    def __init__(self, text, answer=lambda data: b""):
        self._output, self._answer = text.encode(), answer
        self._time, self.closed = 0, False

    def write(self, data):
        self._output += self._answer(data)

    def read(self):
        self._time += 0.02
        data, self._output = self._output[:20], self._output[20:]
        return data

    def now(self):
        return self._time

    def close(self):
        self.closed = True


@pytest.fixture
def plug_in(monkeypatch):
    return lambda link: monkeypatch.setattr(transports, "Serial", lambda *_: link)


@pytest.mark.parametrize("delay", [1.2, 2.5, 4])
def test_late_replies_are_accepted_and_stay_in_step(rig, plug_in, delay):
    plug_in(Cable(rig.sim, delay))
    robot = Client.serial("port")
    assert "version" in robot.send("info") and "state" in robot.send("status")


def test_a_stream_that_someone_left_is_ended(rig, plug_in, hexapod, tmp_path):
    rig.do("watch hz=15 points=1")
    plug_in(Cable(rig.sim))
    (script := tmp_path / "script.txt").write_text("sleep 1\nstop\n")
    assert hexapod("run", script, "--port", "port") == (0, "ok\n", "")


def test_a_fault_announced_during_the_greeting_is_passed_on(rig, plug_in):
    rig.sim.usb.from_board += b"evt fault hardware bluetooth did not start\r\n"
    plug_in(Cable(rig.sim))
    robot, lines = Client.serial("port"), []
    robot.on_line = lines.append
    robot.send("stop")
    assert lines == ["evt fault hardware bluetooth did not start", "ok"]


@pytest.mark.parametrize(
    "words", [["console"], ["run", "empty.txt"], ["calibrate", "--backup", "saved.toml"]]
)
def test_each_command_tells_of_a_fault_from_before(make_rig, plug_in, hexapod, monkeypatch, words):
    rig = make_rig(board="esp32-pca9685")
    rig.do("stand")
    rig.chip.i2c_error = errno.ETIMEDOUT
    rig.do("pose z=10")
    rig.sleep(3)
    fault = rig.events()[0].removeprefix("evt fault ")
    plug_in(Cable(rig.sim, 1.2))
    open("empty.txt", "w").close()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO()))
    told = [line for line in hexapod(*words, "--port", "port")[2].splitlines() if "fault" in line]
    assert told == [f"warning: the robot reports a fault: {fault}"]


def test_giving_up_shows_what_the_board_said(plug_in):
    noise = "".join(f"boot \x1b[2J{n}\r\n" for n in range(30))
    plug_in(board := NoFirmware("evt fault hardware the I2C bus is stuck\r\n" + noise))
    with pytest.raises(LinkError, match="(?s)does not answer.*bus is stuck.*boot ..2J29$"):
        Client.serial("port")
    assert board.closed


@pytest.mark.parametrize("before", ["", TRACEBACK + ">>> "])
@pytest.mark.parametrize("newline", [b"", b"\r\nSyntaxError: invalid syntax\r\n>>> "])
def test_a_prompt_is_named_with_the_traceback_before_it(plug_in, before, newline):
    """The prompt echoes. It is met both ignoring a bare LF, and taking that for Enter."""
    plug_in(NoFirmware(before, lambda data: data.replace(b"\n", newline)))
    with pytest.raises(LinkError, match="at MicroPython's >>> prompt") as failure:
        Client.serial("port")
    assert ("ImportError" in str(failure.value)) == bool(before)
    assert "SyntaxError" not in str(failure.value)
