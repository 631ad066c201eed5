"""Calibrating from the phone page."""

import math
import re

import pytest
from playwright.sync_api import expect

import page_bench
from page_bench import DESKTOP, SMALL
from rig import offset_robot

bench, browser = page_bench.bench, page_bench.browser


def centre(bench, joint, size=SMALL):
    page = bench.open(size)
    bench.press("Calibrate")
    bench.pick(joint)
    bench.press("Centre all joints")
    expect(page.locator("#cal-move")).to_be_visible()
    return page


def bearing(page, kind):
    """Of a line in the picture, in degrees counter-clockwise from the right."""
    points = page.locator(f"#cal-picture .{kind}").first.get_attribute("points").split()
    (x0, y0), (x1, y1) = (map(float, point.split(",")) for point in (points[0], points[-1]))
    return round(math.degrees(math.atan2(y0 - y1, x1 - x0))) % 360


def test_a_calibration_survives_a_restart(bench):
    page = centre(bench, "right-middle coxa")
    assert bench.orders() == ["cal hold"]  # it waits to be told, as hands are on the horns
    bench.press("Move it", "Yes", "2° forward", "Next", "Move it", "Other way", "Yes", "0.5° down")
    expect(page.locator("#cal-value")).to_have_text("Trim −0.5° (down)")
    bench.press("Save")
    expect(page.locator("#unsaved")).to_be_hidden()
    bench.sim.reset()
    expect(page.locator("#state")).to_have_text("limp")  # it has reconnected by itself
    expect(page.get_by_label("right-middle femur:")).to_have_text("−0.5° rev.")
    saved = bench.usb.send("cal show")
    assert (saved["trim"][:3], saved["direction"][:3]) == ([2, -0.5, 0], [1, -1, 1])


def test_the_picture_and_the_words_follow_the_joint(bench):
    page = centre(bench, "left-middle coxa")
    for way, at_centre, moved in (("forward", 180, 160), ("up", 180, 160), ("outward", 270, 250)):
        bench.orders()
        assert bearing(page, "lit") == bearing(page, "guide") == at_centre
        expect(page.locator("#cal-picture .way")).to_have_text(["left", way])
        assert 0 < (at_centre - bearing(page, "arrow")) % 360 < 180
        bench.press("Move it")
        expect(page.locator("#cal-yes")).to_be_enabled()
        expect(page.locator("#cal-text")).to_contain_text(f"move {way}?")
        assert bench.usb.send(bench.orders()[-1])["expect"] == way
        assert bearing(page, "lit") == moved
        bench.press("Skip")
        expect(page.locator("#cal-move")).to_be_visible()
    bench.press("Back")
    expect(page.locator("#cal-title")).to_have_text("left-middle tibia")


def test_a_leg_with_an_offset_is_drawn_beside_its_guide_and_at_its_true_angles(browser):
    bench = page_bench.Bench(browser, robot=offset_robot(40))
    try:
        page = centre(bench, "left-middle coxa")
        bench.orders()
        # The foot is 40 mm forward of the guide, and 123.5 mm along it.
        assert (bearing(page, "guide"), bearing(page, "lit")) == (180, 162)
        bench.press("Skip")
        expect(page.locator("#cal-picture .way")).to_have_text(["left", "up"])
        bench.press("Move it")
        expect(page.locator("#cal-yes")).to_be_enabled()
        bench.orders()
        assert bearing(page, "lit") == 160  # the femur, 20° up
    finally:
        bench.close()


def test_arrows_nudge_and_unsaved_work_shows_until_it_is_discarded(bench):
    page = centre(bench, "left-front coxa", DESKTOP)
    bench.press("Only trim it")
    for key in ("Shift+ArrowUp", "ArrowUp", "ArrowRight", "ArrowDown"):
        page.keyboard.press(key)
    expect(page.get_by_label("left-front coxa:")).to_have_text("−2.5°")
    bench.press("Drive")
    bench.stand()
    expect(page.locator("#unsaved")).to_be_visible()
    leaving = "dispatchEvent(new Event('beforeunload', { cancelable: true }))"
    assert not page.evaluate(leaving)
    bench.press("Discard", "Sit, go limp and discard")
    expect(page.locator("#unsaved")).to_be_hidden()
    assert page.evaluate(leaving) and not any(bench.usb.send("cal show")["trim"])


def test_a_joint_that_does_not_answer_leads_to_its_plug(bench):
    page = centre(bench, "right-front femur")
    outputs = re.findall(r"gpio(\d+)", str(bench.usb.send("cal show")["outputs"]))
    bench.press("Move it", "Nothing moved")
    expect(page.locator("#cal-text")).to_contain_text(f"belongs on GPIO {outputs[4]},")
    bench.press("Move it", "Another joint moved")
    bench.pick("right-middle tibia")
    advice = rf"right-middle tibia is plugged into GPIO {outputs[4]},.* to GPIO {outputs[2]};"
    expect(page.locator("#cal-text")).to_contain_text(re.compile(advice))
    assert "unsaved" not in bench.usb.send("status")
    plug = "async () => (await import('./joints.js')).plugOf(1, 'gpio4,0x41:3')"
    assert page.evaluate(plug) == "channel 3 of PCA9685 0x41"


ENDINGS = {
    "stop": "document.getElementById('stop').click()",
    "another tab": "document.querySelector('nav [value=pose]').click()",
    "hidden": """Object.defineProperty(document, 'hidden', { value: true });
        document.dispatchEvent(new Event('visibilitychange'))""",
    "lost link": "socket.close()",
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_nothing_that_was_planned_is_sent_after(bench, ending):
    page = centre(bench, "right-middle coxa")
    first = "cal test right-middle coxa by=0"  # the turn itself would follow
    page.evaluate(f"window.afterSending = {{ '{first}': (socket) => {{ {ENDINGS[ending]} }} }}; 0")
    bench.press("Move it")
    expect(page.locator("#calibrate")).to_have_attribute("data-step", "table")
    expect(page.locator("#link")).to_have_text("Simulator")
    assert [line for line in bench.orders() if line != "stop"] == ["cal hold", first]
