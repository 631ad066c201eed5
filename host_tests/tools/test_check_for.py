"""`hexapod check --for`, held against what the simulated robot then does."""

import re
from pathlib import Path

import numpy as np
import pytest

from footprints import Footprints
from hexapod_tools import paths
from hexapod_tools.files.robot import read_robot
from hexapod_tools.files.wiring import read_wiring
from hexapod_tools.sim import model
from hexapod_tools.sim.physics import SLOPPY, Physics
from hexapod_tools.stances.speeds import TERRAIN_OFF
from hexapod_tools.stances.trial import Bench, Trial
from rig import BOARDS, GAITS, SHIPPED, offset_robot, random_robot, robot_text
from stance_runs import crossing, pasted, sprint
from terrain_rig import SENSES

PURPOSES = ("speed", "terrain")
KEYS = ("vy", "vx", "turn")
NO_NEED = "so there is no need to change the stance"
# Only the first has a mass and a torque.
ODD = {
    "heavy": robot_text(belly="0\nmass = 4", extra="[servo]\ntorque = 20\n"),
    "uneven-legs": random_robot(5),
    "offset-feet": offset_robot(25),
    "narrow-servos": robot_text(
        (44, 80, 125),
        (63, 83, 80),
        extra="[servo]\npulse = [1000, 2000]\ntravel = 90\n"
        "[servo.femur]\nhorn = 35\n[servo.tibia]\nhorn = -15\n",
    ),
    "sideways-legs": robot_text((28, 100, 120), (42, 82, 62), axis=0, belly=25),
}
NO_ROOM_TO_FEEL = robot_text(extra="[limits]\nbeta = [-8, 14]\ngamma = [-20, 20]\n")


def shipped(name):
    return (paths.ROBOTS / f"{name}.toml").read_text()


@pytest.fixture
def check(hexapod):
    def run(text, purpose=None, board=SENSES):
        Path("mine.toml").write_text(text)
        options = ("--for", purpose) if purpose else ()
        return hexapod("check", "mine.toml", "--board", board, *options)

    return run


def rows(out, title):
    """Of the table under this title: the first number in each cell, by the row's name."""
    table = re.split(f"(?m)^ *{title} *$", out)[1].split("└")[0]
    lines = [line.split("│")[1:-1] for line in table.splitlines() if line.startswith("│")]
    return {name.strip(): [float(cell.split()[0]) for cell in cells] for name, *cells in lines}


def figures(out, purpose):
    """(in the file's stance, in the one on offer), by name."""
    return rows(out, f"The stance for {purpose}, in the tripod gait")


def stood(make_rig, text):
    """With senses, on a floor that closes every switch."""
    rig = make_rig(text, SENSES)
    rig.sim.observers.append(lambda sim: sim.feel([0, 0, 1, 0, 0, 0], [True] * 6))
    rig.do("stand")
    return rig


def granted(rig, gait="tripod"):
    return [rig.send(f"walk {key}=9999 gait={gait}")[key] for key in KEYS]


def as_printed(figure):
    return pytest.approx(figure, abs=0.51)


def holds_to_its_figures(rig, printed):
    speeds = [printed[f"{way} speed"] for way in ("Forward", "Sideways", "Turning")]
    assert granted(rig) == as_printed(speeds)
    assert rig.send("walk lift=999")["lift"] == as_printed(printed["Highest step"])
    assert rig.send("walk lift=0")["lift"] == as_printed(printed["Usual step height"])
    rig.do("stop", "terrain on")
    reply = rig.send("walk vy=9999")
    assert reply["vy"] == as_printed(printed["Speed with terrain on"])
    assert reply["lift"] == as_printed(printed["Step with terrain on"])


def stands_poses_walks_and_sits(rig):
    rig.do("stand")
    prints, length = Footprints(rig), sum(rig.robot.legs[0].lengths)
    rig.do(f"pose z={0.05 * length:.0f} roll=4 pitch=-4 yaw=5 t=0.2", "stand")
    for gait in GAITS:
        start = prints.track[-1][0]
        rig.send(f"walk vy=999 vx=300 turn=20 gait={gait} t=9")
        rig.sleep(1)
        assert abs(prints.track[-1][0] - start) > 0.02 * length
    rig.do("stop", "sit")
    assert rig.feet()[:, 2] == pytest.approx([-rig.robot.body.depth] * 6, abs=0.5)
    prints.check()
    assert not rig.events()


@pytest.mark.parametrize("purpose", PURPOSES)
def test_the_figures_before_and_after_are_those_that_walk_grants(check, make_rig, purpose):
    own = shipped("freenove")
    status, out, error = check(own, purpose)
    assert status == 0 and not error and "guess" not in out
    for column, text in enumerate((own, pasted(own, out))):
        printed = {name: both[column] for name, both in figures(out, purpose).items()}
        rig = stood(make_rig, text)
        feet = rig.feet()
        assert -feet[0, 2] - rig.robot.belly == as_printed(printed["Belly's clearance"])
        corners = feet[:, 0] + 1j * feet[:, 1]
        edges = corners - np.roll(corners, 2)
        margin = min(abs((corners / edges).imag * abs(edges)))
        assert printed["Stability margin"] == pytest.approx(margin, abs=1)
        tipping = np.degrees(np.arctan2(margin, -feet[0, 2]))
        assert printed["Tilt that tips it"] == pytest.approx(tipping, abs=1)
        holds_to_its_figures(rig, printed)
    gains, costs = out.split("It gains:")[1].split("It costs:")
    assert {"speed": "- forward speed", "terrain": "- speed with terrain on"}[purpose] in gains
    assert "- belly's clearance" in costs


def test_check_gives_the_top_speeds_with_terrain_on(check, make_rig):
    text = random_robot(3)
    out, rig = check(text)[1], stood(make_rig, text)
    rig.do("terrain on")
    printed = rows(out, "Top speed with terrain on")
    assert list(printed) == list(GAITS) and "needs foot switches" not in out
    for gait in GAITS:
        assert granted(rig, gait) == as_printed(printed[gait])


@pytest.mark.parametrize("board", BOARDS)
def test_the_speeds_allow_for_each_wiring_s_drivers(make_rig, board):
    rig = make_rig("phoenix", board)
    rig.do("stand")
    trial = Trial(Bench(rig.robot, read_wiring(board)), rig.robot.stance)
    assert granted(rig) == pytest.approx(trial.top_speeds(TERRAIN_OFF), abs=0.006)


def test_plain_check_mentions_a_purpose_only_while_there_is_much_to_gain(check):
    text, out = shipped("aiwm"), check(shipped("aiwm"), board="esp32-direct")[1]
    assert "check --for speed" in out and "check --for terrain" in out
    assert "needs foot switches" in out
    out = check(pasted(text, check(text, "speed")[1]))[1]
    assert "check --for speed" not in out and "check --for terrain" in out


def test_a_stance_with_no_room_to_feel_has_no_speed_with_terrain_on(check, make_rig):
    status, out, _ = check(NO_ROOM_TO_FEEL, "terrain")
    assert status == 0 and "no room to feel" in out
    assert "No stance was found for terrain" in out and "\n[stance]" not in out
    rig = stood(make_rig, NO_ROOM_TO_FEEL)
    rig.do("terrain on")
    assert "no room to feel" in rig.refused("walk vy=20")


def test_a_file_whose_stance_is_impossible_is_still_offered_one(check):
    text = robot_text(extra="[stance]\nreach = 400\n")
    status, out, error = check(text, "speed")
    assert status == 2 and "cannot stand" in error and "can in the one for speed" in out
    Path("mine.toml").write_text(pasted(text, out))
    assert not read_robot("mine.toml").warnings


def test_another_purpose_is_refused_by_name(check):
    status, out, error = check(robot_text(), "dancing")
    assert status == 2 and not out and all(word in error for word in ("dancing", *PURPOSES))


@pytest.mark.long
@pytest.mark.parametrize("name", SHIPPED)
def test_the_speed_stance_covers_35_percent_more_ground_within_the_servos(check, make_rig, name):
    own = shipped(name)
    out = check(own, "speed", "esp32-direct")[1]
    text, printed = pasted(own, out), figures(out, "speed")
    before, after = sprint(own), sprint(text)
    assert after.covered >= 1.35 * before.covered and "less to gain" not in out
    assert [before.granted, after.granted] == as_printed(printed["Forward speed"])
    assert after.covered == pytest.approx(after.granted, rel=0.05)
    assert after.torque < 0.55 and after.belly > printed["Usual step height"][1]
    assert 100 * after.torque == pytest.approx(printed["Torque, feet gripping"][1], abs=8)
    status, out, error = check(text, "speed", "esp32-direct")
    assert status == 0 and not error and out.startswith("No mistakes") and NO_NEED in out
    stands_poses_walks_and_sits(make_rig(text))


@pytest.mark.long
def test_the_terrain_stances_cross_rough_ground_sooner(check, make_rig):
    """Where the feet happen to land decides any one crossing, so this goes by the mean."""
    gains = []
    for own in map(shipped, ("aiwm", "runeharlyk")):  # which tilt most in `make stances`
        out = check(own, "terrain")[1]
        text, printed = pasted(own, out), figures(out, "terrain")
        before, after = (crossing(each, "blocks", 3) for each in (own, text))
        gains.append(after.covered / before.covered)
        assert not after.events and after.worst_tilt < 9  # as when a foot slips off an edge
        assert [before.granted, after.granted] == as_printed(printed["Speed with terrain on"])
        assert printed["Step with terrain on"][1] >= printed["Step with terrain on"][0]
        status, out, error = check(text, "terrain")
        assert status == 0 and not error and out.startswith("No mistakes") and NO_NEED in out
        stands_poses_walks_and_sits(make_rig(text))
    assert np.mean(gains) > 1.1


@pytest.mark.long
@pytest.mark.parametrize(
    "name, purpose",
    [(name, "speed") for name in ("heavy", "offset-feet", "sideways-legs")]
    + [(name, "terrain") for name in ("uneven-legs", "narrow-servos")],
)
def test_an_odd_robot_gets_a_stance_that_works(check, make_rig, name, purpose):
    status, out, _ = check(ODD[name], purpose)
    assert status == 0 and ("The torque is a guess" in out) == (name != "heavy")
    text = pasted(ODD[name], out)
    printed = {row: both[-1] for row, both in figures(out, purpose).items()}
    assert printed["Torque, feet slipping"] <= 105
    holds_to_its_figures(stood(make_rig, text), printed)
    stands_poses_walks_and_sits(rig := make_rig(text))
    assert not rig.robot.warnings


@pytest.mark.long
@pytest.mark.parametrize(
    "text, said",
    [
        (random_robot(4), "% faster. This robot has less to gain than most."),
        (robot_text(extra="[servo]\ntorque = 1.5\n"), "its servos are too weak for its weight"),
        (
            pasted(shipped("aiwm"), "\n[stance]\nhip = 30\nreach = 192\nheight = 73\n"),
            "little to gain for speed, but the file's stance works the servos too hard",
        ),
        (robot_text(extra="[limits]\nalpha = [45, 135]\n"), "No stance was found in which it can"),
    ],
    ids=["less-to-gain", "weak", "overloaded", "cannot-walk"],
)
def test_it_says_what_holds_a_robot_back(check, text, said):
    assert said in check(text, "speed")[1]


@pytest.mark.long
def test_the_torque_on_a_slippery_floor_is_that_in_mujoco_or_more(make_rig, monkeypatch):
    mjcf = model.mjcf
    monkeypatch.setattr(model, "mjcf", lambda *a: mjcf(*a).replace('"0.9"', '"0.01"'))
    rig = make_rig(pasted(shipped("default"), "\n[stance]\nreach = 215\nheight = 93\n"))
    rig.sim.observers.append(world := Physics(rig.robot, slop=SLOPPY))
    rig.do("stand", "walk vy=5 t=3")
    expected = Trial(Bench(rig.robot, rig.sim.wiring), rig.robot.stance).load.slipping.kg_cm
    assert 0.7 * expected < world.peaks.max() < expected
