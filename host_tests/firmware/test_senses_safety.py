"""A robot with senses is no less safe than a blind one. `make campaign` tries far more."""

import numpy as np
import pytest

import bad_switches
import campaign
from hexapod_tools.sim.physics import IDEAL, SLOPPY
from hexapod_tools.sim.terrain import Block, Terrain

FEELING = ("terrain",)
RIM = 215  # mm ahead of its middle: about where a front foot of freenove first lands


def table(side, ahead=0.0):
    return lambda leg: Terrain(blocks=(Block(0, ahead * leg, side * leg, side * leg, 2 * leg),))


def record_tilts(rig):
    tilts = []
    rig.sim.observers.append(lambda _: tilts.append(rig.tilt()))
    return tilts


def halts(rig):
    return [event for event in rig.events() if event.startswith(("evt halted", "evt sense"))]


def seconds_to_rest(rig, command):
    start = rig.sim.frames
    rig.do(command)
    return (rig.sim.frames - start) / 50


def six_feet_are_down(rig):
    return np.ptp(rig.world.feet[:, 2]) < 0.03 * rig.leg


# No safeguard is off unseen.


@pytest.mark.parametrize("interrupted", [["sit"], ["stance leg=20"], ["foot 1 y=30 z=30"]], ids=str)
def test_after_an_interrupted_move_it_still_stops_at_the_edge(out, interrupted):
    o = out("aiwm", table(3), on=FEELING)
    tilts = record_tilts(o)
    o.send(*interrupted)
    o.sleep(0.4)
    o.do("stop", "walk vy=60 t=20")
    (event,) = halts(o)
    assert event.startswith("evt halted ground") and max(tilts) < 5 and six_feet_are_down(o)


@pytest.mark.parametrize("command", ["sit", "stance reach=175 height=110"])
def test_feet_that_would_spread_over_an_edge_come_back(out, command):
    on_a_floor = out("aiwm", on=())
    before = on_a_floor.send("status")
    edge = on_a_floor.world.feet[:, 0].max() + 0.04 * on_a_floor.leg
    o = out("aiwm", Terrain(blocks=(Block(edge - 1000, 0, 2000, 2000, 500),)), on=FEELING)
    tilts = record_tilts(o)
    o.do(command)
    after = o.send("status")
    assert halts(o)[0].startswith("evt halted ground leg 0") and max(tilts) < 5
    assert (after["state"], after["reach"]) == ("standing", before["reach"])
    assert six_feet_are_down(o)


def test_where_no_step_can_be_felt_the_walk_is_refused_with_the_reason(out):
    o = out("phoenix", on=FEELING)
    o.do("pose x=20 y=8 z=20 pitch=-8 yaw=-5")
    assert "no room to feel for the ground" in o.refused("walk vy=40")
    o.do("terrain off")
    o.send("walk vy=40 t=9")
    o.sleep(1)
    o.do("terrain on")
    assert "no room to feel for the ground" in halts(o)[0] and o.send("status")["vy"] == 0


# At an edge.


@pytest.mark.parametrize("robot, slop", [("runeharlyk", IDEAL), ("default", SLOPPY)], ids=range(2))
def test_pushing_at_an_edge_gets_it_no_nearer_and_it_can_back_away(out, robot, slop):
    o = out(robot, table(3.4, -0.4), slop, on=FEELING)
    tilts, speed = record_tilts(o), round(0.25 * o.leg)
    o.do(f"walk vy={speed} t=20")
    first = o.world.position[1]
    for backing in (0, 0, 2, 1, 0):
        o.do(f"walk vy={-speed} t={backing}")
        assert not backing or o.world.position[1] < first - 0.05 * o.leg
        o.do(f"walk vy={speed} t=20")
        assert o.world.position[1] < first + 0.03 * o.leg
    assert len(halts(o)) == 6 and all(event.endswith("found no floor") for event in halts(o))
    assert max(tilts) < 5 and six_feet_are_down(o)


@pytest.mark.parametrize("mm", range(0, 24, 3))
def test_a_foot_that_lands_on_the_very_rim_does_not_tip_it(out, mm):
    """From one case to the next, the edge moves past the spot where a front foot first lands."""
    o = out("freenove", Terrain(blocks=(Block(0, RIM + mm - 1000, 2000, 2000, 500),)), on=FEELING)
    tilts = record_tilts(o)
    o.do("walk vy=100 t=20")
    assert halts(o)[0].endswith("found no floor") and max(tilts) < 6 and six_feet_are_down(o)


# It tells the truth.


def test_a_slope_is_not_a_drop(out):
    o = out("freenove", Terrain(slope=(15, 0)))
    o.do("walk turn=25 t=10")
    assert not halts(o)


@pytest.mark.parametrize("on", [FEELING, ("level", "terrain")], ids=len)
def test_it_walks_down_stairs(out, on):
    o = out("phoenix", lambda leg: campaign.stairs(leg, 0.2, 0.9, 2.4), on=on)
    assert o.cross(4.2).finished and not halts(o)
    assert o.world.feet[:, 2].min() < 0.05 * o.leg  # the floor, three stairs down


def test_a_leg_that_runs_out_of_reach_does_not_claim_that_there_is_no_floor(out):
    o = out("runeharlyk", lambda leg: campaign.stairs(leg, 0.2, 3, 2.4), on=FEELING)
    o.do("pose z=30", "walk vy=40 t=30")
    assert halts(o)[0].endswith("its leg has run out of reach") and o.tilt() < 4
    o.do("stand")
    assert o.cross(1.2).finished and len(halts(o)) == 1


# Levelling.


@pytest.mark.parametrize("walk", ["turn=35", "turn=-500", "vx=300 turn=60 gait=ripple"])
def test_it_stays_level_in_any_turn_and_goes_as_fast_as_it_says(out, walk):
    o = out(ground="side-slope", on=("level",))
    o.sleep(3)
    granted = o.send(f"walk {walk} t=9")
    assert o.tilts(5).max() < 4 and not halts(o)
    assert o.send("status")["turn"] == pytest.approx(granted["turn"], rel=0.2)


def test_an_imu_that_comes_loose_does_not_drop_it(out):
    o = out()
    o.chip.imu.axes = np.array(o.chip.imu.axes) * (1, -1, -1)
    assert o.tilts(5).max() < 8 and o.tilt() < 1 and all(o.sim.pulses)
    assert halts(o) == ["evt sense imu=loose"] and o.send("status")["imu"] == "loose"
    assert o.cross(0.3).finished
    o.do("sit", "cal unmount", "stand", "cal level")
    assert o.send("status")["imu"] == "ok"


# Doubt means stop.

BAD = {
    "reversed": (bad_switches.reverse(1), [1]),
    "stuck": (bad_switches.stuck(2), [2]),
    "dead": (bad_switches.dead(3), [3]),
    "chattering": (bad_switches.chattering(4), [4]),
    "swapped with a neighbour": (bad_switches.swapped(0, 5), [0, 5]),
    "left and right swapped": (bad_switches.mirrored(), range(6)),
}


@pytest.mark.parametrize("slop", [IDEAL, SLOPPY], ids=["ideal", "sloppy"])
@pytest.mark.parametrize("fault, legs", BAD.values(), ids=BAD)
def test_a_bad_switch_halts_it_with_six_feet_down_until_terrain_is_sent(out, fault, legs, slop):
    o = out(slop=slop)
    tilts = record_tilts(o)
    bad_switches.miswire(o, fault)
    o.do("walk vy=60 t=8")
    o.sleep(1)
    assert any(halts(o)[0].startswith(f"evt sense feet=faulty leg={leg} ") for leg in legs)
    assert max(tilts) < 8 and six_feet_are_down(o) and o.world.position[1] < 0.5 * o.leg
    bad_switches.miswire(o)
    o.do("sit", "stand")
    assert o.send("status")["terrain"] == "blind"
    assert o.refused("walk vy=60").startswith("err hardware the ")
    o.send("terrain on")
    assert o.cross(0.2).finished and o.send("status")["terrain"] == "on"


@pytest.mark.parametrize("seconds", [0.5, 0.9, 1.3])
@pytest.mark.parametrize("fault", [bad_switches.stuck(1), bad_switches.dead(1)], ids=range(2))
def test_a_switch_that_fails_in_mid_step_at_an_edge_does_not_take_it_over(out, fault, seconds):
    o = out("freenove", Terrain(blocks=(Block(0, RIM - 1020, 2000, 2000, 500),)))
    o.send("walk vy=100 t=9")
    o.sleep(seconds)
    bad_switches.miswire(o, fault)
    o.wait()
    assert "leg=1" in halts(o)[0] or "leg 1" in halts(o)[0]
    assert o.tilt() < 4 and o.world.feet[:, 2].min() > 480


@pytest.mark.parametrize("seconds", [0.5, 0.7, 0.8, 0.9])
def test_a_switch_that_sticks_in_mid_air_does_not_tilt_it_far(out, seconds):
    o = out()
    o.send("walk vy=100 t=9")
    o.sleep(seconds)
    bad_switches.miswire(o, bad_switches.stuck(1))
    tilts = record_tilts(o)
    o.wait()
    assert max(tilts) < 8 and six_feet_are_down(o)
    assert halts(o)[0] == "evt sense feet=faulty leg=1 the right-front switch never opens"


@pytest.mark.parametrize("seconds", [0.1, 0.4, 0.7, 1.0])
@pytest.mark.parametrize("command, gait, most", [("stop", "tripod", 2), ("stand", "wave", 2.1)])
def test_it_is_soon_still_after_any_moment_of_a_step(out, command, gait, most, seconds):
    """The aim is 2 s. Wave has one more step to take, and misses it."""
    o = out()
    o.send(f"walk vy=100 turn=10 gait={gait} t=9")
    o.sleep(1.3 + seconds)
    assert seconds_to_rest(o, command) <= most and six_feet_are_down(o)


# Random use.


@pytest.mark.parametrize("seed", range(8))
def test_random_use(seed):
    case = campaign.case_of(seed)
    outcome = campaign.run(case)
    assert not outcome.fell and outcome.travel > 0, case
    if case.ground == "table":
        assert outcome.tilt < 15, case
    else:
        assert outcome.tilt < 5 or outcome.tilt < campaign.run(case, blind=True).tilt + 5, case
        assert case.fault or not outcome.halts, case
