"""Remakes docs/images: `make figures`. simulator.gif and page.png need Chromium."""

import io
import math
import shutil
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Rectangle
from PIL import Image
from playwright.sync_api import Browser, sync_playwright

from hexapod.kinematics import LEGS, Leg
from hexapod.motion.gaits import GAITS
from hexapod_tools import paths
from hexapod_tools.cli import report
from hexapod_tools.client import Client
from hexapod_tools.client.script import step_for
from hexapod_tools.files.robot import read_robot
from hexapod_tools.files.wiring import read_wiring
from hexapod_tools.programs import read_programs
from hexapod_tools.sim.live import Live
from hexapod_tools.sim.simulator import Simulator
from rig import leg_points, rotation
from terrain_rig import ASKED, TerrainRig

IMAGES = Path(__file__).parent / "images"
ROBOT, WIRING = read_robot("default"), read_wiring("esp32-direct")
INK, TEAL, ORANGE, GREY, SAND = "#2b3840", "#0b7a70", "#c96a00", "#8b969c", "#d5d0c2"
SHOW = (
    "pose pitch=12 yaw=10; sleep 0.6; pose pitch=0 yaw=-10 roll=10; sleep 0.6; pose yaw=0 roll=0;"
    " sleep 0.4; walk vy=170; sleep 2; walk vy=60 turn=25 gait=ripple; sleep 2.2; stop; wait"
)


def save(figure: Figure, name: str) -> None:
    with matplotlib.rc_context({"svg.hashsalt": name, "svg.fonttype": "none"}):
        figure.savefig(IMAGES / name, metadata={"Date": None, "Creator": None})


def save_frames(frames: list[Image.Image], name: str) -> None:
    palette = frames[0].quantize(32, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(IMAGES / name, save_all=True, append_images=rest, duration=80, loop=0)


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


def measure(plot: Axes, start: tuple, end: tuple, colour: str) -> None:
    arrow = {"arrowstyle": "->", "color": colour, "lw": 1.8, "shrinkA": 0, "shrinkB": 0}
    plot.annotate("", end, start, arrowprops=arrow)


def offset() -> None:
    """The two middle legs from above, as `offset = 25` under [leg] describes them."""
    figure = Figure(figsize=(9, 2.9), layout="constrained")
    plot = figure.subplots()
    plot.add_patch(Rectangle((-60, -50), 120, 120, fc="#d9efeb", ec=TEAL))
    plot.text(0, 56, "▲ front", ha="center", color=TEAL)
    for number, side, way in ((0, 1, "counter-clockwise"), (3, -1, "clockwise")):
        leg = Leg(number, (60 * side, 0, 0), 90 - 90 * side, (55, 90, 120), offset=25 * side)
        p0, p1, p2, p3 = [point[:2] for point in (leg.hip, *leg.forward(0, 0, 30))]
        ray(plot, p0, leg.axis, 235)
        plot.plot([p0[0], p1[0], p1[0]], [0, 0, p1[1]], color=INK, lw=3)
        plot.plot(*zip(p1, p2, p3, strict=True), color=INK, lw=3)
        plot.plot(*zip(p0, p1, p2, p3, strict=True), "o", color=INK, mfc="w")
        for (x, y), name in ((p1, "p1"), (p2, "knee"), (p3, "foot")):
            plot.text(x, y + 8, name, ha="center")
        plot.text(p0[0] - 7 * side, 0, "hip", ha="right" if side > 0 else "left", va="center")
        measure(plot, (p0[0], -12), (p1[0], -12), TEAL)
        plot.text((p0[0] + p1[0]) / 2, -26, "coxa", ha="center", color=TEAL)
        measure(plot, (p3[0], 0), (p3[0], p3[1] - 2), ORANGE)
        plot.text(p3[0] - 26 * side, 12, "offset", ha="center", va="center", color=ORANGE)
        plot.text(215 * side, -13, "the coxa's plane", ha="center", color=GREY, size=9)
        own = f"{way} of the plane, so\n[legs.{LEGS[number]}] offset = {leg.offset}"
        plot.text(185 * side, -56, own, ha="center")
    title = "From above, with [leg] offset = 25: positive is forward on both middle legs"
    plot.set(title=title, aspect=1, xlim=(-305, 305), ylim=(-65, 75))
    plot.axis("off")
    save(figure, "offset.svg")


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
    save_frames(frames, "simulator.gif")


def on_the_step(plot: Axes, out: TerrainRig, title: str, colour: str, worst: float) -> None:
    """From its right. The body and the feet are where MuJoCo has them; the knees follow."""
    roll, pitch, heading = out.world.attitude
    turn, centre = rotation(0, 0, heading) @ rotation(roll, pitch, 0), out.world.position
    legs = leg_points(out.robot, out.sim.angles) @ turn.T + centre
    legs[:, 3] = out.world.feet
    plot.clear()
    plot.axhspan(-out.leg, 0, color=SAND, lw=0)
    for block in out.terrain.blocks:
        corner = (block.y - block.length / 2, 0)
        plot.add_patch(Rectangle(corner, block.length, block.height, color=SAND, lw=0))
    plot.vlines(out.leg * np.arange(-2, 9, 0.5), -0.1 * out.leg, -0.06 * out.leg, color=GREY, lw=1)
    for leg in sorted(legs, key=lambda points: points[0, 0]):
        near = leg[0, 0] > centre[0]
        plot.plot(*leg[:, 1:].T, color=INK if near else GREY, lw=3, zorder=4 if near else 2)
    plot.plot(*legs[[1, 5], 0, 1:].T, color=colour, lw=13, solid_capstyle="round", zorder=3)
    plot.axhline(centre[2], color=GREY, ls=":", lw=1, zorder=1)
    plot.set_title(f"{title}\nworst tilt so far {worst:4.1f}°", color=colour, size=11)
    plot.set(xlim=centre[1] + out.leg * np.array([-1, 1]), ylim=(-0.12 * out.leg, 0.95 * out.leg))
    plot.set_aspect(1)
    plot.axis("off")


def blind_and_feeling() -> None:
    """The same robot on the same step, with sloppy servos, at three times life."""
    blind, feeling = TerrainRig("default", "step", mounted=False), TerrainRig("default", "step")
    feeling.send("level on")
    feeling.send("terrain on")
    feeling.sleep(0.5)
    blind.send(f"walk vy={ASKED * blind.leg:.1f} lift={0.29 * blind.leg:.1f} t=60")
    feeling.send(f"walk vy={ASKED * feeling.leg:.1f} t=60")
    sides = (blind, "Blind, at its highest lift", ORANGE), (feeling, "level on, terrain on", TEAL)
    figure = Figure(figsize=(7.2, 2.5), layout="constrained")
    plots, worst, frames = figure.subplots(1, 2), [0.0, 0.0], []
    while feeling.world.position[1] < 4.7 * feeling.leg and len(frames) < 200:
        for n, (out, title, colour) in enumerate(sides):
            for _ in range(12):
                out.sleep(0.02)
                worst[n] = max(worst[n], out.tilt())
            on_the_step(plots[n], out, title, colour, worst[n])
        figure.savefig(picture := io.BytesIO(), format="png")
        figure.set_layout_engine("none")
        frames.append(Image.open(picture).convert("RGB"))
    save_frames(frames, "senses.gif")


def screenshot(browser: Browser) -> None:
    sheet = Image.new("RGB", (4 * 400 - 10, 800), "white")
    simulator = Simulator(ROBOT, WIRING, programs=read_programs(paths.EXAMPLES))
    with Client(live := Live(simulator, 0)) as usb:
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
        page.click("nav [value=play]")
        page.click("#programs [value=wave]")
        page.wait_for_timeout(1500)
        shoot(2)
        page.click("#stop")
        usb.wait()
        for name in ("Calibrate", "Start", "Skip", "Centre all joints", "Move it", "Other way"):
            page.get_by_role("button", name=name, exact=True).click()
        page.wait_for_selector("#cal-yes:enabled")
        shoot(3)
    sheet.save(IMAGES / "page.png", optimize=True)


if __name__ == "__main__":
    kinematics()
    offset()
    gaits()
    blind_and_feeling()
    report.plot_workspace(ROBOT, IMAGES / "workspace.png")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        animation(chromium)
        screenshot(chromium)
