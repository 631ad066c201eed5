"""An IMU that resets or is of the wrong kind, and `cal level` on a robot with little room."""

import numpy as np
import pytest

from hexapod_tools.sim.fakes import mpu6050
from hexapod_tools.sim.terrain import Terrain
from rig import robot_text
from terrain_rig import SENSES

MPU6050, MPU6500, MPU9250 = 0x68, 0x70, 0x71
SETTINGS = slice(0x19, 0x1E)  # the registers for its rate, filters and ranges


@pytest.fixture
def with_imu(make_rig):
    """A limp robot, with no physics, whose IMU lies flat and has had the time to start."""

    def make(identity, **members):
        rig = make_rig(board=SENSES)
        vars(rig.chip.imu).update(identity=identity, axes=mpu6050.turned(0, 0, 0), **members)
        rig.chip.imu.lose_power()
        rig.sim.reset()
        rig.sleep(0.2)
        rig.send("cal imu rx=1 ry=0 rz=0 ux=0 uy=0 uz=1 gx=0.045 gy=-0.04 gz=0.095")
        rig.sleep(1)
        return rig

    return make


def watch_reads(rig, monkeypatch):
    """Returns a list that gains the register of each read from the IMU."""
    bus, reads = rig.module("servos.drivers.i2c").I2C, []
    read = bus.readfrom_mem_into

    def noted(self, address, register, buffer):
        if address == rig.chip.imu.address:
            reads.append(register)
        read(self, address, register, buffer)

    monkeypatch.setattr(bus, "readfrom_mem_into", noted)
    return reads


# A dip in its supply.


@pytest.mark.parametrize("identity, counts", [(MPU6050, 0), (MPU6500, 16384), (MPU9250, 16384)])
def test_the_fake_resets_asleep_or_at_its_smallest_range(identity, counts):
    imu = mpu6050.Mpu6050(0x68)
    imu.identity, imu.axes = identity, mpu6050.turned(0, 0, 0)
    imu.write(bytes((0x1C, 8)), now=0)
    imu.lose_power()
    imu.feel([0, 0, 1, 0, 0, 0])
    assert int.from_bytes(imu.registers[0x3F:0x41], "big") == pytest.approx(counts, rel=0.15)


@pytest.mark.parametrize("identity", [MPU6500, MPU9250])
def test_an_imu_that_resets_awake_is_set_up_again_before_the_tilt_strays(with_imu, identity):
    rig = with_imu(identity)
    imu, level = rig.chip.imu, rig.send("status")["tilt"]
    settings = imu.registers[SETTINGS]
    for _ in range(6):
        imu.lose_power()
        rig.sleep(0.08)
        assert imu.registers[SETTINGS] == settings
        assert rig.send("status")["tilt"] == pytest.approx(level, abs=0.25)
    assert not rig.events()


def test_an_imu_that_keeps_resetting_is_not_called_ok(with_imu):
    rig = with_imu(MPU6500)
    for _ in range(15):
        rig.chip.imu.lose_power()
        rig.sleep(0.02)
    assert rig.events() == ["evt sense imu=asleep"]
    rig.sleep(2.6)
    assert rig.send("status")["imu"] == "ok"


def test_the_bus_is_spared_until_a_jolt_which_is_not_taken_for_a_reset(with_imu, monkeypatch):
    rig = with_imu(MPU6500)
    reads = watch_reads(rig, monkeypatch)
    rig.sleep(0.5)
    assert reads == [0x3B] * 25
    reads.clear()
    rig.sim.observers.append(lambda sim: sim.feel([0, 0, 2, 0, 0, 0], []))
    rig.sleep(0.5)
    assert reads.count(0x3B) == 25 < len(reads) and not rig.events()


@pytest.mark.long
def test_it_walks_on_level_through_dips_in_an_mpu6500_s_supply(out):
    rig = out("phoenix", Terrain(slope=(5, 0)), on=())
    rig.chip.imu.identity = MPU6500
    rig.send("level on")
    rig.sleep(1.5)
    tilts = []
    for _ in range(3):
        rig.chip.imu.lose_power()
        tilts.append(rig.cross(9, most_seconds=0.9).worst)
    assert np.max(tilts) < 1.5 and not rig.events()


# Other chips.


def names_the_supported(message):
    return all(name in message for name in ("MPU6050", "MPU6500", "MPU9250"))


def ignore(*_):
    pass


@pytest.mark.parametrize(
    "identity, members",
    [(0x47, {"write": ignore}), (0x00, {"feel": ignore})],
    ids=["it keeps no settings", "it gives no readings"],
)
def test_another_kind_of_chip_is_told_which_are_supported(with_imu, identity, members):
    rig = with_imu(identity, **members)
    assert rig.do("stand", "status")["imu"] == "unsupported"
    for command in ("level on", "cal level"):
        refusal = rig.refused(command)
        assert refusal.startswith("err hardware the IMU is unsupported")
        assert names_the_supported(refusal)
    rig.sleep(3)  # it is tried again, which is no news
    (event,) = rig.events()
    assert event.startswith("evt sense imu=unsupported")


def test_so_is_one_at_another_address(with_imu):
    refusal = with_imu(0x00, address=0x6A).refused("level on")
    assert refusal.startswith("err hardware the IMU is missing. Check its wires and address")
    assert names_the_supported(refusal)


def test_an_mpu6050_that_gives_no_readings_is_not_called_unsupported(with_imu):
    assert with_imu(MPU6050, feel=ignore).send("status")["imu"] == "asleep"


@pytest.mark.parametrize("identity", [0x72, 0x98, 0x12, 0x00])
def test_a_clone_that_works_is_used_whatever_it_calls_itself(with_imu, identity):
    rig = with_imu(identity)
    assert rig.send("status")["imu"] == "ok"
    rig.chip.imu.lose_power()
    rig.sleep(0.2)
    assert rig.events() == ["evt sense imu=asleep"]


# `cal level` with little room.


def limited(limits):
    return robot_text((44, 80, 125), (63, 83, 80), extra=f"[limits]\n{limits}\n")


@pytest.mark.long
@pytest.mark.parametrize(
    "limits", ["beta = [-10, 80]", "beta = [-7.5, 80]\nalpha = [-12, 12]"], ids=["less", "least"]
)
def test_cal_level_tilts_and_turns_less_where_that_is_enough(out, limits):
    rig = out(limited(limits), mounted=False, on=())
    rig.do("cal level")
    assert rig.events() == ["evt cal level=done"]
    rig.do("pose roll=2 pitch=-1")
    rig.sleep(1)
    assert rig.send("status")["tilt"] == pytest.approx(rig.world.attitude[:2], abs=0.3)


def refusal_at_rest(rig):
    pulses = rig.sim.pulses
    refusal = rig.refused("cal level")
    rig.sleep(0.2)
    assert rig.sim.pulses == pulses and not rig.events()
    return refusal


@pytest.mark.parametrize("joint", ["alpha", "beta"])
def test_cal_level_with_no_room_says_to_change_the_stance_before_it_moves(make_rig, joint):
    rig = make_rig(limited(f"{joint} = [-3, 80]"), SENSES)
    rig.do("stand")
    refusal = refusal_at_rest(rig)
    assert refusal.startswith("err limit leg ") and f"{joint} -" in refusal
    assert refusal.endswith("Change the stance: hexapod check suggests one")


def test_cal_level_with_a_foot_in_the_way_says_to_stand(make_rig):
    rig = make_rig(limited("beta = [-20, 40]"), SENSES)
    rig.do("stand", "foot 0 z=50")
    assert refusal_at_rest(rig).endswith("Send stand first")
    rig.do("stand")
    rig.send("cal level")


def test_cal_level_in_a_deep_crouch_says_to_stand_and_not_to_wait(make_rig):
    rig = make_rig(board=SENSES)
    rig.do("stand", "pose z=-110")
    assert refusal_at_rest(rig) == "err state the body is too low; send stand first"
