"""`go` in MuJoCo, with a gyro that has the errors of a cheap one."""

import cmath
import math

import pytest

from hexapod_tools.sim.physics import IDEAL, SLOPPY
from routes import ARRIVED, ROUTE, ROUTE_MM, follow, goal_of, near, odom


def really(rig):
    x, y, _ = rig.world.position
    return x + 1j * y, rig.world.attitude[2]


def since(start, rig):
    place, heading = really(rig)
    return (place - start[0]) * cmath.rect(1, -math.radians(start[1])), heading - start[1]


@pytest.mark.parametrize(
    "robot, slop, gait, senses",
    [
        ("default", IDEAL, "tripod", ()),
        ("default", IDEAL, "wave", ("level", "terrain")),
        ("default", SLOPPY, "ripple", ("level",)),
        ("default", SLOPPY, "tripod", ("level", "terrain")),
        ("aiwm", SLOPPY, "tripod", ()),
        ("freenove", SLOPPY, "tetrapod", ()),
    ],
)
def test_a_route_of_a_metre(out, robot, slop, gait, senses):
    rig = out(robot, slop=slop, on=senses)
    rig.sleep(2)
    rig.send("odom")
    start = really(rig)
    follow(rig, ROUTE, f"gait={gait}")
    share = 0.03 if slop is IDEAL else 0.06
    assert near(since(start, rig), goal_of(ROUTE), mm=share * ROUTE_MM, degrees=3)


@pytest.mark.parametrize("gait", ["tripod", "ripple"])
def test_by_feel_the_feet_alone_find_the_spot(out, gait):
    rig = out(slop=IDEAL, on=("terrain",), mounted=False)
    start, route = really(rig), [(0, 5, 0), (70, 90, 40)]
    follow(rig, route, f"gait={gait}")
    assert near(odom(rig), goal_of(route), 0.3, 0.1)
    assert near(since(start, rig), goal_of(route), 6, 2)


def test_it_goes_by_the_feet_until_the_gyro_has_had_a_rest(out):
    rig = out(slop=IDEAL, on=())
    start = really(rig)
    follow(rig, [(0, 400, 0)])
    assert near(since(start, rig), (400j, 0), 12, 1.5)


def test_senses_may_be_switched_on_the_way(out):
    rig = out(slop=IDEAL, on=())
    rig.sleep(2)
    rig.send("odom")
    start = really(rig)
    rig.send("go y=400")
    for line in ("terrain on", "level on", "terrain off", "terrain on"):
        rig.sleep(1.3)
        rig.send(line)
    rig.wait()
    assert rig.events()[-1] == ARRIVED and near(since(start, rig), (400j, 0), 12, 1.5)


def test_drift_is_learned_and_a_dance_turns_nothing(out):
    rig = out(on=())
    for i in range(3, 6):  # the chip warms up
        rig.chip.imu.zeros[i] += 1
    rig.sleep(8)
    rig.do("walk vy=1 t=0.1")
    rig.sleep(1.5)
    rig.send("odom")
    start = really(rig)
    rig.sleep(10)
    assert odom(rig) == (0, 0)
    for roll, pitch in 3 * [(10, 0), (0, 10), (-10, 0), (0, -10)]:
        rig.do(f"pose roll={roll} pitch={pitch}")
    rig.do("pose roll=0 pitch=0 yaw=15")
    rig.sleep(0.5)
    assert odom(rig)[1] == pytest.approx(since(start, rig)[1] - 15, abs=1)


def test_watch_gives_the_turning_rates(out):
    assert "send cal level" in out(on=(), mounted=False).refused("watch gyro=1")
    rig = out(slop=IDEAL, on=())
    rig.sleep(2)
    rig.send("walk turn=20 t=9")
    rig.sleep(2)
    rig.send("watch hz=25 gyro=1")
    start = really(rig)
    rig.sleep(2)
    rates = [line.split(" gyro=")[1].split(",") for line in rig.events()]
    means = [sum(map(float, axis)) / len(rates) for axis in zip(*rates)]
    assert means == pytest.approx([0, 0, since(start, rig)[1] / 2], abs=1.5) and means[2] > 15


def test_the_feet_take_over_from_an_imu_that_fails(out):
    rig = out(slop=IDEAL, on=())
    rig.sleep(2)
    rig.send("odom")
    start = really(rig)
    rig.send("go turn=90")
    rig.sleep(1.5)
    rig.chip.imu.frozen = True
    rig.wait()
    assert rig.events()[-1] == ARRIVED and near(since(start, rig), (0, 90), 10, 6)


def test_on_a_stand_it_gives_up(out):
    rig = out(on=())
    rig.sleep(2)
    rig.world.hold(80)
    rig.sleep(1)
    rig.do("go turn=90")
    assert rig.events()[-1] == "evt walk ended=time"
