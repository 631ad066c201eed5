import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from hexapod import kinematics
from hexapod.kinematics import NEUTRAL, Body, Leg, Refusal, hips
from rig import leg_points, rotation

FREE = ((-90, 90), (-180, 180), (-180, 180))


def leg(lengths=(10, 30, 40), limits=FREE):
    return Leg(0, (0, 0, 0), 0, lengths, limits)


def body(lengths=(60, 130, 150), shape=(70, 115, 120), limits=FREE, belly=0):
    places = enumerate(hips(*shape))
    return Body([Leg(n, (x, y, 0), a, lengths, limits) for n, (x, y, a) in places], belly)


def why(call, *arguments):
    with pytest.raises(Refusal) as caught:
        call(*arguments)
    return caught.value.code, caught.value.leg, caught.value.why


# Femur 30 and tibia 40 with the foot 50 from p1 make a right angle, and theta = 53.13.
@pytest.mark.parametrize(
    "foot, beta, knee, case",
    [
        ((50, 0, -30), 16.2602, (38.8, 0, 8.4), 1),
        ((10, 0, -50), -36.8699, (34, 0, -18), 2),
        ((50, 0, 30), 90, (10, 0, 30), 3),
    ],
)
def test_the_three_cases_by_hand(foot, beta, knee, case):
    angles = leg().inverse(*foot)
    assert angles == pytest.approx([0, beta, 0], abs=1e-4)
    p1, p2, _ = leg().forward(*angles)
    assert [*p1, *p2] == pytest.approx([10, 0, 0, *knee])
    assert leg().case(*angles) == case


def test_alpha_is_counter_clockwise_from_the_axis():
    assert Leg(3, (-5, 0, 0), 180, (10, 30, 40)).inverse(-35, -30, -40)[0] == pytest.approx(45)


def test_a_foot_behind_the_hip_is_reached_backwards():
    angles = leg().inverse(-20, -2, -40)
    assert angles[0] == pytest.approx(math.degrees(math.atan(0.1)))
    assert leg().forward(*angles)[2] == pytest.approx((-20, -2, -40))


@pytest.mark.parametrize("axis", [0, 45, 135, 180, 225, 315])
def test_a_foot_exactly_under_the_hip(axis):
    one = Leg(0, (7, 9, 0), axis, (10, 30, 40), ((-20, 30), *FREE[1:]))
    assert one.forward(*one.inverse(7, 9, -45))[2] == pytest.approx((7, 9, -45))


def test_exactly_straight_and_folded():
    assert leg().inverse(80, 0, 0) == pytest.approx([0, 0, 90])
    assert leg().inverse(10, 0, -10) == pytest.approx([0, 90, -90])
    assert leg((10, 30, 30)).inverse(10, 0, 0)[2] == pytest.approx(-90)


def test_refusals_name_the_leg_and_the_cause():
    assert why(leg().inverse, 80.001, 0, 0) == ("reach", 0, "far")
    assert why(leg().inverse, 10, 0, -9.999) == ("reach", 0, "near")
    narrow = leg(limits=((-10, 10),) * 3)
    assert why(narrow.inverse, 30, 30, -40) == ("limit", 0, "alpha")
    assert why(narrow.inverse, 50, 0, -30) == ("limit", 0, "beta")
    assert why(narrow.inverse, 70, 0, -26) == ("limit", 0, "gamma")
    feet = body().stance()
    assert why(body(belly=20).inverse, (0, 0, -131, 0, 0, 0), feet) == ("ground", 0, "body")
    assert why(body().inverse, (0, 0, -125, 10, 0, 0), feet) == ("ground", 0, "coxa")
    long_femur = body((20, 150, 60))
    tucked = [(x * 1.3, y * 1.3, -100) for x, y, _ in hips(70, 115, 120)]
    tucked[0] = (110, 0, -100)
    assert why(long_femur.inverse, NEUTRAL, tucked) == ("ground", 0, "knee")


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
def test_numbers_that_are_not_finite_are_refused(bad):
    assert why(leg().inverse, 30, 0, bad)[0] == "range"
    assert why(body().inverse, (0, 0, 0, bad, 0, 0), body().stance())[0] == "range"


def test_stability_is_a_true_polygon_test():
    robot = body()
    feet = robot.stance()
    feet[1][2] = feet[2][2] = -120  # both front feet up: the edge now runs through the centre
    robot.inverse((0, -1, 0, 0, 0, 0), feet)
    assert why(robot.inverse, (0, 1, 0, 0, 0, 0), feet)[0] == "unstable"
    feet[2][2] = feet[0][2]
    feet[0][2] = -120  # a slanted edge, which a bounding box would miss
    assert why(robot.inverse, (5, 5, 0, 0, 0, 0), feet)[0] == "unstable"
    robot.inverse((-5, -5, 0, 0, 0, 0), feet)


def test_the_stance_and_the_signs_of_a_pose():
    robot = body()
    expected = [v for alpha in (0, -7, 7, 0, -7, 7) for v in (alpha, 20, -20)]
    assert robot.inverse(NEUTRAL, robot.stance(7, 20)) == pytest.approx(expected)
    assert robot.inverse((0, 0, 0, 0, 5, 0), robot.stance())[4] < 0  # nose up: front femur down
    assert robot.inverse((0, 0, 0, 5, 0, 0), robot.stance())[1] > 0  # right side down: femur up
    assert robot.inverse((0, 0, 0, 0, 0, 5), robot.stance())[0] < 0  # turn left: legs trail


def between(low, high):
    return st.floats(low, high)


@st.composite
def cases(draw):
    """A robot whose every leg differs, its feet, and a pose."""
    femur, legs = draw(between(30, 160)), []
    shape = [femur * draw(between(0.5, 1.8)) for _ in range(3)]
    lengths = (femur * draw(between(0.1, 0.9)), femur, femur * draw(between(0.8, 2)))
    for n, (x, y, axis) in enumerate(hips(*shape, draw(between(20, 75)))):
        dx, dz, turn, stretch = (draw(between(-5, 5)) for _ in range(4))
        own = [length * (1 + stretch / 100) for length in lengths]
        legs.append(Leg(n, (x + dx, y, dz), axis + turn, own, FREE))
    robot = Body(legs)
    pose = [draw(between(-0.4, 0.4)) * femur for _ in range(3)]
    pose += [draw(between(-12, 12)) for _ in range(3)]
    return robot, robot.stance(draw(between(-10, 20)), draw(between(-20, 40))), pose


def solved(robot, pose, feet):
    try:
        return robot.inverse(pose, feet)
    except Refusal:
        assume(False)


def placed(robot, angles, pose):
    return leg_points(robot, angles) @ rotation(*pose[3:]).T + pose[:3]


@settings(max_examples=150)
@given(cases())
def test_forward_undoes_inverse(case):
    robot, feet, pose = case
    angles = solved(robot, pose, feet)
    points = placed(robot, angles, pose)
    assert np.linalg.norm(points[:, 3] - feet, axis=1).max() < 1e-6
    assert np.abs(points[:, 1:] - robot.forward(angles, pose)).max() < 1e-6
    assert points[:, :3, 2].min() > feet[0][2] - 0.002


@settings(max_examples=400)
@given(st.tuples(*[between(-75, 75)] * 3), st.tuples(between(0, 30), *[between(25, 60)] * 2))
def test_any_foot_gives_an_exact_answer_or_a_true_refusal(foot, lengths):
    try:
        angles = leg(lengths).inverse(*foot)
    except Refusal as error:
        spans = [math.hypot(s * math.hypot(*foot[:2]) - lengths[0], foot[2]) for s in (1, -1)]
        span = spans[foot[0] < 0]
        near, far = abs(lengths[1] - lengths[2]), lengths[1] + lengths[2]
        assert error.why in ("far", "near")
        assert not near < span < far or abs(foot[0]) < 0.01
    else:
        assert math.dist(leg(lengths).forward(*angles)[2], foot) < 1e-6


@settings(max_examples=150)
@given(cases())
def test_32_bit_floats_are_enough(case):
    robot, feet, pose = case
    single = np.float32
    with pytest.MonkeyPatch.context() as patch:
        for name in ("atan2", "cos", "sin", "sqrt", "radians"):
            exact = getattr(math, name)
            patch.setattr(kinematics, name, lambda *v, f=exact: single(f(*map(single, v))))
        legs = [
            Leg(g.number, single(g.hip), single(g.axis), single(g.lengths), FREE)
            for g in robot.legs
        ]
        angles = solved(Body(legs), single(pose), single(feet))
        own = np.array(Body(legs).forward(angles, single(pose)))
    assert {type(angle) for angle in angles} == {single} and own.dtype == single
    assert np.linalg.norm(placed(robot, angles, pose)[:, 3] - feet, axis=1).max() < 0.01
    assert np.linalg.norm(own[:, 2] - feet, axis=1).max() < 0.01
