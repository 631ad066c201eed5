"""Walls and ramps in MuJoCo, and what the sonar makes of them."""

import math
from pathlib import Path

import numpy as np
import pytest

import guide
from hexapod_tools.files.robot import read_robot
from hexapod_tools.sim.physics import Physics
from hexapod_tools.sim.terrain import Block, Ramp, Terrain, read_terrain
from rig import ROOT, programs_from

ROBOT = read_robot("default")
ROOM = read_terrain("room", ROBOT)
TO_WALL, NOSE = 4 * 340, 115  # mm, from the middle of the room and of the body


def heard(terrain, x=0, y=0, heading=0):
    """By a robot that is put there, at its standing height."""
    world, half = Physics(ROBOT, terrain), math.radians(heading) / 2
    world._data.qpos[:7] = x / 1000, y / 1000, 0.15, math.cos(half), 0, 0, math.sin(half)
    world._mujoco.mj_forward(world._model, world._data)
    return world._sonar.distance()


def test_the_sonar_hears_the_nearest_part_of_a_wall_until_it_is_too_slanted():
    wall = Terrain(blocks=(Block(0, 1050, 20000, 100, 5000),))
    for heading in (0, 15, -15, 30, -38):
        square = 1000 - NOSE * math.cos(math.radians(heading))
        nearest_in_cone = square / math.cos(math.radians(max(0, abs(heading) - 15)))
        assert heard(wall, heading=heading) == pytest.approx(nearest_in_cone, abs=1)
    assert [heard(wall, heading=heading) for heading in (45, -70, 180)] == [None] * 3


def test_the_sonar_hears_a_corner_and_a_post_in_its_cone_but_not_the_floor_or_a_ramp():
    to_corner = math.hypot(500, 500) - NOSE
    assert heard(ROOM, TO_WALL - 500, TO_WALL - 500, -45) == pytest.approx(to_corner, rel=0.02)
    posts = [Terrain(blocks=(Block(x, NOSE + 550, 100, 100, 400),)) for x in (130, 250)]
    assert heard(posts[0]) == pytest.approx(500, rel=0.04) and heard(posts[1]) is None
    assert heard(Terrain()) is None and heard(Terrain(ramps=(Ramp(0, 900, 900, 900, 300),))) is None
    assert heard(Terrain(ramps=(Ramp(0, 900, 900, 900, 300, 180),))) == pytest.approx(450 - NOSE)


def test_a_terrain_file_with_ramps_opens_whole():
    terrain = read_terrain(ROOT / "host_tests" / "formats" / "1" / "terrain-ramps.toml", ROBOT)
    assert terrain.ramps == (Ramp(0, 800, 1200, 800, 100.5), Ramp(1000, 1500, 600, 800, 100.5, 90))
    places = [(0, 399), (0, 800), (0, 1500), (800, 1500), (1200, 1500), (1200, 1801)]
    heights = [terrain.height_at(*place) / 100.5 for place in places]
    assert heights == pytest.approx([0, 0.5, 1, 0.75, 0.25, 0])


@pytest.mark.parametrize(
    "ramp", ["0, 0, 9, 9", "0, 0, 9, 9, 0", "0, 0, 9, 9, 9, 0, 0", "0, 0, 9, 9, nan"]
)
def test_a_bad_ramp_is_named(hexapod, ramp):
    Path("t.toml").write_text(f"ramps = [[{ramp}]]")
    status, _, error = hexapod("sim", "--script", "square", "--terrain", "t.toml")
    assert status == 2 and "t.toml: ramps" in error


@pytest.mark.parametrize(
    "pins, message",
    [
        ("18", "two GPIO numbers"),
        ("", "two GPIO numbers"),
        ("18,-1", "two GPIO numbers"),
        ("18,18", "a pin each"),
        ("18,24", "has no GPIO 24"),
        ("6,19", "GPIO 6 belongs to the flash"),
        ("18,21", "GPIO 21 belongs to the i2c sda. Free: 0, 2, 4,"),
        ("36,19", "GPIO 36 is input-only"),
    ],
)
def test_bad_sonar_pins_are_named(hexapod, pins, message):
    options = "--script", "square", "--board", "esp32-pca9685", "--sonar", pins
    status, out, error = hexapod("sim", *options)
    assert status == 2 and message in error and not out


@pytest.mark.long
@pytest.mark.parametrize("heading, tilt", [(0, (0, 8)), (90, (8, 0))])
def test_it_stands_and_walks_on_a_ramp(make_rig, heading, tilt):
    ramp = Ramp(0, 0, 2000, 2000, 2000 * math.tan(math.radians(8)), heading)
    rig = make_rig()
    rig.sim.observers.append(world := Physics(rig.robot, Terrain(ramps=(ramp,))))
    rig.do("stand", "walk vy=60 t=3")
    assert world.attitude[:2] == pytest.approx(tilt, abs=1) and world.position[1] > 120
    assert [z - ramp.height_at(x, y) for x, y, z in world.feet] == pytest.approx([0] * 6, abs=2)


@pytest.mark.long
def test_a_wall_stops_the_legs_and_is_reported(make_rig):
    rig = make_rig()
    rig.sim.observers.append(world := Physics(rig.robot, ROOM))
    rig.do("stand", "walk vx=200 t=2")
    assert "touched no wall" in world.report().caption
    furthest = []
    rig.sim.observers.append(lambda sim: furthest.append(world.feet[:, 0].max()))
    rig.do("walk vx=200 t=9")
    assert "touched a wall for" in world.report().caption
    assert TO_WALL - 20 < max(furthest) < TO_WALL


def test_a_wall_that_meets_only_a_femur_counts(make_rig):
    rig = make_rig()
    post = Block(230, 0, 20, 20, 1000)  # through the right middle leg, between its hip and its foot
    rig.sim.observers.append(world := Physics(rig.robot, Terrain(walls=(post,))))
    rig.sim.step()
    assert world.frames_at_a_wall == 1


@pytest.mark.long
def test_the_docs_roam_turns_away_from_walls_and_touches_none(make_rig):
    programs = programs_from(guide.FILES)
    rig = make_rig("freenove", "esp32-pca9685", programs=programs, sonar=guide.SONAR_PINS)
    world, places = Physics(rig.robot, read_terrain("room", rig.robot)), []
    rig.sim.observers += [world, lambda sim: places.append(world.position[:2])]
    rig.send("play roam")
    rig.sleep(50)
    assert sum("a wall at" in event for event in rig.events()) >= 2
    assert world.frames_at_a_wall == 0 and np.ptp(places, axis=0).min() > 300
    assert rig.send("status")["overruns"] == 0


@pytest.mark.long
def test_the_command_puts_the_sonar_in_the_room(hexapod):
    Path("own").mkdir()
    Path("own/sonar.py").write_text(guide.FILES["sonar.py"].replace("3200", "9000"))
    Path("own/ping.py").write_text("import sonar\nasync def main(robot): print(sonar.distance())")
    Path("s.txt").write_text("stand\nwait\nplay ping\nwait")
    options = "--board", "esp32-pca9685", "--programs", "own", "--terrain", "room"
    status, out, _ = hexapod("sim", "--script", "s.txt", "--sonar", "18,19", *options)
    assert status == 0 and "touched no wall" in out
    assert float(out.split("evt print ")[1].split()[0]) == pytest.approx(TO_WALL - NOSE, abs=10)
