"""The receivers' parsers, on seeded streams that are split, cut and mixed with noise."""

import random

import pytest

from emulator import radio
from transmitter import parse, parser_of

each_protocol = pytest.mark.parametrize("protocol", radio.RADIOS)
HEADERS = {"ibus": b"\x20\x40", "sbus": b"\x00\x00\x0f", "crsf": b"\xc8\x18\x16"}
SEEDS = range(40)


def channels_for(protocol, rng):
    return [rng.randint(988, 2011) for _ in range(14 if protocol == "ibus" else 16)]


def encode(protocol, channels):
    return radio.RADIOS[protocol].encode(channels)


def split(data, rng, most=None):
    most, reads = most or rng.choice([1, 7, 40, 288]), []
    while data:
        size = rng.randint(1, most)
        reads, data = [*reads, data[:size]], data[size:]
    return reads


def with_false_header(protocol, rng):
    """A true frame with a header among its data, and its channels as they are defined."""
    size, header = 28 if protocol == "ibus" else 22, HEADERS[protocol]
    data, at = bytearray(rng.randbytes(size)), rng.randrange(size - len(header) + 1)
    data[at : at + len(header)] = header
    if protocol == "ibus":
        words = [int.from_bytes(data[n : n + 2], "little") for n in range(0, size, 2)]
        return radio.ibus(words), [word & 0xFFF for word in words]
    raw = [int.from_bytes(data, "little") >> 11 * n & 2047 for n in range(16)]
    frame = radio.crsf_frame(0x16, data) if protocol == "crsf" else b"\x0f" + data + b"\0\0"
    return bytes(frame), [value * 5 // 8 + 880 for value in raw]


@each_protocol
def test_any_split_gives_every_frame_in_its_order(protocol):
    for rng in map(random.Random, SEEDS):
        sent = [channels_for(protocol, rng) for _ in range(12)]
        stream = b"".join(encode(protocol, each) for each in [*sent, sent[-1]])
        assert parse(protocol, split(stream, rng, most=20)) == sent
        seen = parse(protocol, split(stream, rng, most=288))
        assert seen[-1] == sent[-1] and seen == [each for each in sent if each in seen]


@each_protocol
def test_noise_alone_gives_nothing(protocol):
    rng = random.Random(1)
    noise = b"".join(rng.randbytes(rng.randrange(60)) + HEADERS[protocol] for _ in range(1500))
    # Two SBUS frames in a row can be made of such noise by chance, so its headers are left bare.
    noise = noise.replace(b"\0\0\x0f", b"\x0f")
    assert not parse(protocol, split(noise, rng, most=100))
    for byte in (0x00, 0x0F, 0x20, 0xC8, 0xFF):
        assert not parse(protocol, [bytes([byte]) * 200] * 2)


@each_protocol
def test_cut_frames_and_noise_give_no_wrong_value_and_it_recovers(protocol):
    for rng in map(random.Random, range(150)):
        sent = [channels_for(protocol, rng) for _ in range(12)]
        stream = b""
        for frame in (encode(protocol, each) for each in sent):
            cut, noise = rng.randrange(1, len(frame)), rng.randbytes(rng.randint(1, 70))
            stream += rng.choice([b"", frame[:cut], frame[cut:], noise]) + frame
        stream += 5 * encode(protocol, last := channels_for(protocol, rng))
        *seen, final = parse(protocol, split(stream, rng))
        assert final == last and all(each in sent for each in seen)


@pytest.mark.parametrize("protocol", ["ibus", "crsf"])
def test_a_checksum_catches_every_flipped_bit(protocol):
    rng = random.Random(2)
    channels = channels_for(protocol, rng)
    frame = encode(protocol, channels)
    for bit in range(8 * len(frame)):
        damaged = (int.from_bytes(frame) ^ 1 << bit).to_bytes(len(frame))
        assert parse(protocol, [frame, frame, damaged, frame, frame]) == [channels]


def test_a_cut_crsf_frame_whose_crc_comes_right_by_chance_is_not_believed():
    rng, met = random.Random(3), 0
    while met < 5:
        first, second = channels_for("crsf", rng), channels_for("crsf", rng)
        cut = radio.crsf(first)[: rng.randint(4, 22)]
        stream = cut + 4 * radio.crsf(second)
        if radio.crsf_frame(0x16, stream[3:25]) == stream[:26]:
            met += 1
            assert parse("crsf", split(stream, rng)) == [second]


@each_protocol
def test_a_false_header_in_every_frame_misleads_it_from_no_starting_point(protocol):
    for rng in map(random.Random, range(12)):
        frame, channels = with_false_header(protocol, rng)
        plain = channels_for(protocol, rng)
        # Read from its false header, an SBUS stream is just as good, and a CRSF one now and then.
        turned = (2 * frame)[frame.index(HEADERS[protocol], 1) :]
        is_ambiguous = protocol == "sbus" or turned[:26] == radio.crsf_frame(0x16, turned[3:25])
        for start in range(len(frame)):
            seen = parse(protocol, split((6 * frame)[start:], rng, most=40))
            assert seen == ([] if is_ambiguous else [channels])
        stream = 3 * encode(protocol, plain) + 4 * frame
        assert parse(protocol, split(stream, rng, most=20)) == [plain, channels]


def test_crsf_skips_other_frames_and_takes_longer_ones_from_any_address():
    rng = random.Random(4)
    decoy, *sent = (channels_for("crsf", rng) for _ in range(4))
    statistics = radio.crsf_frame(0x14, rng.randbytes(10))
    stream = radio.crsf(sent[0]) + statistics + radio.crsf_frame(0x7F, 2 * radio.crsf(decoy))
    stream += radio.crsf_frame(0x16, radio.crsf(sent[1])[3:25] + b"\x01") + statistics
    stream += radio.crsf_frame(0x16, radio.crsf(sent[2])[3:25], address=0xEE) + statistics
    assert parse("crsf", split(stream, rng, most=9)) == sent


def test_sbus2_s_telemetry_between_frames_is_passed_over():
    for rng in map(random.Random, SEEDS):
        sent, stream = [channels_for("sbus", rng) for _ in range(9)], b""
        for n, channels in enumerate([*sent, sent[-1]]):
            slots = rng.sample([0x03, 0x83, 0x43, 0xC3, 0x23, 0xA3, 0x63, 0xE3], rng.randint(0, 8))
            stream += radio.sbus(channels, footer=0x04 | n % 4 << 4)
            stream += b"".join(bytes([slot]) + rng.randbytes(2) for slot in slots)
        assert parse("sbus", split(stream, rng, most=20)) == sent


@pytest.mark.parametrize("flags", [radio.SBUS_FRAME_LOST, radio.SBUS_FAILSAFE, 0x0F])
def test_a_flagged_sbus_frame_gives_no_values(flags):
    good, flagged = radio.sticks(), radio.sticks(forward=2000)
    assert parse("sbus", [2 * radio.sbus(good), *[radio.sbus(flagged, flags)] * 4]) == [good]


@each_protocol
def test_only_the_newest_bytes_of_noise_are_searched(protocol):
    parser, tries = parser_of(protocol), []
    size_at = parser._protocol.size_at
    parser._protocol = parser._protocol._replace(
        size_at=lambda *given: tries.append(1) or size_at(*given)
    )
    parser.inlet[:] = b"\xff" * len(parser.inlet)
    parser.feed(len(parser.inlet))
    assert 50 < len(tries) <= 130
