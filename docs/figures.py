"""Remakes docs/images: `make figures`. The animation and the screenshot need Chromium."""

import io
import math
import shutil
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc
from PIL import Image
from playwright.sync_api import Browser, sync_playwright

from hexapod.kinematics import LEGS, Leg
from hexapod.motion.gaits import GAITS
from hexapod_tools import paths, report
from hexapod_tools.client import Client
from hexapod_tools.files.robot import read_robot
from hexapod_tools.files.wiring import read_wiring
from hexapod_tools.script import step_for
from hexapod_tools.sim.live import Live
from hexapod_tools.sim.simulator import Simulator

IMAGES = Path(__file__).parent / "images"
ROBOT, WIRING = read_robot("default"), read_wiring("esp32-direct")
INK, TEAL, ORANGE, GREY = "#2b3840", "#0b7a70", "#c96a00", "#8b969c"
SHOW = (
    "pose pitch=12 yaw=10; sleep 0.6; pose pitch=0 yaw=-10 roll=10; sleep 0.6; pose yaw=0 roll=0;"
    " sleep 0.4; walk vy=170; sleep 2; walk vy=60 turn=25 gait=ripple; sleep 2.2; stop; wait"
)


def save(figure: Figure, name: str) -> None:
    with matplotlib.rc_context({"svg.hashsalt": name, "svg.fonttype": "none"}):
        figure.savefig(IMAGES / name, metadata={"Date": None, "Creator": None})


def ray(plot: Axes, start: tuple, degrees: float, length: float) -> None:
    x, y, turn = *start, math.radians(degrees)
    ends = [x, x + length * math.cos(turn)], [y, y + length * math.sin(turn)]
    plot.plot(*ends, ls=":", color=GREY, lw=1.2)


def angle(plot: Axes, at: tuple, ends: tuple, radius: float, name: str, colour: str) -> None:
    low, high = sorted(ends)
    plot.add_patch(Arc(at, 2 * radius, 2 * radius, theta1=low, theta2=high, color=colour, lw=1.6))
    middle = math.radians((low + high) / 2)
    x, y = at[0] + (radius + 13) * math.cos(middle), at[1] + (radius + 13) * math.sin(middle)
    plot.text(x, y, name, color=colour, ha="center", va="center", size=13)


def from_above(plot: Axes) -> None:
    plot.fill(*zip(*(leg.hip[:2] for leg in ROBOT.legs), strict=True), fc="#d9efeb", ec=TEAL)
    for n, leg in enumerate(ROBOT.legs):
        x, y, _ = leg.forward(35 * (n == 0), 45, -45)[2]
        plot.plot([leg.hip[0], x], [leg.hip[1], y], "o-", color=INK, lw=3, mfc="w")
        plot.text(x, y + (20 if y >= 0 else -32), f"{n} {LEGS[n]}", ha="center", size=9)
    for x, y, name in ((70, 0, "x"), (0, 70, "y")):
        plot.annotate(
            name, (0, 0), (x, y), arrowprops={"arrowstyle": "<-"}, ha="center", va="center"
        )
    ray(plot, (120, 0), 0, 170)
    plot.text(235, -22, "leg's axis", color=GREY, size=9)
    angle(plot, (120, 0), (0, 35), 85, "α", ORANGE)
    ray(plot, (70, 115), 0, 90)
    angle(plot, (70, 115), (0, 45), 55, "", TEAL)
    plot.text(132, 128, "corner_axis", color=TEAL, size=9)
    plot.set(title="From above; z is up", ylim=(-270, 270), xlim=(-330, 330))


def from_the_side(plot: Axes, beta: float, gamma: float, title: str) -> None:
    leg = Leg(0, (0, 0, 0), 0, (60, 130, 150))
    p0, p1, p2, p3 = [(x, z) for x, _, z in (leg.hip, *leg.forward(0, beta, gamma))]
    ray(plot, p1, 0, 170)
    ray(plot, p2, beta - 90, 90)
    plot.plot(*zip(p1, p3, strict=True), ls="--", color=TEAL, lw=1)
    plot.plot(*zip(p0, p1, p2, p3, strict=True), "o-", color=INK, lw=3, mfc="w")
    slope = math.degrees(math.atan2(p3[1], p3[0] - p1[0]))
    angle(plot, p1, (0, beta), 88, "β", ORANGE)
    angle(plot, p2, (beta - 90, beta - 90 + gamma), 55, "γ", ORANGE)
    angle(plot, p1, (slope, beta), 30, "θ", TEAL)
    angle(plot, p1, (0, slope), 60, "φ", TEAL)
    for n, (x, z) in enumerate((p0, p1, p2, p3)):
        plot.text(x + (-22, -22, 8, 10)[n], z + (12, 12, 8, -8)[n], f"p{n}")
    plot.set(title=title, xlim=(-30, 290), ylim=(-215, 150) if slope < 0 else (-120, 245))


def kinematics() -> None:
    figure = Figure(figsize=(9, 8), layout="constrained")
    plots = figure.subplots(2, 2).flat
    from_above(plots[0])
    from_the_side(plots[1], 25, -25, "Case 1: foot below p1, knee above\nβ = θ − φ > 0")
    from_the_side(plots[2], -25, 25, "Case 2: foot and knee below p1\nβ = θ − φ < 0")
    from_the_side(plots[3], 75, 25, "Case 3: foot above p1\nβ = θ + φ")
    for plot in figure.axes:
        plot.set_aspect(1)
        plot.axis("off")
    save(figure, "kinematics.svg")


def gaits() -> None:
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    order = (2, 3, 4, 1, 0, 5)
    for plot, (name, beats, interval, _) in zip(figure.subplots(2, 2).flat, GAITS, strict=True):
        for row, leg in enumerate(order):
            lifts = [(n * interval, 1) for n in range(-1, 12) if leg in beats[n % len(beats)]]
            plot.broken_barh([(0, 6)], (row - 0.35, 0.7), color="#e4e2dc")
            plot.broken_barh(lifts, (row - 0.35, 0.7), color=TEAL)
        plot.set(title=name, xlim=(0, 6), ylim=(5.5, -0.5), frame_on=False)
        plot.set_yticks(range(6), [LEGS[leg] for leg in order], size=8)
    figure.supxlabel("time, in swings; dark is in the air", size=10)
    save(figure, "gaits.svg")


def animation(browser: Browser) -> None:
    """The simulated firmware's own reports, drawn by the page's view."""
    lines: list[str] = []
    with Client(Simulator(ROBOT, WIRING).usb) as client:
        info = client.send("info")
        client.send("stand")
        client.wait()
        client.on_line = lines.append
        for line in f"watch hz=12.5 points=1; {SHOW}".split(";"):
            step_for(line)(client)
    page = browser.new_page(viewport={"width": 480, "height": 300})
    page.route("**/*.*s", lambda r: r.fulfill(path=paths.TOOLS / "page" / Path(r.request.url).name))
    html = '<link rel="stylesheet" href="style.css"><canvas></canvas>'
    page.route(
        "http://localhost/", lambda route: route.fulfill(body=html, content_type="text/html")
    )
    page.goto("http://localhost/")
    page.evaluate(
        """async (info) => {
            window.view = new (await import("./view.js")).View(document.querySelector("canvas"));
            view.fit(info);
        }""",
        info,
    )
    frames = []
    for points in (line.split("points=")[1] for line in lines if line.startswith("evt watch")):
        page.evaluate("(points) => view.show({ points, live: -1 })", points)
        page.wait_for_timeout(200)
        frames.append(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))
    palette = frames[0].quantize(32, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(IMAGES / "simulator.gif", save_all=True, append_images=rest, duration=80, loop=0)


def screenshot(browser: Browser) -> None:
    sheet = Image.new("RGB", (3 * 400 - 10, 800), "white")
    with Client(live := Live(Simulator(ROBOT, WIRING), 0)) as usb:
        page = browser.new_page(
            viewport={"width": 390, "height": 800}, is_mobile=True, has_touch=True
        )
        page.goto(live.url)

        def shoot(n: int) -> None:
            page.wait_for_timeout(1300)
            sheet.paste(Image.open(io.BytesIO(page.screenshot())), (400 * n, 0))

        usb.send("stand")
        usb.wait()
        page.keyboard.down("w")
        shoot(0)
        page.keyboard.up("w")
        page.emulate_media(color_scheme="dark")
        page.click("nav [value=pose]")
        usb.wait()
        page.locator("[name=roll]").fill("45")
        page.wait_for_timeout(1500)
        shoot(1)
        page.emulate_media(color_scheme="light")
        for name in ("Calibrate", "Start", "Skip", "Centre all joints", "Move it", "Other way"):
            page.get_by_role("button", name=name, exact=True).click()
        page.wait_for_selector("#cal-yes:enabled")
        shoot(2)
    sheet.save(IMAGES / "page.png", optimize=True)


kinematics()
gaits()
report.plot_workspace(ROBOT, IMAGES / "workspace.png")
with sync_playwright() as playwright:
    chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    animation(chromium)
    screenshot(chromium)
