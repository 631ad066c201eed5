"""Driving and posing from the phone page."""

import pytest
from playwright.sync_api import expect

import page_bench
from page_bench import DESKTOP, LOW, SIDEWAYS, stopped, walking

bench, browser = page_bench.bench, page_bench.browser


def test_two_thumbs_drive_and_letting_go_stops(bench):
    page = bench.open(SIDEWAYS)
    bench.stand()
    pulses, picture = bench.sim.pulses, page.locator("#view").screenshot()
    bench.touch("touchStart", bench.spot("#move"), bench.spot("#turn"))
    bench.touch("touchMove", bench.spot("#move", 0, 0.6), bench.spot("#turn", -0.6, 0))
    bench.until(lambda s: s["vy"] > 20 and s["turn"] > 5 and bench.sim.pulses != pulses)
    page.wait_for_timeout(1500)  # longer than one lease
    assert walking(bench.usb.send("status")) and page.locator("#view").screenshot() != picture
    bench.touch("touchEnd")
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


def test_a_second_finger_works_buttons_and_sliders_in_stride(bench):
    page = bench.open(LOW)
    bench.stand()
    thumb = bench.spot("#move", 0, 0.6)
    bench.touch("touchStart", thumb)
    bench.until(walking)

    def tap(spot):
        bench.touch("touchStart", thumb, spot)
        bench.touch("touchEnd", None, spot)

    tap(bench.spot("[value=ripple]"))
    fast = bench.until(lambda s: s["gait"] == "ripple" and walking(s))["vy"]
    tap(bench.spot("[name=speed]", -0.6))
    bench.until(lambda s: 0 < s["vy"] < fast / 2)
    tap(bench.spot("#sit"))
    bench.until(lambda s: s["state"] == "sitting")
    assert page.evaluate("window.sent").count("sit") == 1


def test_the_turn_stick_only_turns(bench):
    bench.open(LOW)
    bench.stand()
    bench.touch("touchStart", bench.spot("#turn", 0.4, 0.6))
    status = bench.until(walking)
    assert status["turn"] < 0 and status["vx"] == status["vy"] == 0


def test_arrows_walk_after_a_click_but_work_a_control_that_was_tabbed_to(bench):
    page = bench.open(DESKTOP)
    bench.stand()
    for control in ("[value=ripple]", "[name=speed]"):
        page.click(control)
        speed = page.input_value("[name=speed]")
        page.keyboard.down("ArrowUp")
        assert bench.until(walking)["gait"] == "ripple"
        page.keyboard.up("ArrowUp")
        bench.until(stopped)
        assert page.input_value("[name=speed]") == speed
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowUp")
    expect(page.locator("[name=lift]")).to_have_value("1")


def test_step_height_and_stance(bench):
    page = bench.open(DESKTOP)
    bench.stand()
    page.get_by_label("Step height").fill("25")
    page.keyboard.down("w")
    expect(page.locator("#speed")).to_contain_text("25 mm steps")
    page.keyboard.up("w")
    bench.press("Pose")
    expect(page.get_by_label("Stance reach")).to_have_value("190")
    page.get_by_label("Stance reach").fill("175")
    bench.until(lambda s: s["reach"] == 175 and not s["moving"])
    page.get_by_label("Stance height").fill("130")
    bench.until(lambda s: (s["reach"], s["height"]) == (175, 130))


@pytest.mark.parametrize("name", ["roll", "reach"])
def test_a_slider_held_through_a_stop_sends_nothing_more(bench, name):
    page = bench.open(DESKTOP)
    bench.stand()
    bench.press("Pose")
    expect(page.get_by_label("Stance reach")).to_have_value("190")
    page.mouse.move(*bench.spot(f"[name={name}]", 0.1))
    page.mouse.down()
    page.keyboard.press("Escape")
    page.mouse.move(*bench.spot(f"[name={name}]", -0.2), steps=3)
    page.mouse.up()
    assert bench.orders()[-1] == "stop"
    page.mouse.click(*bench.spot(f"[name={name}]", 0.2))
    assert name in bench.orders()[-1]


def test_limp_asks_first_and_can_sit_the_robot_down(bench):
    page = bench.open()
    bench.stand()
    bench.press("Limp", "Cancel")
    assert bench.orders() == ["stand", "stop"]
    bench.press("Limp", "Sit, then go limp")
    bench.until(lambda s: s["state"] == "off")
    assert bench.orders()[-2:] == ["sit", "off"]
    bench.stand()
    page.evaluate("window.afterSending = { sit: () => document.getElementById('stop').click() }")
    bench.press("Limp", "Sit, then go limp")
    assert bench.orders()[-2:] == ["sit", "stop"]
    bench.press("Limp", "Go limp now")
    bench.until(lambda s: s["state"] == "off")
