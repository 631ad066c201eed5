"""The phone page in real Chromium, against the simulator."""

import asyncio
import os
import re
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import aiohttp
import pytest
from playwright.sync_api import expect, sync_playwright

from hexapod_tools import paths
from hexapod_tools.client import Client
from hexapod_tools.files.robot import read_robot
from hexapod_tools.files.wiring import read_wiring
from hexapod_tools.sim.live import Live
from hexapod_tools.sim.simulator import Simulator
from rig import BATTERY, ROOT, _read, wiring_text

PHONE, SIDEWAYS, SMALL, DESKTOP = (390, 800), (844, 390), (360, 640), (1280, 760)
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("install Chromium, or give its path in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


class Bench:
    """A live simulator, with a client on its USB link to look over the page's shoulder."""

    def __init__(self, browser):
        self.browser, self.errors, self.page = browser, [], None
        self.sim = Simulator(read_robot("default"), _read(read_wiring, wiring_text(extra=BATTERY)))
        self.lock, step = threading.Lock(), self.sim.step

        def locked_step():
            with self.lock:
                step()

        self.sim.step = locked_step
        self.live = Live(self.sim, 0)
        self.usb = Client(self.live)
        self.lines = []
        self.written = b""  # by the page, through the browser's transports
        self.usb.on_line = self.lines.append

    def open(self, size=PHONE, script=""):
        touch = size != DESKTOP
        viewport = {"width": size[0], "height": size[1]}
        self.context = self.browser.new_context(viewport=viewport, has_touch=touch, is_mobile=touch)
        page = self.page = self.context.new_page()
        page.on("pageerror", lambda error: self.errors.append(error))
        page.on("request", lambda r: r.url.startswith(self.live.url) or self.errors.append(r.url))
        page.expose_function("wire", self._wire)
        page.add_init_script(script or (ROOT / "host_tests" / "browser_apis.js").read_text())
        page.goto(self.live.url)
        expect(page.locator("#link")).to_have_text("Simulator")
        return page

    def _wire(self, link, action, data=None):
        port = getattr(self.sim, link)
        with self.lock:
            if action == "write":
                self.written += bytes(data)
                return port.write(bytes(data))
            if action == "read":
                return list(port.take()) if getattr(port, "connected", True) else None
        while action == "connect" and not port.connected:
            with self.lock:
                port.connect()
            time.sleep(0.1)
        if action == "disconnect":
            with self.lock:
                port.disconnect()

    def until(self, check):
        deadline = time.monotonic() + 25
        while not check(status := self.usb.send("status")):
            assert time.monotonic() < deadline, status
            if not self.page.is_closed():
                self.page.wait_for_timeout(30)
        return status

    def stand(self):
        self.page.click("#stand")
        self.until(lambda s: s["state"] == "standing" and not s["moving"])

    def disconnect(self):
        self.page.click("#link")
        self.page.click("#disconnect")
        while self.sim.phone.connected:
            self.page.wait_for_timeout(150)
        self.page.wait_for_timeout(150)

    def choose(self, name):
        self.disconnect()
        self.page.click("#link")
        self.page.get_by_role("dialog").get_by_role("button", name=name).click()

    def use(self, name):
        self.choose(name)
        expect(self.page.locator("#link")).to_have_text(name)

    def note_link_changes(self):
        self.page.evaluate("""() => {
            window.changes = 0;
            const link = document.getElementById("link");
            new MutationObserver(() => window.changes++).observe(link, { childList: true });
        }""")

    def spot(self, selector, x=0, y=0):
        box = self.page.locator(selector).bounding_box()
        return box["x"] + box["width"] * (1 + x) / 2, box["y"] + box["height"] * (1 - y) / 2

    def push(self, x, y):
        self.page.mouse.move(*self.spot("#move"))
        self.page.mouse.down()
        self.page.mouse.move(*self.spot("#move", x, y), steps=3)


@pytest.fixture
def bench(browser):
    bench = Bench(browser)
    yield bench
    for context in browser.contexts:
        context.close()
    bench.usb.close()
    assert not bench.errors


def walking(status):
    return status["state"] == "walking"


def stopped(status):
    return status["state"] == "standing"


def test_two_thumbs_drive_and_letting_go_stops(bench):
    page = bench.open(SIDEWAYS)
    bench.stand()
    pulses, picture = bench.sim.pulses, page.locator("#view").screenshot()
    screen = bench.context.new_cdp_session(page)

    def touch(kind, *spots):
        points = [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(spots)]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    touch("touchStart", bench.spot("#move"), bench.spot("#turn"))
    touch("touchMove", bench.spot("#move", 0, 0.6), bench.spot("#turn", -0.6, 0))
    bench.until(lambda s: s["vy"] > 20 and s["turn"] > 5 and bench.sim.pulses != pulses)
    page.wait_for_timeout(1500)  # longer than one lease
    assert walking(bench.usb.send("status")) and page.locator("#view").screenshot() != picture
    touch("touchEnd")
    bench.until(stopped)
    assert not [line for line in bench.lines if line.startswith("evt")]


def test_keyboard_gamepad_stop_and_a_hidden_tab(bench):
    page = bench.open(DESKTOP)
    bench.stand()
    page.get_by_label("Ripple").check()
    page.keyboard.down("d")
    bench.until(lambda s: s["vx"] > 20 and s["gait"] == "ripple")
    page.keyboard.up("d")
    bench.until(stopped)
    page.evaluate("window.pad = { axes: [0, 1, 0], buttons: [] }")
    bench.until(lambda s: s["vy"] < -20)
    page.click("#stop")
    bench.until(lambda s: not s["moving"])  # though its stick is still held
    page.evaluate("window.pad = undefined")
    bench.push(0, 1)
    bench.until(walking)
    page.evaluate("""Object.defineProperty(document, "hidden", { value: true });
        document.dispatchEvent(new Event("visibilitychange"))""")
    bench.until(stopped)
    assert not [line for line in bench.lines if line.startswith("evt")]


def test_a_closed_tab_ends_its_walk(bench):
    page = bench.open()
    bench.stand()
    page.click("nav [value=console]")
    page.fill("#command", "walk vy=50 t=60")
    page.keyboard.press("Enter")
    bench.until(walking)
    page.keyboard.press("ArrowUp")
    expect(page.locator("#command")).to_have_value("walk vy=50 t=60")
    page.close()
    bench.until(stopped)


def test_pose_holds_at_the_edge_and_says_why(bench):
    page = bench.open()
    bench.stand()
    page.click("nav [value=pose]")
    page.locator("#axes").get_by_label("Height").fill("150")
    expect(page.locator("#notice")).to_contain_text("right-middle leg cannot reach any farther")
    assert 95 < bench.until(lambda s: not s["moving"])["z"] < 98


def test_a_calibration_survives_a_restart(bench):
    page = bench.open(SMALL)
    page.click("nav [value=calibrate]")
    for name in (
        "Start",
        "Yes",
        "2° forward",
        "Next",
        "No, reverse it",
        "Yes",
        "0.5° down",
        "Save",
    ):
        page.get_by_role("button", name=name, exact=True).click()
    expect(page.locator("#notice")).to_have_text("Saved on the robot.")
    bench.sim.reset()
    expect(page.locator("#state")).to_have_text("limp")  # it has reconnected by itself
    saved = bench.usb.send("cal show")
    assert (saved["trim"][:3], saved["direction"][:3]) == ([2, -0.5, 0], [1, -1, 1])


@pytest.mark.parametrize("name", ["Bluetooth", "USB"])
def test_the_browser_s_transports(bench, name):
    page = bench.open()
    bench.use(name)
    bench.stand()
    expect(page.locator("#state")).to_have_text("standing")
    bench.push(-1, 0)
    bench.until(lambda s: s["vx"] < -50)
    bench.sim.reset()
    expect(page.locator("#state")).to_have_text("limp")
    expect(page.locator("#link")).to_have_text(name)


def test_rejected_writes_are_sent_again_and_stop_gets_through(bench):
    page = bench.open()
    bench.use("Bluetooth")
    bench.stand()
    bench.note_link_changes()
    page.click("nav [value=console]")
    page.evaluate("window.rejections = [1, 0, 1, 1, 0, 1, 1, 1, 1, 1]; window.written = []")
    page.fill("#command", "walk vy=50 t=60 gait=ripple")
    page.keyboard.press("Enter")
    bench.until(walking)
    page.click("#stop")
    bench.until(stopped)
    sent = re.sub("watch.*\n", "", "".join(page.evaluate("window.written")))
    assert sent == "walk vy=50 t=60 gait=ripple\nstop\n" and page.evaluate("window.changes") == 0


def test_a_stop_that_never_gets_through_ends_the_link_and_so_the_walk(bench):
    page = bench.open()
    bench.use("Bluetooth")
    bench.stand()
    page.click("nav [value=console]")
    page.fill("#command", "walk vy=50 t=60")
    page.keyboard.press("Enter")
    bench.until(walking)
    page.evaluate("window.rejections = Array(9999).fill(1)")
    page.click("#stop")
    bench.until(lambda _: "evt walk ended=link" in bench.lines)


def test_the_greeting_goes_on_while_the_user_pairs_and_takes_late_replies(bench):
    page = bench.open()
    page.evaluate("""() => {
        window.rejections = [1, 1];
        const wire = window.wire;
        window.wire = (link, action, data) => {
            if (action !== "write") return wire(link, action, data);
            setTimeout(() => wire(link, action, data), 1200);
        };
    }""")
    bench.use("Bluetooth")


@pytest.mark.parametrize("step", ["service", "characteristic", "notifications"])
def test_a_failed_discovery_frees_the_robot(bench, step):
    page = bench.open()
    page.evaluate("step => { window.failingStep = step }", step)
    bench.choose("Bluetooth")
    expect(page.locator("#notice")).to_contain_text("Not connected: GATT")
    bench.until(lambda _: not bench.sim.phone.connected)


@pytest.mark.parametrize("vendor", [0x10C4, 0x303A])
@pytest.mark.parametrize("how", ["Disconnect", "pagehide"])
def test_leaving_usb_ends_the_stream_and_does_not_reset_the_board(bench, how, vendor):
    page = bench.open()
    page.evaluate("id => { window.usbVendorId = id }", vendor)
    bench.use("USB")
    if how == "Disconnect":
        bench.disconnect()
    else:
        page.evaluate("dispatchEvent(new Event('pagehide')); window.systemClosesPort()")
    bench.until(lambda _: re.findall(rb"watch.*", bench.written)[-1] == b"watch hz=0")
    assert page.evaluate("window.resets") == 0


def test_a_killed_tab_does_not_reset_a_board_with_a_usb_bridge(bench):
    page = bench.open()
    bench.use("USB")
    assert page.evaluate("window.systemClosesPort(), window.resets") == 0


def test_noise_on_the_serial_line_is_not_a_lost_link(bench):
    page = bench.open()
    bench.use("USB")
    for name in ("FramingError", "ParityError", "BufferOverrunError", "BreakError"):
        page.evaluate("name => window.serialError(name)", name)
    bench.stand()
    expect(page.locator("#state")).to_have_text("standing")
    assert page.evaluate("window.openings") == 1
    page.evaluate("window.serialError('NetworkError')")
    page.wait_for_function("() => window.openings === 2")
    expect(page.locator("#link")).to_have_text("USB")


def test_a_slow_link_drops_stale_commands(bench):
    page = bench.open()
    bench.use("Bluetooth")
    bench.stand()
    page.evaluate("window.writeDelay = 200; window.written = []")
    bench.push(0, 0.3)
    start = time.monotonic()
    for n in range(30):
        page.mouse.move(*bench.spot("#move", 0.2 + n / 100, 0.3))
        page.wait_for_timeout(60)
    page.mouse.up()
    most = (time.monotonic() - start) / 0.4 + 3  # each takes two slow packets or more
    page.wait_for_function("() => window.written.at(-1) === 'walk\\n'")
    assert 2 < "".join(page.evaluate("window.written")).count("walk vx") < most


def test_the_robot_s_text_is_never_markup_and_faults_show(bench):
    page = bench.open()
    expect(page.locator("#battery")).to_have_text("7.7 V")
    with bench.lock:
        bench.sim.phone.from_board += b"\r\nevt fault hardware <img src=x> <b>hot</b>\r\n"
    expect(page.locator("#notice")).to_have_text("<img src=x> <b>hot</b>")
    assert page.locator("#log img, #log b, #notice b").count() == 0
    (bench.sim.folder / "calibration.json").write_text("oops")
    bench.sim.reset()
    expect(page.locator("#state")).to_have_text("config fault")


@pytest.mark.parametrize("size", [PHONE, SIDEWAYS, SMALL, (667, 375), DESKTOP])
def test_controls_are_labelled_thumb_sized_and_on_screen(bench, size):
    page = bench.open(size)
    for tab in ("drive", "pose", "calibrate", "console"):
        page.click(f"nav [value={tab}]")
        expect(page.locator("#stop")).to_be_in_viewport(ratio=1)
        controls = page.eval_on_selector_all(
            "button, input, .stick",
            """all => all.filter(e => e.checkVisibility()).map(e => [
                e.ariaLabel || e.textContent || e.labels[0].textContent,
                e.getBoundingClientRect().toJSON()
            ])""",
        )
        for label, box in controls:
            assert label.strip() and min(box["width"], box["height"]) >= 42, label
            assert box["right"] <= size[0] and box["bottom"] <= size[1], label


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
    listed = re.findall(r'^  "([\w.]+)",$', (folder / "offline.js").read_text(), re.MULTILINE)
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
