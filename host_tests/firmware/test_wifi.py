"""The firmware's own server, as it is flashed, on MicroPython and over loopback sockets."""

import gzip
import shutil
import socket

import dns.message
import pytest

from hexapod_tools import bench, paths
from hexapod_tools.board.build import build
from hexapod_tools.client import Client
from hexapod_tools.sim.fakes import network
from hexapod_tools.wifi.bundle import bundle
from phones import CLOSE, MORE, PING, TEXT, UPGRADE, Phone, Visitor, masked, request
from rig import PASSWORD, _read, read_robot, read_wiring, wifi_wiring_text

WIRING = wifi_wiring_text()
PAGE = bundle(paths.TOOLS / "page")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder, wiring = tmp_path_factory.mktemp("wifi"), _read(read_wiring, WIRING)
    build(read_robot("default"), wiring, folder, bench.host_arch())
    return folder


@pytest.fixture
def rig(make_rig, built, tmp_path, request):
    shutil.copytree(built, tmp_path, dirs_exist_ok=True)
    options = getattr(request, "param", {})
    rig = make_rig(board=WIRING, micropython=True, folder=tmp_path, **options)
    yield rig
    rig.sleep(0.1)
    assert not [event for event in rig.events() if event.startswith(("evt error", "evt fault"))]


def get(rig, path, *headers, **options):
    return Visitor(rig, request(path, *headers, **options)).response()


def driving(rig):
    client = Client(phone := Phone(rig))
    client.send("stand")
    client.wait()
    client.send("walk vy=50 t=60")
    return phone, client


def is_walking(client):
    return client.send("status")["state"] == "walking"


def test_the_network_is_wpa2_and_bluetooth_stays_off(make_rig):
    chip = make_rig(board=WIRING).chip
    assert chip.access_point.items() >= {"ssid": "hexapod", "key": PASSWORD, "security": 3}.items()
    assert not chip.radio.active


def test_a_radio_that_does_not_start_is_a_fault_that_status_repeats(make_rig, monkeypatch):
    def config(*_, **__):
        raise OSError("Wifi Out of Memory")

    monkeypatch.setattr(network.WLAN, "config", config)
    rig = make_rig(board=WIRING)
    assert rig.chip.access_point is None  # it would have been an open one
    assert rig.send("status")["fault"] == "hardware" and "wifi did not start" in rig.lines[-2]
    rig.do("stand")


def test_a_robot_without_wifi_loads_none_of_it(make_rig):
    rig = make_rig()
    assert not [name for name in rig.sim.runtime.modules if "wifi" in name]
    assert rig.chip.access_point is None and rig.chip.radio.active


@pytest.mark.parametrize("rig", [{}, {"packet_bytes": 37}], ids=["whole", "crumbs"], indirect=True)
def test_the_page_loads_while_a_phone_drives(rig):
    _, client = driving(rig)
    visitors = {name: Visitor(rig, request(f"/{name}")) for name in list(PAGE)[:4]}
    for name, visitor in visitors.items():
        status, body = visitor.response()
        assert (status, gzip.decompress(body)) == (200, PAGE[name])
    assert gzip.decompress(get(rig, "/")[1]) == PAGE["index.html"]
    assert is_walking(client)


def test_it_serves_nothing_else(rig):
    files = [path.relative_to(rig.sim.folder) for path in rig.sim.folder.rglob("*.json")]
    assert files
    others = [
        "main.py",
        "hexapod/page.http",
        "hexapod/app.mpy",
        "../settings.json",
        "main.j",
        "ws/",
    ]
    for name in (*files, *others, "%2e%2e/settings.json", "/settings.json", "|404", "404"):
        assert get(rig, f"/{name}") == (404, b"Not Found\n"), name
    assert Visitor(rig, b"PUT /main.py HTTP/1.1\r\n\r\n").response()[0] == 405


def test_another_site_gets_no_websocket_and_the_driver_keeps_its_own(rig):
    _, client = driving(rig)
    for origin in ("http://other.test", "http://192.168.4.1.other.test", "null", ""):
        assert get(rig, "/ws", *UPGRADE, f"Origin: {origin}")[0] == 403
    # Here every name leads to the robot, so a site's own name proves nothing.
    assert get(rig, "/ws", *UPGRADE, "Origin: http://other.test", host="other.test")[0] == 403
    assert is_walking(client)


def test_a_phone_s_tests_of_the_network_succeed(rig):
    def look_up(kind):
        query = dns.message.make_query("probe.test", kind, use_edns=True)
        with socket.socket(type=socket.SOCK_DGRAM) as asker:
            asker.connect(("127.0.0.1", rig.sim.dns_port))
            for packet in (b"", b"\xff" * 40, query.to_wire()[:20], query.to_wire()):
                asker.send(packet)
                rig.sleep(0.5)
            asker.settimeout(20)
            response = dns.message.from_wire(asker.recv(512))
        assert query.is_response(response) and not response.rcode()
        return [str(record) for records in response.answer for record in records]

    assert look_up("A") == ["192.168.4.1"] and look_up("AAAA") == []
    assert b"<BODY>Success</BODY>" in get(rig, "/hotspot-detect.html", host="probe.test")[1]
    assert get(rig, "/generate_204", host="probe.test") == (204, b"")
    assert get(rig, "/connecttest.txt", host="probe.test") == (200, b"Microsoft Connect Test")
    lost = Visitor(rig, request("/", host="robot.test"))
    assert lost.response()[0] == 302 and b"Location: http://192.168.4.1/\r\n" in lost.data


@pytest.mark.parametrize("how", ["silence", "reset", "close frame", "bad frame"])
def test_a_phone_that_goes_ends_its_walk_within_a_second_and_can_come_back(rig, how):
    phone, client = driving(rig)
    client.send("watch hz=15 points=1")
    rig.sleep(3)  # a phone that only answers pings is still there
    assert is_walking(client)
    phone.awake = False
    if how == "reset":
        phone.reset()
    elif how != "silence":
        phone.socket.sendall(masked(CLOSE) if how == "close frame" else b"\x81\x01a")
    rig.sleep(1 if how == "silence" else 0.3)
    assert "evt walk ended=link" in rig.events()
    rig.wait()
    assert not rig.limp()
    assert is_walking(driving(rig)[1])


def test_a_short_silence_keeps_the_link_and_a_long_one_ends_it(rig):
    phone, client = driving(rig)
    phone.awake = False
    rig.sleep(3)
    phone.awake = True
    client.send("walk vy=50 t=60")
    client.sleep(1)
    assert is_walking(client)
    phone.awake, start = False, phone.now()
    phone.until(lambda: phone.ended)
    assert 9.5 < phone.now() - start < 12


def test_the_newest_phone_takes_over_and_inherits_nothing(rig):
    first, client = driving(rig)
    client.send("watch hz=10")
    first.write(b"walk v")
    client.sleep(0.1)
    second = Phone(rig)
    first.until(lambda: first.closed_with)
    rig.wait()
    assert first.closed_with == 4000 and rig.events()[-1] == "evt walk ended=link"
    assert b"evt watch" not in second.take()
    assert Client(second).send("status")["state"] == "standing"


def test_a_replaced_phone_that_is_still_talking_is_neither_reset_nor_obeyed(rig):
    """After a reset, a browser would miss the closing code, and connect again."""
    first, _ = driving(rig)
    Phone(rig)
    first.until(lambda: first.closed_with)
    start = first.now()
    for _ in range(15):  # 0.3 s, for which a phone that saves power may not have heard
        first.write(b"walk vy=50 t=60\n")
        rig.sim.step()
    first.socket.sendall(masked(CLOSE))
    first.until(lambda: first.ended)
    assert first.now() - start < 1
    first.socket.sendall(b"x")  # which would fail after a reset
    rig.wait()
    assert rig.send("status")["state"] == "standing"


def test_phones_that_replace_each_other_quickly_leave_sockets_for_the_page_and_for_off(rig):
    phones = [driving(rig)[0]]
    for n in range(15):  # more than the chip has sockets
        phones.append(Phone(rig))
        assert n % 4 or get(rig, "/")[0] == 200
    last = Client(Phone(rig))
    last.send("off")
    rig.sleep(1.5)
    assert all(phone.closed_with == 4000 and phone.ended for phone in phones)
    assert last.send("status")["state"] == "off" and rig.limp()


def test_idle_slow_and_deaf_visitors_cost_only_their_own_connections(rig):
    _, client = driving(rig)
    nuisances = []
    for words in [b"", b"GET /ma", request("/main.js"), b"\0" * 3000] * 3:
        nuisances.append(Visitor(rig, words, window=1024))
        rig.sleep(0.5)
    Visitor(rig, request("/main.js")).reset()
    start = rig.sim.usb.now()
    assert get(rig, "/")[0] == 200 and is_walking(client)
    assert rig.sim.usb.now() - start < 2
    assert is_walking(driving(rig)[1])
    for nuisance in nuisances:
        nuisance.until(lambda each=nuisance: each.ended)


def test_a_request_that_drips_is_dropped_after_five_seconds(rig):
    visitor, start = Visitor(rig, b"GET /"), rig.sim.usb.now()
    while not visitor.ended:
        assert rig.sim.usb.now() - start < 6
        visitor.socket.send(b"a")
        rig.sleep(0.3)
        visitor.listen()
    assert rig.sim.usb.now() - start > 5


def test_a_message_is_a_line_until_the_phone_has_sent_a_line_ending(rig):
    phone = Phone(rig)
    phone.socket.sendall(masked(TEXT, b"fk", False) + masked(PING, b"hi") + masked(MORE, b" 0"))
    for piece in (b"fk 1\nf", b"k", b" 2\n"):
        phone.write(piece)
    phone.until(lambda: phone.text.count(b"\n") == 3)
    assert phone.text.count(b"ok p1=") == 3 and phone.pongs == [b"hi"]


def test_a_flood_gets_every_reply_and_holds_up_no_other_link(rig):
    phone = Phone(rig)
    for _ in range(3):
        phone.write(b"info\n" * 100)
    for _ in range(20):
        start = rig.sim.usb.now()
        rig.send("stop")
        assert rig.sim.usb.now() - start < 0.1
    phone.until(lambda: phone.text.count(b"\n") == 300)
