"""Lines as people type them, and as wires damage them."""

import numpy as np
import pytest

CLEAN = b"solve x=-12.5 z=15 pitch=8"
TYPED = [
    "SOLVE X=-12.5 Z=15 Pitch=8",
    "  solve \t x=-12.5    z=15\tpitch=8  ",
    "solve x = -12.5 z =15 pitch= 8",
    "solve x=-12.5, z=15,pitch=8,",
    "solve, x=-12,5,z=15,0, pitch=8",
    "solve x=\u221212.5 z=15 pitch=8",
    "solve x=\u201312.5 z=+15. pitch=8",
    "solve x=\u201412,5\u00a0z=15\u202fmm pitch=8",
    "solve x=-12.5mm z=15 MM pitch=8°",
    "solve x=-1.25e1 z=15 pitch=8 deg",
    "solvv\be x=-12.5 z=16\x7f5 pitch=8é\b",
    "\ufeffsolve x=-12.5 z=15 pitch=8 ° # naïve comment",
]
BAD = {
    "syntax": [
        *(
            f"pose z={text}".encode()
            for text in "nan inf -inf . - e5 1e 1_0 0x10 1.2.3 --1 5s".split()
        ),
        *b"pose z=|pose z|pose =5|pose z=1 z=1|pose q=1|pose z==1|pose z=1 2|pose z=1,2,3".split(
            b"|"
        ),
        *b"posez=1|stand now|off x=1|foot z=5|foot middle z=5|joint all all|cal trim|,|=".split(
            b"|"
        ),
        b"\x00",
        b"pose z=1\xff",
        b"\x1b[A",
        "pose z=\u0661".encode(),
        bytes(range(128, 256)),
        b"pose z=1" + b" " * 193,
        b"pose z=1 " + b"x" * 3000,
    ],
    "range": [
        b"pose z=1e39",
        b"pose z=1e999",
        b"pose z=" + b"9" * 150,
        b"pose t=-1",
        b"pose fit=2",
        b"foot 6",
    ],
}


@pytest.fixture(params=[False, True], ids=["cpython", "micropython"])
def either(request, make_rig):
    return make_rig(micropython=request.param)


@pytest.mark.parametrize("port", ["usb", "uart"])
def test_typed_lines_mean_the_same_as_clean_ones(either, port):
    port = getattr(either.sim, port)
    expected = either.raw(CLEAN + b"\n", port)
    assert len(expected) == 1 and expected[0].startswith("ok angles=")
    for n, line in enumerate(TYPED):
        assert either.raw(line.encode() + (b"\n", b"\r", b"\r\n")[n % 3], port) == expected, line
    assert either.raw(CLEAN.ljust(200) + b"\n", port) == expected


def test_bad_lines_get_one_err_and_move_nothing(either):
    either.do("stand")
    start = len(either.history)
    for code, lines in BAD.items():
        for line in lines:
            (reply,) = either.raw(line + b"\n")
            assert reply.startswith(f"err {code} ") and reply.isascii(), line
    assert not np.ptp(either.history[start:], axis=0).any()


def test_blank_lines_and_comments_get_no_reply(either):
    assert either.raw("\n\r\n \t \n# stand\n  # é\nx\b\n#".encode() + b"-" * 300 + b"\n") == []


def test_a_pasted_script_gets_its_replies_in_order(rig):
    lines = rig.raw(b"".join(b"fk 0 alpha=%d\r\nno%d\r\n" % (n, n) for n in range(14)), seconds=2)
    assert [line[:2] for line in lines] == ["ok", "er"] * 14
    assert all(f"'no{n}'" in lines[2 * n + 1] for n in range(14))


@pytest.mark.parametrize("link, capacity", [("usb", 259), ("uart", 512)])
def test_an_overflow_never_turns_one_command_into_another(standing, link, capacity):
    """The loop stalls, the buffer fills and loses the middle, and the rest arrives later."""
    wire, port = getattr(standing.chip, link), getattr(standing.sim, link)
    before = standing.sim.pulses
    for kept in (b"pose z=1", b"pose z=-", b""):
        wire.buffer(b"#" * (capacity - len(kept) - 1) + b"\n" + kept + b"lost" * 9)
        lines = standing.raw(b"", port) + standing.raw(b"5\n" if kept else b"sit\n", port)
        assert lines and all(line.startswith("err syntax input overflowed") for line in lines)
        assert standing.raw(b"stop\n", port) == ["ok"]
    assert standing.sim.pulses == before


def test_every_line_of_a_flood_is_answered(rig):
    lines = rig.raw(b"status\n" * 300, seconds=15)
    assert len(lines) == 300
    assert {line[:14] for line in lines} == {"ok state=off m", "err syntax inp"}
    assert rig.send("status")["overruns"] == 0


def test_replies_go_to_the_link_that_asked(rig):
    rig.sim.uart.write(b"fk 0\n")
    assert rig.raw(b"nothing\n") == ["err syntax no command 'nothing'; try help"]
    assert rig.sim.uart.take().startswith(b"ok p1=")


@pytest.mark.parametrize(
    "line, hint",
    [
        ("stnad", "did you mean stand?"),
        ("wlk vy=5", "did you mean walk?"),
        ("statsu", "did you mean status?"),
        ("posse z=1", "did you mean pose?"),
        ("cal hlod", "did you mean cal hold?"),
        ("dance", "try help"),
        ("cal dance", "try help cal"),
        ("forward", "try walk vy=50"),
        ("Backwards", "try walk vy=-50"),
        ("walk forward", "Try: walk vy=50"),
        ("walk left", "Try: walk turn=20"),
        ("walk wave", "Try: walk vy=50 gait=wave"),
        ("walk speed=5", "it takes vx= vy= turn= gait= lift= t=. Try: walk vy=50"),
        ("pose 10 0 0", "Try: pose x=10 y=0 z=0"),
        ("foot rf 0 0 30", "Try: foot rf x=0 y=0 z=30"),
        ("joint", "it takes LEG alpha= beta= gamma= t=. Try: joint rf alpha=10"),
        ("stand up", "it takes nothing. Try: stand"),
        ("stance wide", "Try: stance hip=10"),
        ("pose z=10 deg", "z=10deg: z is in mm"),
        ("pose roll=10mm", "roll is in deg"),
        ("pose z=5°", "z is in mm"),
        ("walk vy=5 deg/s", "vy is in mm/s"),
        ("walk turn=5mm/s", "turn is in deg/s"),
        ("pose z=1 t=1mm", "t is in s"),
        ("watch hz=2s", "hz has no unit"),
    ],
)
def test_a_near_miss_gets_a_hint_that_works(standing, line, hint):
    message = standing.refused(line)
    assert message.startswith("err syntax") and message.endswith(hint)
    _, found, example = message.replace("Try:", "try").partition(" try ")
    if found:
        standing.send(example)


def test_hints_and_names_are_the_same_on_both_runtimes(either):
    assert either.refused("stnad").endswith("did you mean stand?")
    assert either.refused("pose 10 0 0").endswith("Try: pose x=10 y=0 z=0")
    names = "right-front right_front front-right Front_Right rf fr 1".split()
    assert {str(either.send("fk " + name)) for name in names} == {str(either.send("fk 1"))}
    assert either.send("fk rear-left") == either.send("fk lr") == either.send("fk 4")
    assert either.refused("fk left-right").startswith("err syntax no leg")


def test_a_phone_s_full_stop_is_harmless(either):
    either.do("Stand.")
    assert either.send("Walk vy=20.5 gait=wave.")["vy"] == 20.5
    assert either.send("Stop. ") == either.send("pose z=5 mm.") == {}
    assert either.refused(".").startswith("err syntax")
