"""The planner alone: postures in, a Plan or a Refusal out. No simulator is behind it."""

import random

import pytest

from hexapod.kinematics import Refusal
from hexapod.motion.gaits import GAITS
from hexapod.motion.planner import Planner
from hexapod.motion.plans import PLANTED, STRIDING, Origin, Shift, Steps
from hexapod.motion.postures import (
    AT_HOME,
    LEVEL,
    Posture,
    between,
    make_stance,
    neutral,
    raised,
    with_offset,
)
from hexapod.motion.stride import Stride, Walk, travel
from hexapod.motion.workspace import Workspace
from rig import SHIPPED, read_robot


class Bench:
    def __init__(self, name="default", speed=300):
        robot = read_robot(name)
        self.shape = robot.body
        self.space = Workspace(self.shape, [speed] * 18)
        self.planner = Planner(self.space, None)
        self.stance = make_stance(self.shape, *robot.stance.setting())
        self.standing = neutral(self.stance)

    def move(self, goal, start=None, fit=False, seconds=0.5):
        return self.planner.move(
            Origin(start or self.standing, 0, PLANTED), goal, seconds, fit, None
        )

    def lifted(self, feet):
        offsets = AT_HOME
        for leg, offset in feet.items():
            offsets = with_offset(offsets, leg, offset)
        return Posture(LEVEL, self.stance, offsets)

    def holds(self, posture):
        """By the exact solver, which the planner does not use to decide."""
        floor = -posture.stance.height
        feet = [
            (home.real + x, home.imag + y, floor + z)
            for home, (x, y, z) in zip(posture.stance.homes, posture.offsets)
        ]
        try:
            self.shape.place(posture.pose, feet, floor, [0.0] * 18)
            self.shape.balance(
                posture.pose, feet, [n for n in range(6) if not posture.offsets[n].z]
            )
        except Refusal:
            return False
        return True


@pytest.fixture
def bench():
    return Bench()


def test_a_possible_move_is_one_shift_which_slow_servos_make_longer(bench):
    goal = raised(bench.standing, 60)
    (shift,) = bench.move(goal).stages
    (slow,) = Bench(speed=30).move(goal).stages
    assert (shift.end, shift.seconds) == (goal, 0.5) and slow.seconds > 2


def test_an_impossible_one_is_refused_or_fitted_just_short_of_the_edge(bench):
    goal = raised(bench.standing, 400)
    with pytest.raises(Refusal, match="too far"):
        bench.move(goal)
    plan = bench.move(goal, fit=True)
    end = plan.stages[0].end
    assert plan.obstacle.why == "far" and plan.reached == pytest.approx(end.pose.z / 400)
    assert bench.holds(end) and not bench.holds(raised(end, 3))


def test_a_foot_may_lift_only_if_the_others_hold_the_body_up(bench):
    up = (0, 0, 30)
    two = bench.lifted({1: up, 2: up})
    bench.move(bench.lifted({1: (10, 10, 40), 2: up}), two)
    with pytest.raises(Refusal) as refusal:
        bench.move(bench.lifted({0: up, 1: up, 2: up}), two)
    assert refusal.value.code == "unstable"


def test_every_point_of_a_random_chain_of_accepted_moves_can_be_held(bench):
    rng, here, accepted = random.Random(0), bench.standing, 0
    for _ in range(300):
        if rng.random() < 0.3:
            goal = here._replace(
                pose=LEVEL._replace(x=rng.uniform(-70, 70), y=rng.uniform(-70, 70))
            )
        else:
            offset = rng.choice([(0, 0, 0), [rng.uniform(1, 50) for _ in "xyz"]])
            goal = here._replace(offsets=with_offset(here.offsets, rng.randrange(6), offset))
        try:
            bench.move(goal, here)
        except Refusal:
            continue
        points = [between(here, goal, part) for part in (0.25, 0.5, 0.75, 1.0)]
        assert all(map(bench.holds, points))
        here, accepted = rng.choice(points), accepted + 1  # the next may take over in mid-move
    assert 100 < accepted < 280


@pytest.mark.parametrize("name", SHIPPED)
def test_sitting_down_and_standing_up_are_unbroken_chains(name):
    bench = Bench(name)
    here = bench.standing
    for sit in (True, False):
        for stage in bench.planner.stand(Origin(here, 0, PLANTED), bench.stance, sit).stages:
            assert (
                stage.start == here if isinstance(stage, Steps) else stage.end.stance == here.stance
            )
            here = stage.end
        assert here == (bench.planner.descent(bench.stance).rest if sit else bench.standing)


@pytest.mark.parametrize("gait", GAITS, ids=lambda gait: gait.name)
def test_a_walk_is_granted_as_asked_or_slower_and_never_turned_aside(bench, gait):
    def speed(asked):
        plan = bench.planner.walk(bench.standing, Walk(Stride(asked, 0.0), gait, 0.0, None), None)
        assert travel(plan.stride, bench.stance.homes) <= 2 * plan.envelope.radius
        return plan.stride.shift * plan.rate

    assert speed(6 + 8j) == pytest.approx(6 + 8j)
    most = speed(3000 + 4000j)
    assert 20 < abs(most) < 500 and most / abs(most) == pytest.approx(0.6 + 0.8j)


def test_a_pose_in_mid_walk_has_its_own_envelope_or_is_refused(bench):
    walk = bench.planner.walk(bench.standing, Walk(Stride(999j, 0.0), GAITS[0], 0.0, None), None)
    origin = Origin(bench.standing, 0, STRIDING)
    plan = bench.planner.move(origin, raised(bench.standing, 70), 0.5, False, walk)
    (shift,) = plan.stages
    assert isinstance(shift, Shift) and shift.envelope.radius < walk.envelope.radius
    with pytest.raises(Refusal, match="no room to step"):
        bench.planner.move(origin, raised(bench.standing, -145), 0.5, False, walk)
