"""The phone page with an IMU and foot switches."""

import re

import pytest
from playwright.sync_api import expect

import page_bench
from hexapod_tools.sim.physics import Physics
from hexapod_tools.sim.terrain import Block, Terrain
from page_bench import DESKTOP, LOW, PHONE, SMALL, assert_usable, stopped, walking

bench, browser = page_bench.bench, page_bench.browser
pytestmark = pytest.mark.parametrize("bench", ["esp32-pca9685-senses"], indirect=True)


def say(bench, event):
    with bench.lock:
        bench.sim.phone.from_board += f"\r\nevt {event}\r\n".encode()


def put_on(bench, terrain):
    """In MuJoCo, with two frames for each of the clock's, to keep the tests short."""
    world, step = Physics(bench.sim.robot, terrain), bench.sim.step
    with bench.lock:
        bench.sim.observers.append(world)
        bench.sim.step = lambda: (step(), step())
    return world


def check_layout(page):
    for size in (LOW, SMALL, DESKTOP, PHONE):
        page.set_viewport_size({"width": size[0], "height": size[1]})
        assert_usable(page, size)


def test_a_limp_robot_shows_each_switch_and_its_events(bench):
    page = bench.open()
    pressed = []
    bench.sim.observers.append(lambda sim: sim.feel([0, 0, 1, 0, 0, 0], pressed))
    for leg, initials in enumerate(("RM", "RF", "LF", "LM", "LB", "RB")):
        pressed[:] = [n == leg for n in range(6)]
        expect(page.locator("#contacts .closed")).to_have_text([initials])
    expect(page.locator("#tilt")).to_have_text("IMU uncalibrated")
    page.click("#level-switch")
    expect(page.locator("#notice")).to_contain_text("Calibrate the IMU first")
    for event, text in (
        ("level limited=1", "The legs can level it no further."),
        ("sense imu=frozen", "The IMU is frozen, so"),
        ("sense imu=ok", "The IMU works again."),
        ("sense feet=faulty leg=2 the left-front switch is stuck", "The left-front switch is"),
        ("halted ground leg 1 right-front: its leg has run out of reach", "leg has run out of"),
        ("sense imu=loose", "The IMU has come loose."),
        ("sense feet=ok", "The foot switches work again."),
        ("cal level=failed it was interrupted", "IMU calibration failed: it was interrupted."),
        ("halted unstable it is tipping over", "Stopped: it is tipping over."),
    ):
        say(bench, event)
        expect(page.locator("#notice")).to_contain_text(text)
    say(bench, "level limited=1")
    expect(page.locator("#log div", has_text="evt level limited=1")).to_have_count(2)
    expect(page.locator("#notice")).to_contain_text("tipping")
    check_layout(page)
    bench.disconnect()
    expect(page.locator("#senses")).to_be_hidden()


def test_the_imu_is_calibrated_only_when_told_and_then_shows_tilt(bench):
    world = put_on(bench, Terrain())
    page = bench.open()
    bench.press("Calibrate", "IMU…", "Cancel")
    assert bench.orders() == []
    bench.press("IMU…", "Stand and tilt")
    expect(page.locator("#notice")).to_contain_text("The IMU is calibrated")
    expect(page.locator("#save")).to_be_visible()
    check_layout(page)
    bench.press("Save")
    bench.until(lambda s: "unsaved" not in s)
    page.click("#level-switch")
    expect(page.get_by_role("switch", name="Level")).to_be_checked()
    page.click("#level-switch")
    bench.until(lambda s: s["level"] == "off")
    with bench.lock:
        world.hold(60, roll=11, pitch=-6)
    about = re.compile(r"Roll \+(9|10|11)\.\d°\sPitch −[456]\.\d°")  # the hand gives a little
    expect(page.locator("#tilt")).to_have_text(about)


def test_a_held_stick_does_not_walk_at_the_edge_again(bench):
    put_on(bench, Terrain(blocks=(Block(0, 0, 1200, 640, 300),)))
    page = bench.open(DESKTOP)
    page.click("#terrain-switch")
    expect(page.get_by_role("switch", name="Terrain")).to_be_checked()
    bench.stand()
    bench.push(0, 1)
    expect(page.locator("#notice")).to_contain_text("-front foot found no floor. Back away.")
    expect(page.locator("#move.held")).to_have_count(0)
    bench.until(stopped)
    walks = [line for line in bench.orders() if line.startswith("walk")]
    assert walks[-1].strip() == "walk"
    page.mouse.up()
    bench.push(0, -1)
    bench.until(lambda s: walking(s) and s["vy"] < 0)


def test_the_view_draws_the_ground_and_fits_its_grid_to_a_slope(bench):
    page = bench.open()
    pictures, fitted = page.evaluate("""async () => {
        const { View } = await import("./view.js");
        const { planeThrough } = await import("./ground.js");
        const feet = [[250, 0], [150, 200], [-150, 200], [-250, 0], [-150, -200], [150, -200]];
        const tenths = feet.flatMap(([x, y]) => Array(4).fill([10 * x, 10 * y, 0])).flat();
        const points = btoa(String.fromCharCode(...new Uint8Array(Int16Array.from(tenths).buffer)));
        async function picture(ground) {
            const canvas = document.createElement("canvas");
            document.getElementById("scene").append(canvas);
            new View(canvas).show({ points, live: 0, ground });
            await new Promise((eased) => setTimeout(eased, 200)); // it eases in over 150 ms
            await new Promise(requestAnimationFrame);
            return canvas.toDataURL();
        }
        // Up and down by turns: the grid stays level, so only the posts can make a difference.
        const grounds = [undefined, [0, 0, 0, 0, 0, 0], [24, -20, 20, -24, 20, -20]];
        const slope = planeThrough(feet.map(([x, y]) => [x, y, 5 + x / 10 - y / 5]));
        return [await Promise.all(grounds.map(picture)), slope([100, 200])];
    }""")
    assert pictures[0] == pictures[1] != pictures[2]
    assert fitted == pytest.approx([100, 200, -25])
