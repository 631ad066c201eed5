"""`odom=` and `go`, judged by the forward kinematics of the pulses."""

import math
import random

import pytest

from footprints import Footprints
from hexapod.motion.gaits import GAIT_NAMES
from hexapod_tools import paths
from hexapod_tools.programs import read_programs
from rig import SHIPPED
from routes import ARRIVED, ROUTE, follow, goal_of, near, odom


def truth(prints):
    place, heading = prints.track[-1]
    return place, math.degrees(heading)


CASES = [("default", "tripod")] + [
    pytest.param(robot, gait, marks=pytest.mark.long)
    for robot, gait in zip(sorted(set(SHIPPED) - {"default"}), GAIT_NAMES)
]


@pytest.mark.parametrize("robot, gait", CASES)
def test_a_route_of_a_metre_ends_within_2_mm_and_half_a_degree(make_rig, robot, gait):
    rig = make_rig(robot)
    rig.do("stand")
    prints = Footprints(rig)
    follow(rig, ROUTE, f"gait={gait}")
    assert near(truth(prints), goal_of(ROUTE)) and near(odom(rig), goal_of(ROUTE), 0.5, 0.15)
    prints.check()
    assert rig.send("status")["state"] == "standing"


@pytest.mark.parametrize("gait", GAIT_NAMES)
def test_the_shortest_ways_are_walked_too(standing, gait):
    prints, route = Footprints(standing), []
    for way in ((0, 5, 0), (-5, 0, 0), (0, 0, 2), (12, -9, 0), (0, 0, 0)):
        route.append(way)
        follow(standing, [way], f"gait={gait}")
        assert near(truth(prints), goal_of(route), 0.5, 0.15), way


def test_it_keeps_to_its_speed_and_to_a_straight_line_while_it_turns(standing):
    prints = Footprints(standing)
    standing.send("go y=400 turn=60 speed=40")
    standing.sleep(4)
    assert math.hypot(*prints.velocity(50)[:2]) == pytest.approx(40, rel=0.05)
    standing.wait()
    assert max(abs(place.real) for place, _ in prints.track) < 2


@pytest.mark.parametrize("seed", range(3))
def test_ramps_slowed_walks_and_halts_are_counted(standing, seed):
    rng, prints = random.Random(seed), Footprints(standing)
    lines = ["walk vx={} vy={} turn={} gait=next", "walk vy={}0 t=1", "go x={} y={} turn={}"] * 2
    for _ in range(14):
        line = rng.choice([*lines, "stop", "pose z=-20", "stand"])
        standing.send(line.format(*(rng.randint(-70, 70) for _ in range(3))))
        standing.sleep(rng.uniform(0, 1.5))
    standing.do("stand")
    assert max(abs(place) for place, _ in prints.track) > 30
    assert near(odom(standing), truth(prints))
    standing.do("go x=-30 y=20", "odom")
    assert odom(standing) == (0, 0)


def test_moves_on_the_spot_leave_it_where_it_is(standing):
    standing.do("go x=40 y=60 turn=30")
    there = odom(standing)
    for line in ("pose x=20 yaw=15", "stance hip=12", "stand", "foot 0 x=20 z=30", "stop", "sit"):
        standing.do(line)
        assert odom(standing) == there, line
    standing.do("off", "stand", "joint all beta=20", "stand")
    assert odom(standing) == there


def test_off_in_mid_step_keeps_the_way_that_it_came(standing):
    prints = Footprints(standing)
    standing.send("go y=500")
    standing.sleep(2.13)
    standing.sim.observers.remove(prints)
    standing.do("off", "stand")
    assert truth(prints)[0].imag > 100 and near(odom(standing), truth(prints), mm=5)


def test_odom_sets_it_and_does_not_move_a_goal(standing):
    prints = Footprints(standing)
    standing.send("odom x=1000 heading=90")
    follow(standing, [(0, 100, 100)])
    assert near(odom(standing), (900, -170), 0.2, 0.1) and odom(standing)[1] < 0
    standing.send("go y=150")
    standing.sleep(0.7)
    standing.do("odom y=-99999 heading=-33")
    assert standing.events()[-1] == ARRIVED
    assert near(truth(prints), goal_of([(0, 100, 100), (0, 150, 0)]))


@pytest.mark.parametrize("line", ["stop", "stand", "sit", "walk", "pose z=-10", "walk vx=30 t=1"])
def test_any_move_takes_over(standing, line):
    prints = Footprints(standing)
    standing.send("go y=900")
    standing.sleep(1.5)
    standing.do(line)
    assert ARRIVED not in standing.events() and standing.send("status")["state"] != "walking"
    assert 50 < odom(standing)[0].imag < 250 and near(odom(standing), truth(prints))


def test_it_takes_over_from_a_walk_and_from_a_pose(standing):
    for line in ("walk vy=200 turn=30", "go x=-400", "pose z=-25 pitch=5 t=2"):
        standing.send(line)
        standing.sleep(0.8)
        standing.send("odom")
        follow(standing, [(20, -10, 0)])
        assert near(odom(standing), (20 - 10j, 0), mm=7, degrees=1), line  # two ticks' walking


def test_a_lost_link_ends_it(standing):
    standing.phone().send("go y=2000")
    standing.sleep(1)
    standing.sim.phone.disconnect()
    standing.wait()
    assert "evt walk ended=link" in standing.events() and odom(standing)[0].imag < 200


def test_a_refusal_leaves_it_going(rig):
    assert "send stand first" in rig.refused("go y=100")
    rig.do("stand")
    rig.send("go y=150")
    for line in ("go y=nan", "go y=50 speed=0", "go gait=trot", "pose z=900", "odom x=1e9"):
        rig.sleep(0.1)
        assert rig.refused(line).split()[1] in ("syntax", "range", "reach", "limit")
    assert rig.refused("watch gyro=1") == "err config the wiring file has no [imu]"
    rig.wait()
    assert near(odom(rig), (150j, 0), 0.1, 0.1)


def test_watch_gives_the_place_and_the_clock(standing):
    standing.send("watch hz=10")
    standing.send("walk vy=50 t=9")
    standing.sleep(3)
    reports = [dict(word.split("=") for word in line.split()[2:]) for line in standing.events()]
    first, last = reports[-11], reports[-1]
    assert int(last["ms"]) - int(first["ms"]) == 1000
    gone = float(last["odom"].split(",")[1]) - float(first["odom"].split(",")[1])
    assert gone == pytest.approx(50, abs=0.1)
    assert 3000 < standing.send("status")["ms"] <= standing.sim.frames * 20  # from boot


def test_the_patrol_comes_back(make_rig):
    rig = make_rig(programs=read_programs(paths.EXAMPLES))
    rig.do("stand")
    prints = Footprints(rig)
    rig.do("play patrol")
    assert rig.events().count(ARRIVED) == 4 and rig.events()[-1].endswith("ended=done")
    assert max(abs(place) for place, _ in prints.track) > 350 and near(truth(prints), (0, 0))
