"""The server's two parsers. Where TCP happens to split the bytes must never matter."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hexapod.links.wifi.frames import Closing, Frames
from hexapod.links.wifi.request import Request
from phones import BINARY, CLOSE, KEY, MORE, PING, PONG, TEXT, UPGRADE, masked, request


def splits(data):
    yield from ((data[:at], data[at:]) for at in range(len(data) + 1))
    yield [data[at : at + 1] for at in range(len(data))]


def at_every_split(read, data):
    whole = read([data])
    for pieces in splits(data):
        assert read(pieces) == whole, pieces
    return whole


@st.composite
def damaged(draw, source):
    data = draw(source)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(st.binary(max_size=3)) + data[at + draw(st.integers(0, 3)) :]
    return data


def read_request(pieces):
    """The answer; and for a WebSocket its key, and the bytes that belong to its frames."""
    reader = Request()
    for n, piece in enumerate(pieces):
        answer = reader.feed(piece)
        if answer == b"101":
            return answer, reader.key, reader.rest + b"".join(pieces[n + 1 :])
        if answer:
            return answer
        assert len(reader.rest) <= 200
    return None


other_headers = st.lists(
    st.builds("X-{}: {}".format, st.integers(0, 99), st.sampled_from(["", "a: b", "é", "x" * 230])),
    max_size=3,
)
paths = st.text("abc./%", max_size=12).map("/x{}".format)


@st.composite
def handshakes(draw):
    lines = draw(st.permutations([*UPGRADE, "Origin: http://192.168.4.1", *draw(other_headers)]))
    recase, gap = (
        draw(st.sampled_from([str, str.lower, str.upper])),
        draw(st.text(" \t", max_size=2)),
    )
    parts = (line.partition(": ") for line in lines)
    return request("/ws", *(f"{recase(name)}:{gap}{value}" for name, _, value in parts))


@given(paths, st.sampled_from(["", "?", "?a=/ws"]), other_headers)
def test_a_request_names_its_path(path, query, headers):
    data = request(path + query, *headers)
    assert at_every_split(read_request, data) == path.encode()
    assert read_request([data[:-1]]) is None


@given(handshakes(), st.binary(max_size=8))
def test_a_handshake_gives_its_key_and_keeps_what_follows(data, early):
    assert at_every_split(read_request, data + early) == (b"101", KEY.encode(), early)


@given(damaged(handshakes()) | st.binary(max_size=40))
def test_any_bytes_get_the_same_answer_and_only_our_own_origin_gets_in(data):
    if isinstance(at_every_split(read_request, data), tuple) and b"\norigin:" in data.lower():
        assert b"http://192.168.4.1" in data


@pytest.mark.parametrize(
    "data, answer",
    [
        (request("/", *["A: b"] * 37), b"/"),
        (request("/", *["A: b"] * 38), b"431"),
        (request("/", "A: " + "b" * 4054), b"/"),
        (request("/", "A: " + "b" * 4055), b"431"),
        (b"GET /" + b"a" * 4092, b"431"),
        (request("/" + "a" * 200), b"400"),
        (b"POST / HTTP/1.1\r\n", b"405"),
        (b"\x16\x03\x01 a TLS greeting\n", b"400"),
        (request("/", "no colon"), b"400"),
        (request("/ws"), b"400"),
        (request("/ws", *UPGRADE[:2], "Sec-WebSocket-Version: 8"), b"400"),
    ],
    ids=lambda value: repr(value[:12]),
)
def test_a_request_s_limits(data, answer):
    assert read_request([data]) == read_request([bytes([byte]) for byte in data]) == answer


def read_frames(pieces):
    """Whole messages and control frames as they end, then any closing code."""
    reader, found, message = Frames(), [], b""
    try:
        for piece in pieces:
            reader.data += piece
            while taken := reader.take():
                kind, payload, ends = taken
                message += payload if kind == TEXT else b""
                if ends:
                    found.append((kind, message if kind == TEXT else payload))
                    message = b"" if kind == TEXT else message
            assert len(reader.data) < 125 + 8
    except Closing as closing:
        found.append(closing.args[0])
    return found


@st.composite
def conversations(draw):
    """(bytes, what they say): messages in fragments, with control frames among them."""
    masks, data, said = st.binary(min_size=4, max_size=4), b"", []
    payloads = st.binary(max_size=6) | st.sampled_from([b"a" * 125, b"b" * 126])
    for _ in range(draw(st.integers(1, 2))):
        fragments = draw(st.lists(payloads, min_size=1, max_size=3))
        for n, fragment in enumerate(fragments):
            if control := draw(st.sampled_from([None, PING, PONG, CLOSE])):
                said.append((control, draw(st.binary(max_size=4))))
                data += masked(*said[-1], mask=draw(masks))
            kind = MORE if n else draw(st.sampled_from([TEXT, BINARY]))
            data += masked(kind, fragment, n == len(fragments) - 1, draw(masks))
        said.append((TEXT, b"".join(fragments)))
    return data, said


@given(conversations())
def test_frames_give_back_what_was_sent(conversation):
    data, said = conversation
    assert at_every_split(read_frames, data) == said


@given(damaged(conversations().map(lambda both: both[0])) | st.binary(max_size=20))
def test_any_bytes_give_the_same_frames_or_the_same_closing(data):
    at_every_split(read_frames, data)


@pytest.mark.parametrize(
    "data, found",
    [
        (masked(TEXT, b"a" * 1024), (TEXT, b"a" * 1024)),
        (masked(TEXT, b"a" * 1025)[:8], 1009),
        (b"\x81\xff", 1009),  # a length of 64 bits
        (b"\x81\x01a", 1002),  # not masked
        (masked(0x40 | TEXT), 1002),  # compressed
        (masked(3), 1002),
        (masked(MORE), 1002),
        (masked(TEXT, last=False) + masked(TEXT), 1002),
        (masked(PING, last=False), 1002),
        (masked(PING, b"a" * 126), 1002),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_frame_s_limits(data, found):
    assert at_every_split(read_frames, data) == [found]
