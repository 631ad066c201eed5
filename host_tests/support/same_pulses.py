"""The same commands should give the same pulses on the emulated chip as in the simulator."""

import numpy as np

from emulator.script import MOUNTING, do, mark, send, sleep
from hexapod_tools.sim.fakes.mpu6050 import turned
from rig import Rig

# The smallest change of a pulse, in µs.
LEDC_GRAIN = 20_000 / 2**16
RMT_GRAIN = 1
PCA9685_GRAIN = 20_000 / 2**12

POSE = "pose x=10 z=15 roll=-4 pitch=8 yaw=6"
WALK = "walk vx=20 vy=80 turn=10 gait=tripod t=60"
WALK_MS = 2500
SLIP_MS = 20  # a walk's start is only known to a tick


def tour(walk=WALK):
    return (
        do("stand") + mark("standing")
        + do(POSE) + mark("posed")
        + do("stand") + mark("walk")
        + send(walk) + sleep(WALK_MS) + mark("end")
    )  # fmt: skip


TOUR = tour()


def grains(wiring):
    by_device = {"pwm": LEDC_GRAIN, "rmt": RMT_GRAIN}
    return np.array([by_device.get(output.device, PCA9685_GRAIN) for output in wiring.outputs])


def assert_same_at_rest(pulses, rig):
    """The chip's 32-bit floats can tip a rounding, so a pulse may be one grain off."""
    assert all(pulses)
    in_grains = abs(np.array(pulses) - rig.sim.pulses) / grains(rig.sim.wiring)
    assert in_grains.max() < 1.05, in_grains.round(2)


def walk_of(run):
    """The frames of TOUR's walk, from the first that moves: (ms since then, pulses)."""
    still = run.pulses_at("walk")
    frames = run.frames(run.time_of("walk"), run.time_of("end"))
    first = next(i for i, frame in enumerate(frames) if frame.pulses != still)
    return [(frame.ms - frames[first].ms, frame.pulses) for frame in frames[first:]]


def assert_same_walk(walk, reference, grain):
    """Every frame of `walk` is on the reference's path, at about the same time.

    A tick that is late moves the gait on by its true length, so two runs sample one path at
    different moments. Each frame is therefore compared, all 18 joints at once, with the nearest
    point within SLIP_MS on the straight lines between the reference's frames.
    """
    times, path = np.array([ms for ms, _ in reference]), np.array([each for _, each in reference])
    compared = [(ms, pulses) for ms, pulses in walk if ms < times[-1] - SLIP_MS]
    assert len(compared) > 0.7 * WALK_MS / 20
    assert np.median(np.ptp(path, axis=0)) > 50, "the legs should be stepping"
    # Between two frames, a path leaves the straight line by at most half its change of slope:
    # a few µs. Rounding adds up to a grain.
    bend = abs(np.diff(path, 2, axis=0)).max(axis=0) / 2
    for ms, pulses in compared:
        moments = ms + np.arange(-SLIP_MS, SLIP_MS, 0.1)
        near = np.array([np.interp(moments, times, joint) for joint in path.T]).T
        miss = (abs(near - pulses) / (grain + bend)).max(axis=1).min()
        assert miss <= 1, f"{ms:.0f} ms into the walk"


def assert_matches_the_simulator(run, board, walk=WALK, programs=None):
    """`run` has played `tour(walk)`."""
    rig = Rig(board=board, programs=programs)
    with rig.sim:
        if imu := rig.chip.imu:  # as perfect as the emulated one, and mounted as it is
            imu.axes, imu.zeros, imu.gains = turned(0, 0, 0), [0] * 6, [1] * 6
            rig.chip.forced = dict.fromkeys(rig.chip.switches, True)  # on the floor
            rig.send(MOUNTING)
        rig.do("stand")
        assert_same_at_rest(run.pulses_at("standing"), rig)
        rig.do(POSE)
        assert_same_at_rest(run.pulses_at("posed"), rig)
        rig.do("stand")
        still, start = rig.sim.pulses, len(rig.history)
        rig.send(walk)
        rig.sleep(WALK_MS / 1000)
    frames = rig.history[start:]
    first = next(i for i, pulses in enumerate(frames) if pulses != still)
    simulated = [(20 * i, pulses) for i, pulses in enumerate(frames[first:])]
    assert_same_walk(walk_of(run), simulated, grains(rig.sim.wiring))
