"""The phone page as a whole: its layout, its files and its server."""

import asyncio
import re
from concurrent.futures import ThreadPoolExecutor

import aiohttp
from playwright.sync_api import expect

import page_bench
from hexapod_tools import paths
from hexapod_tools.files.robot import read_robot
from hexapod_tools.files.wiring import read_wiring
from hexapod_tools.sim.live import Live
from hexapod_tools.sim.simulator import Simulator
from page_bench import SIZES, assert_usable

bench, browser = page_bench.bench, page_bench.browser


def test_controls_are_labelled_thumb_sized_and_on_screen(bench):
    page = bench.open()

    def check():
        for size in SIZES:
            page.set_viewport_size({"width": size[0], "height": size[1]})
            assert_usable(page, size)

    page.keyboard.down("w")
    expect(page.locator("#notice")).to_have_text("Press Stand first.")
    check()
    for tab in ("Pose", "Console", "Calibrate"):
        bench.press(tab)
        check()
    expect(page.locator("#cal-imu")).to_be_hidden()  # this robot has none
    for name, then in (
        ("Start", "#cal-hold"),
        ("Centre all joints", "#cal-move"),
        ("Move it", "#cal-yes"),
        ("Other way", "#save"),
        ("Nothing moved", "#cal-off"),
        ("Move it", "#cal-yes"),
        ("Yes", "#cal-trim"),
    ):
        bench.press(name)
        expect(page.locator(then)).to_be_visible()
        check()


def test_the_robot_s_text_is_never_markup_and_faults_show(bench):
    page = bench.open()
    expect(page.locator("#battery")).to_have_text("7.7 V")
    expect(page.locator("#senses")).to_be_hidden()
    with bench.lock:
        bench.sim.phone.from_board += b"\r\nevt fault hardware <img src=x> <b>hot</b>\r\n"
    expect(page.locator("#notice")).to_have_text("<img src=x> <b>hot</b>")
    assert page.locator("#log img, #log b, #notice b").count() == 0
    (bench.sim.folder / "calibration.json").write_text("oops")
    bench.sim.reset()
    expect(page.locator("#state")).to_have_text("config fault")


def test_it_is_installable_works_offline_and_explains_a_missing_bluetooth(bench):
    page = bench.open(script="Object.defineProperty(navigator, 'bluetooth', { value: undefined })")
    page.evaluate("navigator.serviceWorker.ready.then(() => true)")
    problems = bench.context.new_cdp_session(page).send("Page.getInstallabilityErrors")
    assert {each["errorId"] for each in problems["installabilityErrors"]} <= {"in-incognito"}
    bench.live.close()
    page.reload()
    page.click("#link")
    expect(page.locator("#no-bluetooth")).to_be_visible()


def test_the_offline_list_names_every_file():
    folder = paths.TOOLS / "page"
    listed = re.findall(r'^  "([\w.-]+)",$', (folder / "offline.js").read_text(), re.MULTILINE)
    assert {*listed, "index.html", "offline.js"} == {path.name for path in folder.iterdir()}


def test_the_server_is_on_loopback_and_refuses_other_origins():
    live = Live(Simulator(read_robot("default"), read_wiring("esp32-direct")), 0)

    async def status(headers):
        async with aiohttp.ClientSession() as session:
            try:
                async with session.ws_connect(live.url + "ws", headers=headers) as socket:
                    await socket.send_str("stop\n")
                    return (await socket.receive_str()).strip()
            except aiohttp.WSServerHandshakeError as error:
                return error.status

    cases = [
        ({"Origin": live.url[:-1]}, "ok"),
        ({"Origin": "http://other.invalid"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://other.invalid", "Host": "other.invalid"}, 403),
    ]
    try:
        assert live.url.startswith("http://127.0.0.1:")
        # On a thread of its own, as Playwright may have an event loop running on this one.
        with ThreadPoolExecutor() as pool:
            for headers, expected in cases:
                assert pool.submit(asyncio.run, status(headers)).result(30) == expected
    finally:
        live.close()
