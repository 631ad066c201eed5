"""`stop` and `off` act as they arrive, on every link and behind any backlog."""

import random

import pytest

from hexapod.core import emergency, parse
from hexapod.kinematics import Refusal
from hexapod_tools.client import Client
from phones import Phone
from rig import programs_from, wifi_wiring_text, wiring_text

LINKS = ["usb", "uart", "bluetooth", "wifi"]
CANCELLED = "err state cancelled, as a stop or off came after it"
BACKLOG = 3 * b"help\n" + 4 * b"status\n"
FILES = {"walker.txt": "stand\nwait\nwalk vy=50 t=60\nwait"}


@pytest.fixture
def on_link(make_rig):
    """A standing robot, and the host's end of a link."""

    def make(link, **options):
        board = wifi_wiring_text() if link == "wifi" else wiring_text()
        rig = make_rig(board=board, programs=programs_from(FILES), **options)
        rig.do("stand")
        if link == "bluetooth":
            rig.phone(mtu=247)
        port = (
            Phone(rig) if link == "wifi" else getattr(rig.sim, link.replace("bluetooth", "phone"))
        )
        return rig, port

    return make


def closing(lines):
    return [line for line in lines if line.startswith(("ok", "err"))]


def replies(rig, port, seconds=4):
    return closing(rig.raw(b"", port, seconds))


def steps(rig, count):
    for _ in range(count):
        rig.sim.step()


@pytest.mark.parametrize("micropython", [False, True], ids=["cpython", "real"])
@pytest.mark.parametrize("link", LINKS)
def test_off_passes_a_backlog_and_cancels_its_moves_and_all_are_answered(
    on_link, link, micropython
):
    rig, port = on_link(link, micropython=micropython)
    port.write(BACKLOG + b"stand\nfk 0\nplay walker\nplay\ncal hold\ncal show\n")
    steps(rig, 2)
    assert not rig.limp()
    port.write(b"off\nstatus\n")
    steps(rig, 3)  # one to arrive, one to be written, and one for RMT's last pulse
    assert rig.limp()
    start = len(rig.history)
    got = replies(rig, port)
    assert [line[:2] for line in got[:7]] == ["ok"] * 7 and got[7::2] == [CANCELLED] * 3 + ["ok"]
    assert [line[:6] for line in got[8::2]] == ["ok p1=", "ok pro", "ok tri", "ok sta"]
    assert not any(map(any, rig.history[start:]))


@pytest.mark.parametrize("link", LINKS)
def test_a_move_after_the_stop_runs_and_one_before_it_does_not(on_link, link):
    rig, port = on_link(link)
    port.write(BACKLOG + b"pose x=20\nstop\npose y=20\n")
    assert replies(rig, port)[7:] == [CANCELLED, "ok", "ok"]
    status = rig.send("status")
    assert (status["x"], status["y"]) == (0, 20)


@pytest.mark.parametrize("link", ["uart", "bluetooth", "wifi"])
def test_a_stop_cancels_what_other_links_have_queued_and_status_counts_it_till_then(on_link, link):
    rig, port = on_link(link)
    port.write(9 * b"help\n" + b"Walk vy=50 t=60\n")
    steps(rig, 2)
    assert rig.send("status")["moving"] == 1 and rig.history[-1] == rig.history[-5]
    rig.send("stop")
    assert rig.send("status")["moving"] == 0
    assert replies(rig, port)[9:] == [CANCELLED] and rig.send("status")["state"] == "standing"


def test_a_stop_s_late_reply_does_not_stop_a_walk_that_came_after_it(on_link):
    rig, port = on_link("uart")
    port.write(9 * b"help\n" + b"stop\n")
    steps(rig, 2)
    rig.send("walk vy=50 t=60")
    assert replies(rig, port) == ["ok"] * 10 and rig.send("status")["state"] == "walking"


@pytest.mark.parametrize("link", LINKS)
def test_they_get_through_a_flood_that_overflows_the_queue(on_link, link):
    rig, port = on_link(link)
    for _ in range(300):
        port.write(b"status\n")
    port.write(b"off\n")
    arrival = {"usb": 10, "uart": 10, "bluetooth": 1, "wifi": 1}[link]  # frames, at its baud rate
    steps(rig, arrival + 2)
    assert rig.limp() and replies(rig, port, 12)[-1] == "ok"


def test_they_get_through_a_link_that_is_not_read(on_link):
    rig, port = on_link("bluetooth")
    rig.send("play walker")
    rig.sleep(1)
    rig.module("links.bluetooth.pacer").Pacer.ready = lambda _: False
    rig.raw(BACKLOG, port)
    port.write(b"stop\n")
    steps(rig, 2)
    assert rig.send("status")["state"] == "standing"
    assert "evt play name=walker ended=stopped" in rig.lines


@pytest.mark.parametrize("link", ["usb", "uart"])
def test_the_tail_of_level_off_is_not_off_but_off_after_an_overflow_is(on_link, link):
    rig, port = on_link(link)
    wire = getattr(rig.chip, link)
    full = {"usb": 259, "uart": 384}[link]
    wire.buffer(b"#" * (full - 1) + b"\n")
    steps(rig, 1)
    assert rig.raw(b"off\n", port)[0].startswith("err syntax input overflowed") and not rig.limp()
    wire.buffer(b"#" * (full - 5) + b"\nstat")
    steps(rig, 9)
    assert rig.raw(b"off\n", port)[-1] == "ok" and rig.limp()


@pytest.mark.parametrize("written", [b"Stop", b"!B41" + bytes([255 - sum(b"!B41") % 256])])
def test_an_app_with_no_line_endings_and_the_pad_stop_at_once(on_link, written):
    rig, port = on_link("bluetooth")
    rig.send("walk vy=50 t=60")
    port.write(written)
    steps(rig, 1)
    assert rig.send("status")["state"] == "standing" and replies(rig, port, 1) == ["ok"]


def test_the_scan_hears_just_the_lines_that_the_parser_reads_as_them():
    rng, heard = random.Random(0), 0
    pieces = "stop off Stop OFF s top of f level x=1 #a # . 1 _".split() + [" ", " ", "\t"]
    for _ in range(20000):
        line = "".join(rng.choices(pieces, k=rng.randint(1, 4))).encode()
        try:
            words = parse.split(line)
        except Refusal:
            words = []
        expected = {"stop": emergency.STOP, "off": emergency.OFF}.get(" ".join(words), 0)
        cut = rng.randint(0, len(line))
        state = emergency.scan(
            emergency.scan(0, line, cut), line[cut:] + b"\r", len(line) - cut + 1
        )
        assert state == expected or line.count(b".") > 1, line
        heard += bool(state)
    assert heard > 1000


@pytest.mark.parametrize("link", LINKS)
def test_status_says_whose_walk_it_is(on_link, link):
    rig, port = on_link(link)
    theirs = Client(port)
    assert "owner" not in theirs.send("status")
    theirs.send("walk vy=50")
    assert theirs.send("status")["link"] == rig.send("status")["owner"] == link
    rig.send("play walker")
    rig.sleep(2)
    assert rig.send("status")["owner"] == "program"


@pytest.mark.parametrize("seed", range(3))
def test_among_random_lines_nothing_sent_before_off_ever_wakes_it(on_link, seed):
    (rig, _), rng = on_link("bluetooth"), random.Random(seed)
    rig.calibrated = True
    ports = [rig.sim.usb, rig.sim.uart, rig.sim.phone]
    lines = b"help,status,stand,Stand.,walk vy=50,cal hold,play walker,stop,sit,fk 0".split(b",")
    for _ in range(6):
        sent = [rng.choices(lines, k=rng.randint(0, 12)) for _ in ports]
        for port, each in zip(ports, sent):
            port.write(b"".join(line + b"\n" for line in each))
        steps(rig, rng.randint(1, 20))
        last = rng.randrange(len(ports))
        ports[last].write(b"off\n")
        sent[last].append(b"off")
        steps(rig, 3)
        start = len(rig.history) - 1
        steps(rig, 150)
        assert not any(map(any, rig.history[start:]))
        assert [len(replies(rig, port, 0)) for port in ports] == list(map(len, sent))
