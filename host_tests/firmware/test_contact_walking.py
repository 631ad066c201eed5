"""Walking by feel, over a floor that is a function. No simulator or physics is behind it."""

import pytest

from hexapod.motion.gaits import TRIPOD
from hexapod.motion.odometer import Odometer
from hexapod.motion.postures import make_stance, neutral
from hexapod.motion.step import Foot
from hexapod.motion.stride import Stride, Walk
from hexapod.motion.workspace import Workspace
from hexapod_tools import paths
from hexapod_tools.sim.importer import Importer
from rig import read_robot

# The feature's package imports `machine`, for which this has a stand-in.
FIRMWARE = Importer(paths.PACKAGE.parent, paths.PACKAGE.parent)
contact_walker = FIRMWARE.load("hexapod.features.terrain.contact_walker")
contact_plan = FIRMWARE.load("hexapod.features.terrain.contact_plan")
findings = FIRMWARE.load("hexapod.features.terrain.findings")
ROOM = FIRMWARE.load("hexapod.features.ground").Room(clearance=150, is_tight=False)
TICK = 0.02


class Walking:
    """A level body that rests on its standing feet, and switches that close at the floor."""

    def __init__(self, floor):
        shape = read_robot("default").body
        space, posture = Workspace(shape, [300] * 18), neutral(make_stance(shape, 0, 0))
        self.floor, self.y, self.z, self.stuck = floor, 0.0, 0.0, {}
        self.feet, self.open_ms = [Foot(home) for home in posture.stance.homes], [0] * 6
        self.walker = contact_walker.ContactWalker(
            self.feet, [0.0] * 6, self.open_ms, space, Odometer()
        )
        self.contacts = self.walker.contacts
        self.space, self.posture = space, posture
        self.walk(60j)

    def walk(self, velocity):
        walk = Walk(Stride(velocity, 0.0), TRIPOD, 0.0, None)
        plan = contact_plan.plan_contact_walk(self.space, self.posture, walk, None)
        self.walker.confine(plan.envelope)
        self.walker.go(plan)

    def gaps(self):
        """From each foot down to the floor."""
        pairs = zip(self.feet, self.contacts.heights)
        return [self.z + height - self.floor(self.y + foot.at.imag) for foot, height in pairs]

    def tick(self):
        before = [foot.at.imag for foot in self.feet]
        if self.walker.stepping:
            self.walker.advance(TICK)
        self.walker.adapt(TICK, 0j, False, True, ROOM)
        up = [*self.contacts.lifted, *self.contacts.probing]
        standing = [leg for leg in range(6) if leg not in up]
        if self.contacts.lifted:
            self.y += before[standing[0]] - self.feet[standing[0]].at.imag
        self.z -= min(self.gaps()[leg] for leg in standing)
        for leg, gap in enumerate(self.gaps()):
            is_closed = self.stuck.get(leg, gap < 15 * (not self.open_ms[leg]) or gap <= 0)
            self.open_ms[leg] = 0 if is_closed else self.open_ms[leg] + 20

    def until_a_finding(self, seconds):
        for _ in range(round(seconds / TICK)):
            self.tick()
            if finding := self.walker.take_finding():
                return finding
        return None

    def settle(self):
        assert not self.until_a_finding(6) and not self.walker.stepping
        assert max(self.open_ms) == 0


@pytest.mark.parametrize("rise", [0, 50, -50])
def test_it_crosses_a_step_and_ends_with_six_feet_down(rise):
    robot = Walking(lambda y: rise * (y > 300))
    assert not robot.until_a_finding(25) and robot.y > 700
    robot.walker.halt()
    robot.settle()
    assert not any(foot.is_away() for foot in robot.feet)
    assert robot.z - rise == pytest.approx(-robot.contacts.window.middle, abs=15)


def test_at_a_drop_it_names_a_front_leg_and_takes_the_step_back():
    robot = Walking(lambda y: -500 * (y > 400))
    finding = robot.until_a_finding(25)
    assert finding.kind == findings.NO_FLOOR and finding.leg in (1, 2)
    robot.settle()
    assert max(robot.y + foot.at.imag for foot in robot.feet) <= 400


def test_it_remembers_a_drop_and_takes_no_step_toward_it_but_any_away():
    robot = Walking(lambda y: -500 * (y > 400))
    finding = robot.until_a_finding(25)
    robot.settle()
    there = robot.y
    robot.walk(20 + 60j)
    assert robot.until_a_finding(TICK) == finding and robot.y == there
    robot.walk(-60j)
    assert not robot.until_a_finding(4) and robot.y < there - 100
    robot.walk(60j)
    assert robot.until_a_finding(25) == finding and there - 100 < robot.y <= there


@pytest.mark.parametrize("leg", range(6))
def test_a_switch_that_never_opens_is_named_within_two_steps(leg):
    robot = Walking(lambda y: 0)
    robot.stuck = {leg: True}
    assert robot.until_a_finding(3) == (findings.NEVER_OPENS, leg)


def test_switches_that_are_not_trusted_are_not_heeded():
    robot = Walking(lambda y: 0)
    robot.stuck = dict.fromkeys(range(6), False)
    robot.walker.trust(False)
    assert not robot.until_a_finding(5) and robot.y > 100
