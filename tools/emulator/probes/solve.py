"""In place of main.py: times the loop's checked solve and the peer's, on the same poses."""

import gc
from math import sin

from ikengine import IKEngine
from machine import mem32
from micropython import const

from hexapod.app import App

_PROBE = const(0x3FF7F000)
_OURS = const(1)  # the values of their stretches
_PEER = const(2)

robot = App().robot
assert robot and robot.solver
solver, height, peer = robot.solver, robot.stance.height, IKEngine(60, 130, 150, 120)
solver.set_homes(robot.stance.homes)
solver.put_near_homes(0, 0, 0, 0)
poses = [[(16 if k < 3 else 5) * sin(i * (k + 1) + k) for k in range(6)] for i in range(24)]


def time_ours(pose: list) -> None:
    mem32[_PROBE] = 0
    solver.place(pose, height)
    failure = solver.solve(0)
    mem32[_PROBE] = _OURS
    assert not failure


def time_peer(pose: list) -> None:
    x, y, z, roll, pitch, yaw = pose
    mem32[_PROBE] = 0
    peer.shift_lean(x, y, z, roll, pitch, yaw)
    mem32[_PROBE] = _PEER


for timed in (time_ours, time_peer):
    gc.collect()
    for pose in poses:
        timed(pose)
print("solved")
