"""Setting Wi-Fi up, and the tools that talk over it."""

import asyncio
import gzip
import re
import socket
import subprocess
import sys
import time
from pathlib import Path

import aiohttp
import numpy as np
import pytest
import zxingcpp

from fake_board import FakeBoard
from hexapod_tools import paths
from hexapod_tools.board import fit
from hexapod_tools.client import Client, LinkError
from hexapod_tools.errors import FileError, ToolError
from hexapod_tools.sim.live import Live
from hexapod_tools.sim.simulator import Simulator
from hexapod_tools.wifi.bundle import bundle
from rig import (
    BOARDS,
    PASSWORD,
    ROOT,
    _read,
    read_robot,
    read_wiring,
    wifi_wiring_text,
    wiring_text,
)

NO_RADIO = wifi_wiring_text().partition("[wifi]")[0]


@pytest.fixture
def live():
    wiring = _read(read_wiring, wifi_wiring_text())
    live = Live(Simulator(read_robot("default"), wiring, micropython=True), 0)
    yield live
    live.close()


def test_a_format_1_wiring_with_wifi_opens():
    file = read_wiring(ROOT / "host_tests/formats/1/wiring-wifi.toml").file
    assert (file.wifi.name, file.wifi.password) == ("Ant 2", "six legs; 18 servos")
    assert not file.bluetooth.enabled


@pytest.mark.parametrize(
    "text, message",
    [
        (wiring_text(extra='[wifi]\npassword = "secret-1"'), "too little RAM for both radios"),
        (NO_RADIO + "[wifi]", "wifi.password.*missing"),
        (NO_RADIO + '[wifi]\npassword = "secret"', "wifi.password.*8 to 63"),
        (NO_RADIO + '[wifi]\npassword = "secret-größe"', "wifi.password.*ASCII"),
        (NO_RADIO + "[wifi]\npassword = 12345678", "wifi.password.*in quotes"),
        (NO_RADIO + f'[wifi]\npassword = "secret-1"\nname = "{"n" * 33}"', "wifi.name.*1 to 32"),
    ],
    ids=["both", "open", "short", "accents", "number", "name"],
)
def test_a_mistake_is_explained_without_the_password(text, message):
    with pytest.raises(FileError, match=message) as error:
        _read(read_wiring, text)
    assert "secret" not in str(error.value)


def test_init_makes_up_a_password_for_any_shipped_wiring(hexapod):
    passwords = set()
    for board in BOARDS:
        Path(board).mkdir()
        assert hexapod("init", f"{board}/robot.toml", "--board", board, "--wifi")[0] == 0
        wiring = read_wiring(Path(board, "wiring.toml"))
        assert wiring.outputs == read_wiring(board).outputs and not wiring.file.bluetooth.enabled
        assert not wiring.warnings
        assert ("this wiring does not fit" in fit.report(wiring)) >= wiring.has_senses
        passwords.add(wiring.file.wifi.password)
    assert len(passwords) == len(BOARDS)


def test_init_leaves_a_wiring_that_exists_and_shows_what_to_add(hexapod):
    Path("wiring.toml").write_text(NO_RADIO)
    status, out, _ = hexapod("init", "--wifi")
    assert status == 0 and Path("wiring.toml").read_text() == NO_RADIO
    Path("wiring.toml").write_text(NO_RADIO + re.search(r"(?ms)^\[wifi\].*?\n\n", out)[0])
    assert read_wiring(Path("wiring.toml")).file.wifi and hexapod("check")[0] == 0
    assert hexapod("init", "--wifi") == (0, "wiring.toml has [wifi] already.\n", "")


def test_flash_shows_a_code_that_a_camera_can_read(hexapod, tmp_path):
    Path("wiring.toml").write_text(wifi_wiring_text())
    board = FakeBoard(tmp_path, wiring=read_wiring(Path("wiring.toml")))
    try:
        status, out, error = hexapod("flash", "--port", board.port)
    finally:
        board.close()
    assert status == 0 and "http://192.168.4.1/" in out and "anyone in range" not in out, error
    rows = [
        [255 * (char in lit) for char in line]
        for line in out.splitlines()
        if line.startswith(("█", "▀"))
        for lit in ("█▀", "█▄")
    ]
    (code,) = zxingcpp.read_barcodes(np.kron(rows, np.ones((4, 4))).astype(np.uint8))
    assert PASSWORD == 'six; "legs"' and code.text == r"WIFI:T:WPA;S:hexapod;P:six\; \"legs\";;"


def test_aiohttp_gets_the_page_and_the_protocol(live):
    async def visit():
        async with aiohttp.ClientSession(live.url, auto_decompress=False) as session:
            for name, data in bundle(paths.TOOLS / "page").items():
                async with session.get(name) as response:
                    assert gzip.decompress(await response.read()) == data
            with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                await session.ws_connect("ws", origin="http://other.test")
            async with session.ws_connect("ws", compress=15) as link:
                await link.send_str("fk 0")
                assert (await link.receive_str()).startswith("ok p1=")
            assert link.close_code == 1000

    asyncio.run(visit())


def test_a_busy_client_keeps_its_walk_until_another_takes_over(live):
    with Client.wifi(live.url) as first:
        first.send("stand")
        first.wait()
        first.send("walk vy=50 t=60")
        time.sleep(1.5)
        assert first.send("status")["state"] == "walking"
        with Client.wifi(live.url.removeprefix("http://")) as second:
            second.wait()
            with pytest.raises(LinkError, match="another phone has taken over"):
                first.sleep(20)


def test_run_console_and_calibrate(live, hexapod):
    address = f"127.0.0.1:{live.url.rsplit(':')[-1].strip('/')}"
    Path("script.txt").write_text("cal set 5 tibia trim=3\ncal save\n")
    assert hexapod("run", "script.txt", "--wifi", address)[0] == 0
    assert hexapod("calibrate", "--wifi", address, "--backup", "backup.toml")[0] == 0
    assert "3.0" in Path("backup.toml").read_text()
    command = [sys.executable, "-m", "hexapod_tools", "console", "--wifi", address]
    assert b"ok p1=" in subprocess.run(command, input=b"fk 0\n", capture_output=True).stdout


def test_where_no_robot_answers_it_says_what_to_check(hexapod):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        status, _, error = hexapod("console", "--wifi", "{}:{}".format(*deaf.getsockname()))
    assert hexapod("console", "--wifi", "127.0.0.1:1", "--port", "none")[0] == 2
    assert status == 1 and "joined the robot's Wi-Fi" in " ".join(error.split())


@pytest.mark.parametrize(
    "main, message",
    [
        ('import * as a from "./a.js";', "main.js: .* cannot have `import \\*"),
        ("export default 1;", "cannot have `export default"),
        ('import { a } from "./main.js";', "in a circle"),
    ],
)
def test_a_module_that_cannot_be_joined_stops_the_build(tmp_path, main, message):
    (tmp_path / "index.html").write_text('<link rel="stylesheet" href="a.css">\n')
    (tmp_path / "a.css").touch()
    (tmp_path / "main.js").write_text(main + "\n")
    with pytest.raises(ToolError, match=message):
        bundle(tmp_path)
