import mujoco
import numpy as np
import pytest

from hexapod_tools.files.robot import read_robot
from hexapod_tools.sim.physics import Physics
from rig import GAITS, ROOT, SHIPPED, leg_points, offset_robot, robot_text
from terrain_rig import TerrainRig


@pytest.fixture
def stood(make_rig):
    def stand(robot="default"):
        rig = make_rig(robot)
        rig.sim.observers.append(world := Physics(rig.robot))
        rig.sleep(0.5)
        rig.do("stand")
        return rig, world

    return stand


@pytest.mark.parametrize("robot", SHIPPED)
def test_it_stands_tilts_and_drops_when_limp(stood, robot):
    rig, world = stood(robot)
    height = rig.robot.legs[0].lengths[2]
    assert world.position[2] == pytest.approx(height, abs=3)
    rig.do("pose roll=-6 pitch=8")
    assert world.attitude[:2] == pytest.approx((-6, 8), abs=1)
    rig.do("off")
    rig.sleep(8)
    assert world.position[2] < 0.8 * height


@pytest.mark.parametrize("robot", SHIPPED)
@pytest.mark.parametrize("gait", GAITS)
def test_each_gait_walks_at_the_granted_speed_and_heading(stood, robot, gait):
    rig, world = stood(robot)
    for command in ("walk vy=9999", "walk vx=-15 vy=20"):
        reply = rig.send(f"{command} gait={gait} t=20")
        rig.sleep(3)
        start, heading = world.position, world.attitude[2]
        rig.sleep(4)
        velocity = complex(*(world.position - start)[:2]) / 4 / np.exp(1j * np.radians(heading))
        ratio = velocity / complex(reply["vx"], reply["vy"])
        assert abs(ratio) == pytest.approx(1, abs=0.1)
        assert abs(np.degrees(np.angle(ratio))) < 5 and abs(world.attitude[2] - heading) < 5


def test_it_turns_left_and_changes_gait_without_falling(stood):
    rig, world = stood()
    rig.send("walk turn=30 t=20")
    rig.sleep(1)
    heading = world.attitude[2]
    rig.sleep(3)
    assert world.attitude[2] - heading == pytest.approx(90, rel=0.1)
    seen = []
    rig.sim.observers.append(lambda _: seen.append((*world.attitude[:2], world.position[2] - 150)))
    for n, gait in enumerate([*GAITS, "tetrapod", "wave", "ripple", "tripod"]):
        rig.send(f"walk vy={999 * (-1) ** (n // 3)} turn=50 gait={gait}")
        rig.sleep(2)
    assert (np.abs(seen).max(axis=0) < (3, 3, 8)).all()


def test_weak_servos_fail_to_lift_it_and_the_report_says_so(stood):
    rig, world = stood(robot_text(extra="[servo]\ntorque = 1.5\n"))
    assert world.position[2] < 100 and "too weak" in world.report().caption


def test_the_square_walk_comes_back_and_torques_are_reported(hexapod):
    status, out, _ = hexapod("sim", "--physics", "--script", ROOT / "examples" / "square.txt")
    assert status == 0 and "strong enough" in out and "left-back" in out
    x, y = (float(word[2:]) for word in out.split("ended at")[1].split()[:2])
    assert np.hypot(x, y) < 20


@pytest.mark.parametrize("name", ["robot.urdf", "robot.xml"])
def test_an_exported_model_has_the_robot_s_kinematics(hexapod, tmp_path, name):
    source = ROOT / "host_tests" / "formats" / "1" / "robot.toml"
    assert hexapod("export", "--robot", source, "--out", tmp_path)[0] == 0
    model = mujoco.MjModel.from_xml_path(str(tmp_path / name))
    data, angles = mujoco.MjData(model), np.random.default_rng(1).uniform(-30, 30, 18)
    data.qpos[-18:] = np.radians(angles)
    mujoco.mj_forward(model, data)
    robot = read_robot(source)
    origin = data.qpos[:3] if name.endswith("xml") else 0
    joints = (data.xpos[-18:] - origin).reshape(6, 3, 3) * 1000
    tibias = data.xmat[-16::3].reshape(6, 3, 3)[:, :, 2] * [[leg.lengths[2]] for leg in robot.legs]
    expected = leg_points(robot, angles)
    assert np.abs(joints - expected[:, :3]).max() < 0.01
    assert np.abs(joints[:, 2] - tibias - expected[:, 3]).max() < 0.01


@pytest.mark.parametrize("name", ["robot.urdf", "robot.xml"])
@pytest.mark.parametrize("offset", [11.5, -30])
def test_an_exported_model_s_offset_feet_are_where_the_solver_puts_them(
    hexapod, tmp_path, name, offset
):
    source = tmp_path / "robot.toml"
    source.write_text(offset_robot(offset, "[legs.lb]\noffset = 7\n"))
    assert hexapod("export", "--robot", source, "--out", tmp_path)[0] == 0
    model = mujoco.MjModel.from_xml_path(str(tmp_path / name))
    data, robot = mujoco.MjData(model), read_robot(source)

    def feet(angles):
        data.qpos[-18:] = np.radians(angles)
        mujoco.mj_forward(model, data)
        knees = (data.xpos[-16::3] - (data.qpos[:3] if name.endswith("xml") else 0)) * 1000
        return knees - 144.4 * data.xmat[-16::3].reshape(6, 3, 3)[:, :, 2]

    middles = [(201.5, offset, -144.4), (-201.5, offset, -144.4)]
    assert np.abs(feet([0] * 18)[::3] - middles).max() < 0.01
    wanted = robot.feet + np.random.default_rng(1).uniform(-25, 25, (6, 3))
    angles = [angle for leg, foot in zip(robot.legs, wanted) for angle in leg.inverse(*foot)]
    assert np.abs(feet(angles) - wanted).max() < 0.01


@pytest.mark.parametrize("offset, gait", [(11.5, "tripod"), (-30, "ripple")])
def test_offset_feet_carry_it_at_the_granted_speed_and_turn(stood, offset, gait):
    rig, world = stood(offset_robot(offset))
    speed = rig.send(f"walk vy=9999 gait={gait} t=20")["vy"]
    rig.sleep(2)
    start = world.position
    rig.sleep(3)
    assert (world.position - start)[:2] / 3 == pytest.approx((0, speed), abs=0.1 * speed)
    turn = rig.send("walk turn=15 t=20")["turn"]
    rig.sleep(2)
    heading = world.attitude[2]
    rig.sleep(3)
    assert (world.attitude[2] - heading) / 3 == pytest.approx(turn, rel=0.1)


def test_offset_feet_feel_their_way_over_a_step():
    out = TerrainRig(offset_robot(11.5), "step")
    with out.sim:
        out.do("level on", "terrain on")
        walked = out.cross(3)
    assert walked.finished and walked.rms < 2


@pytest.mark.parametrize("robot", ["aiwm", "phoenix", "stiff"])
def test_standing_up_takes_little_more_torque_than_walking(stood, robot):
    limits = "[limits]\ngamma = [-56, 90]\n"
    stiff = robot_text((52, 66, 133), (60, 120, 100), belly=25, extra=limits)
    rig, world = stood(stiff if robot == "stiff" else robot)
    standing_up, world.peaks[:] = world.peaks.max(), 0
    rig.do("walk vy=50 t=3")
    assert standing_up < 1.5 * world.peaks.max()
