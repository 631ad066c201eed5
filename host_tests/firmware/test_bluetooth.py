"""The Bluetooth link over the fake radio. test_bumble.py puts it on a real stack."""

import struct

import pytest

from rig import wiring_text

LOCKED = wiring_text().replace("# passkey = 123456", 'passkey = "012345"')


def packet(payload):
    return payload + bytes([~sum(payload) & 255])


def press(rig, button, down=True, seconds=0.6):
    return rig.raw(packet(b"!B%d%d" % (button, down)), rig.sim.phone, seconds)


def test_a_pause_ends_a_line_until_the_phone_sends_a_line_ending(rig):
    phone = rig.sim.phone
    rig.phone()
    assert rig.raw(b"fk 0 al", phone, 0.1) == []
    assert rig.raw(b"pha=0", phone)[0].startswith("ok p1=")
    assert rig.raw(b"stop\n", phone) == ["ok"]
    assert rig.raw(b"st", phone, 3) == []
    assert rig.raw(b"op\r", phone) == ["ok"]
    phone.disconnect()
    rig.sleep(0.1)
    rig.phone()
    assert rig.raw(b"stop", phone) == ["ok"]


def test_half_a_line_is_dropped_at_a_disconnect(rig):
    rig.phone()
    rig.sim.phone.write(b"stand")
    rig.sim.phone.disconnect()
    rig.sleep(1)
    rig.phone()
    assert rig.raw(b"\n", rig.sim.phone) == [] and rig.limp()


def test_it_advertises_again_after_a_failed_connection(rig):
    rig.chip.radio.advertisement = None
    rig.chip.radio.event(2, 65535, 0, bytes(6))
    rig.sleep(0.1)
    assert rig.chip.radio.advertisement[1] == b"\x08\x09hexapod"


def test_an_overflow_never_turns_one_command_into_another(standing):
    standing.phone(247)
    before, phone = standing.sim.pulses, standing.sim.phone
    phone.write(b"#" * 723 + b"\npose z=1")
    phone.write(b"0 t=1")
    assert standing.raw(b"", phone) == []
    assert [line[:26] for line in standing.raw(b"5\n", phone)] == ["err syntax input overflowe"]
    assert standing.sim.pulses == before


@pytest.mark.parametrize("packets_a_frame", [0.125, 0.25, 0.5])
def test_reports_on_a_slow_link_leave_buffers_for_the_phone_s_writes(standing, packets_a_frame):
    radio, phone = standing.chip.radio, standing.sim.phone
    standing.phone().send("watch hz=15 points=1")
    radio.packets_a_frame = packets_a_frame
    for _ in range(3000):
        standing.raw(b"\n", phone, 0.02)  # a write in every frame, to find any that is rejected
    assert radio.rejected < 0.03 * 3000  # most of them while it finds the link's speed
    phone.take()
    standing.sleep(20)
    assert len(phone.take()) > 0.6 * 1000 * packets_a_frame * 20  # and the link is still well used


def test_a_link_that_stops_for_some_seconds_is_quick_again_at_once(standing):
    radio, client = standing.chip.radio, standing.phone()
    client.send("watch hz=15 points=1")
    usual, radio.packets_a_frame = radio.packets_a_frame, 0
    standing.sleep(6)
    radio.packets_a_frame = usual
    standing.sleep(0.5)
    assert "ok" in standing.raw(b"stop\n", standing.sim.phone, 1)


def test_the_handler_survives_an_exception(rig):
    phone = rig.phone()
    rig.chip.radio.event(21)
    assert rig.raw(b"stand\n", rig.sim.phone)[0].startswith("err syntax")
    assert phone.send("status")["state"] == "off"


def test_an_unpaired_phone_hears_nothing_and_is_shown_out(make_rig):
    rig = make_rig(board=LOCKED)
    rig.phone(passkey=999999)
    rig.do("stand", "walk vy=9 t=0.1", "off")
    assert rig.raw(b"stand\n", rig.sim.phone) == [] and rig.limp()
    rig.sleep(60)
    assert not rig.sim.phone.connected
    assert rig.phone(passkey=12345).send("stand") == {}


def test_a_stranger_that_is_slow_to_leave_does_not_drop_the_robot(make_rig):
    rig = make_rig(board=LOCKED)
    rig.do("stand")
    rig.chip.radio.frames_to_hang_up = 250
    rig.phone()
    rig.sleep(67)
    assert not rig.sim.phone.connected and all(rig.sim.pulses) and not rig.events()


@pytest.mark.parametrize("board, passkey", [("esp32-direct", None), (LOCKED, 12345)], ids=range(2))
def test_the_connect_event_may_come_after_the_first_write(make_rig, board, passkey):
    rig = make_rig(board=board)
    rig.do("stand")
    rig.chip.radio.reports_late = True
    rig.phone(passkey=passkey)
    assert rig.raw(b"stop\n", rig.sim.phone) == []
    rig.chip.radio.event(1, 7, 0, bytes(6))
    assert rig.raw(b"", rig.sim.phone) == ["ok"]
    rig.sleep(62)
    assert rig.sim.phone.connected and not rig.limp()


def test_advertising_that_ends_with_no_event_starts_again(rig):
    rig.chip.radio.advertisement = None
    rig.sleep(5.1)
    assert rig.chip.radio.advertisement


def test_the_bluefruit_pad_is_a_remote(rig):
    def status(*keys):
        reply = rig.send("status")
        return [reply[key] for key in keys]

    assert packet(b"!B51") == b"!B516"
    rig.phone()
    assert press(rig, 1) == ["ok"] and press(rig, 1, False, 3) == []
    press(rig, 5, seconds=5)
    assert status("state", "vy", "turn") == ["walking", 100, 0]
    press(rig, 3)
    assert status("gait", "vy") == ["tetrapod", 100]
    press(rig, 7)
    assert min(status("vy", "turn")) > 0
    press(rig, 5, False)
    assert status("vy", "turn") == [0, 30]
    press(rig, 7, False, 3)
    assert status("state", "moving") == ["standing", 0]
    press(rig, 6), press(rig, 8)
    assert max(status("vy", "turn")) < 0
    press(rig, 4), press(rig, 6, False, 3)
    assert status("state", "moving") == ["standing", 0]
    press(rig, 2)
    assert status("state") == ["sitting"]


@pytest.mark.parametrize("split", [1, 7, 20])
def test_the_pad_s_other_packets_are_ignored(rig, split):
    rig.phone()
    hostile = b"\nstand\n!B11:\n\r\x03\x00"
    data = b"".join(packet(b"!" + kind + hostile[:12]) for kind in (b"A", b"G", b"M", b"L"))
    data += packet(b"!Q" + struct.pack("16s", hostile)) + packet(b"!C\n\n\n") + b"!B11?"
    for i in range(0, len(data), split):
        assert rig.raw(data[i : i + split], rig.sim.phone, 0.02) == []
    assert rig.raw(b"", rig.sim.phone) == [] and rig.limp()
    assert rig.raw(b"stop", rig.sim.phone) == ["ok"]
    assert rig.raw(b"!what", rig.sim.phone)[0].startswith("err syntax")
