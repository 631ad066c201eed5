"""Levelling and feeling, in MuJoCo with sloppy servos. docs/terrain_results.py tries far more."""

import math

import numpy as np
import pytest

from hexapod_tools.sim.fakes import mpu6050
from hexapod_tools.sim.physics import IDEAL, Slop
from hexapod_tools.sim.terrain import Block, Terrain
from rig import GAITS, random_robot, wiring_text
from terrain_rig import ASKED, SENSES

ACROSS = Terrain(slope=(7.07, -7.07))  # 10°


@pytest.mark.parametrize("mounting, identity", [((0, 0, 0), 0x68), ((90, -35, 200), 0x98)])
def test_cal_level_finds_any_mounting_and_a_save_keeps_it(out, mounting, identity):
    o = out("phoenix", mounted=False, on=())
    o.chip.imu.axes, o.chip.imu.identity = mpu6050.turned(*mounting), identity
    o.sim.reset()
    o.sleep(1)
    assert o.do("stand", "status")["imu"] == "uncalibrated"
    assert "cal level" in o.refused("level on")
    o.do("cal level")
    assert o.events() == ["evt cal level=done"] and o.send("status")["unsaved"] == 1
    saved = o.send("cal save")["imu"]
    o.do("sit")
    o.sim.reset()
    o.sleep(1)
    assert o.send("cal show")["imu"] == saved
    o.do("stand", "pose roll=6 pitch=-4")
    o.sleep(1)
    assert o.send("status")["tilt"] == pytest.approx(o.world.attitude[:2], abs=0.5)


def test_cal_level_refuses_an_imu_that_does_not_move_with_the_body(out):
    o = out("phoenix", mounted=False, on=())
    o.world.hold(60)
    o.sleep(1)
    o.do("cal level")
    (event,) = o.events()
    assert event.startswith("evt cal level=failed the IMU felt") and "imu" not in o.send("cal show")


def test_cal_level_on_a_slope_is_refused_and_keeps_the_mounting(out):
    o = out(ground=Terrain(slope=(0, 13)), on=())
    before = o.send("cal show")["imu"]
    o.do("cal level")
    assert o.events() == ["evt cal level=failed the floor is not level"]
    assert o.send("cal show")["imu"] == before


def test_an_imu_that_has_been_turned_over_can_be_learnt_afresh(out):
    o = out(on=())
    o.do("sit")
    o.chip.imu.axes = -np.array(o.chip.imu.axes) * (-1, 1, 1)
    o.sleep(2)
    assert "cal unmount" in o.events()[-1] and o.limp()
    o.do("cal unmount", "stand", "cal level")
    assert o.events()[-1] == "evt cal level=done"


def test_a_robot_that_is_tipped_as_it_boots_still_learns_its_gyro_s_zero(out):
    o = out(on=())
    o.do("sit", "cal save", "off")
    o.sim.reset()
    o.sleep(0.5)
    o.world.hold(100, roll=8)
    o.sleep(1)
    o.world.hold(-100)
    o.sleep(0.5)
    o.world.let_go()
    o.do("stand", "level on")
    o.cross(9, most_seconds=6)
    assert o.cross(9, most_seconds=3).worst < 1


def test_stop_ends_cal_level(out):
    o = out(mounted=False, on=())
    o.send("cal level")
    o.sleep(0.9)
    o.do("stop")
    o.sleep(2)
    assert o.history[-1] == o.history[-90] and "failed" in o.events()[0]


@pytest.mark.parametrize("robot", ["default", random_robot(5)], ids=range(2))
@pytest.mark.parametrize("on", [("level",), ("level", "terrain")], ids=len)
def test_it_stands_level_on_a_slope_over_its_feet(out, robot, on):
    o = out(robot, ACROSS, on=on)
    o.sleep(3)
    assert o.tilts(2).max() < 0.7 and not o.events()
    feet = o.world.feet
    assert np.hypot(*(feet.mean(axis=0) - o.world.position)[:2]) < 0.04 * o.leg
    o.do("pose pitch=5")
    o.sleep(1)
    assert o.world.attitude[:2] == pytest.approx((0, 5), abs=0.7)


def test_switching_terrain_off_does_not_rock_it(out):
    o = out(ground="slope")
    o.sleep(3)
    o.send("terrain off")
    assert o.tilts(2).max() < 0.7


def test_it_forgets_a_slope_while_levelling_is_off(out):
    o = out(ground="slope", on=("level",))
    o.sleep(2)
    o.do("level off", "walk turn=40 t=5", "level on")
    assert o.tilts(2).max() < 10.5 and o.tilt() < 0.7


def test_it_does_not_oscillate_with_the_sloppiest_servos(out):
    o = out("aiwm", ACROSS, Slop(60, 1.5, 15), on=("level",))
    o.sleep(3)
    assert o.tilts(4).max() < 0.7


@pytest.mark.parametrize("gait", GAITS)
def test_it_walks_level_on_a_slope(out, gait):
    o = out("freenove", ACROSS, on=("level",))
    o.sleep(2)
    walked = o.cross(9, gait, 6)
    assert walked.rms < 1.5 and walked.worst < 4 and not o.events()
    assert walked.speed > 0.6 * min(
        ASKED, 36 / o.leg if gait == "wave" else 1
    )  # its top on the flat


def test_where_the_legs_run_out_it_holds_what_it_can_and_says_so(out):
    o = out("aiwm", Terrain(slope=(24, 0)), on=("level",))
    o.sleep(4)
    held = o.tilts(2)
    assert 3 < held.min() and held.max() < 14 and np.ptp(held) < 0.5
    assert o.events() == ["evt level limited=1"] and o.send("status")["level"] == "limited"


@pytest.mark.parametrize("feet", [True, False])
def test_it_does_not_wind_up_while_it_is_carried(out, feet):
    text = wiring_text(SENSES)
    board = text if feet else text[: text.index("[feet]")] + text[text.index("[uart]") :]
    o = out(board=board, on=("level",))
    o.world.hold(120, roll=15)
    o.sleep(2.5)
    assert np.abs(o.send("status")["ground"]).max() < 0.05 * o.leg
    o.world.hold(-120)
    o.sleep(1)
    o.world.let_go()
    o.sleep(0.5)
    assert o.tilts(3).max() < 3 and o.tilt() < 0.7


@pytest.mark.parametrize("robot, ground, lengths", [("phoenix", "step", 5), ("aiwm", "blocks", 4)])
def test_it_crosses_rough_ground_level_and_at_its_height(out, robot, ground, lengths):
    o = out(robot, ground)
    standing = o.world.position[2]
    walked = o.cross(lengths)
    assert walked.finished and walked.rms < 1.5 and walked.worst < 4 and not o.events()
    assert walked.speed > 0.6 * ASKED
    o.do("stop")
    o.sleep(1)
    under = o.world.feet[:, 2]
    assert o.world.position[2] - (under.max() + under.min()) / 2 == pytest.approx(
        standing, abs=0.03 * o.leg
    )


@pytest.mark.parametrize(
    "robot, degrees", [("default", 90), ("runeharlyk", 30), (random_robot(6), 200)], ids=range(3)
)
def test_it_stops_at_a_table_s_edge_and_can_back_away(out, robot, degrees):
    o = out(robot, lambda leg: Terrain(blocks=(Block(0, 0, 3 * leg, 3 * leg, 2 * leg),)))
    way = (
        ASKED * o.leg * np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])
    )
    o.do("walk vx={:.1f} vy={:.1f} t=20".format(*way))
    (event,) = o.events()
    assert event.startswith("evt halted ground leg ") and event.endswith("found no floor")
    assert o.world.feet[:, 2] == pytest.approx([2 * o.leg] * 6, abs=0.04 * o.leg)
    at_the_edge = o.world.position
    o.do("walk vx={:.1f} vy={:.1f} t=3".format(*-way))
    assert (at_the_edge - o.world.position)[:2] @ way / np.linalg.norm(way) > 0.25 * o.leg


def test_it_stops_at_the_edge_in_a_deep_crouch_too(out):
    o = out(ground="table")
    o.do("pose z=-110", "walk vy=80 t=30")
    assert o.events()[0].startswith("evt halted ground") and o.tilt() < 4


@pytest.mark.parametrize("gait", GAITS[1:])
def test_a_foot_that_bears_no_weight_in_a_slow_gait_is_not_taken_to_have_slipped(out, gait):
    o = out(slop=IDEAL)
    o.send(f"walk vy=40 gait={gait} t=2")
    o.sleep(11)
    assert o.events() == ["evt walk ended=time"] and not o.send("status")["moving"]


def test_picked_up_it_stops_walking_and_on_its_back_it_goes_limp(out):
    o = out()
    o.send("walk vy=60 t=60")
    o.sleep(1.5)
    o.world.hold(400)
    o.sleep(1.5)
    assert o.events() == ["evt halted unstable it has been picked up"] and all(o.sim.pulses)
    o.world.hold(0, roll=175)
    o.sleep(2)
    assert o.events()[-1].startswith("evt fault upturned") and o.limp()


def test_tipping_stops_a_blind_walk_too(out):
    o = out(on=())
    o.send("walk vy=60 t=60")
    o.world.hold(150, pitch=40)
    o.sleep(1.5)
    assert o.events() == ["evt halted unstable it is tipping over"] and all(o.sim.pulses)


IMU_FAULTS = {
    "missing": lambda chip, bad: setattr(chip.imu, "address", 0x69 if bad else 0x68),
    "frozen": lambda chip, bad: setattr(chip.imu, "frozen", bad),
    "asleep": lambda chip, bad: bad and chip.imu.lose_power(),
}


@pytest.mark.parametrize("fault", IMU_FAULTS)
def test_without_its_imu_it_eases_back_to_walking_blind(out, fault):
    o = out("phoenix", ACROSS, on=("level",))
    o.sleep(2)
    o.send("walk vy=30 t=60")
    IMU_FAULTS[fault](o.chip, True)
    easing = o.tilts(2.4)
    assert o.events() == [f"evt sense imu={fault}"] and o.send("status")["state"] == "walking"
    assert 9 < easing[-1] < 11 and np.abs(np.diff(easing)).max() < 0.5
    IMU_FAULTS[fault](o.chip, False)
    o.sleep(6)
    assert o.events()[1:] == ["evt sense imu=ok"] and o.tilt() < 1.5


def test_with_every_wire_cut_it_walks_only_once_it_is_told_to_go_blind(out):
    o = out("freenove")
    o.chip.forced = dict.fromkeys(o.sim.wiring.file.feet.pins, False)
    o.sleep(4)
    assert o.send("status")["terrain"] == "blind" and "never closes" in o.refused("walk vy=40")
    o.do("terrain off", "walk vy=40 t=3")
    assert o.world.position[1] > 90
    o.chip.forced = {}
    o.sleep(0.1)
    assert o.events()[-1] == "evt sense feet=ok"


def test_each_switch_shows_in_status_while_it_is_limp(make_rig):
    rig = make_rig(board=SENSES)
    for leg, pin in enumerate(rig.sim.wiring.file.feet.pins):
        rig.chip.forced = {pin: True}
        rig.sleep(0.1)
        assert rig.send("status")["contacts"] == np.eye(6)[leg].tolist()


def test_it_sits_and_stands_on_a_slope_with_both_on(out):
    o = out("aiwm", ACROSS)
    o.sleep(2)
    o.do("sit")
    o.sleep(2)
    assert o.tilt() == pytest.approx(10, abs=1)
    o.do("stand", "stance reach=140 height=120")
    o.sleep(2)
    assert o.tilt() < 0.7 and not o.events()


def test_reports_that_fill_every_tick_do_not_keep_a_command_waiting(make_rig):
    rig = make_rig(board=SENSES)
    rig.do("stand")
    rig.send("walk vy=40 t=60")
    rig.module("commands.watch").details = lambda *_: rig.chip.spend(15_000) or "slow"
    rig.send("watch hz=25")
    rig.sleep(0.5)
    start = rig.sim.frames
    rig.send("walk vy=20")
    assert rig.sim.frames - start <= 8 and "evt watch slow" in rig.lines


def test_a_robot_without_senses_says_so_and_loads_none_of_them(standing):
    for command in ("level on", "terrain on", "cal level"):
        assert standing.refused(command).startswith("err config the wiring file has no")
    assert standing.send("level off") == {} and "ground" not in standing.send("status")
    assert standing.refused("level up") == "err syntax say level on, or level off"
    loaded = " ".join(standing.sim.runtime.modules)
    assert not any(name in loaded for name in ("level", "terrain", "ground"))
