"""Times the firmware against the baseline. Runs on MicroPython: on a computer, or on a board."""

import gc
import json
from math import radians, sin
from time import ticks_diff, ticks_us  # type: ignore

import floor  # type: ignore
import idle_board  # type: ignore

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_CALLS = 40
_WALKS = (
    b"walk vy=999 gait=tripod t=60\n",
    b"walk vx=60 vy=40 turn=10 gait=tetrapod t=60\n",
    b"walk vy=-999 turn=-40 gait=ripple t=60\n",
    b"walk vx=-30 gait=wave t=60\n",
)
# Commands as they arrive: a joystick's poses, one past the edge, then walks with poses among them.
_ARRIVALS = (
    b"pose z=8 pitch=4\n",
    b"pose x=6 y=-5 z=4 roll=3 pitch=-2 yaw=5 t=0.2 fit=1\n",
    b"pose z=200 fit=1\n",
    b"stand\n",
    b"",
    b"",
    b"",
    _WALKS[0],
    b"pose z=-6 roll=2\n",
    _WALKS[1],
    _WALKS[2],
)


def _microseconds(call: "Callable[[int], Any]") -> float:
    gc.collect()
    start = ticks_us()
    for i in range(_CALLS):
        call(i)
    return ticks_diff(ticks_us(), start) / _CALLS


def _allocated(call: "Callable[[int], Any]") -> float:
    total = 0
    for i in range(_CALLS):
        gc.collect()
        gc.disable()
        before = gc.mem_alloc()  # type: ignore
        call(i)
        total += gc.mem_alloc() - before  # type: ignore
        gc.enable()
    return total / _CALLS


def _median(values: "list[float]") -> float:
    return sorted(values)[len(values) // 2]


def _worst_tick(app: "Any", baseline: "Callable[[int], Any]", repeats: int) -> float:
    """The longest tick while commands arrive, in baselines: each tick's median over replays."""
    ratios: list = [[] for _ in range(20 * len(_ARRIVALS))]
    for _ in range(repeats):
        idle_board.run(app, b"off\n", 5)
        idle_board.run(app, b"stand\n", 250)
        for n, line in enumerate(_ARRIVALS):
            unit = _microseconds(baseline)
            idle_board.run(app, line, 0)
            gc.collect()
            for i in range(20):
                start = ticks_us()
                app.tick(20)
                ratios[20 * n + i].append(ticks_diff(ticks_us(), start) / unit)
    return max([_median(each) for each in ratios])


def run(rounds: int) -> None:
    idle_board.install()
    gc.collect()
    empty = gc.mem_alloc()  # type: ignore
    from hexapod.app import App

    app: Any = App()
    idle_board.run(app, b"", 5)
    gc.collect()
    figures: dict = {"booted_bytes": gc.mem_alloc() - empty}  # type: ignore
    shape, stance = app.robot.shape, app.robot.stance
    solver = type(app.robot.solver)(shape, app.robot.solver)  # one of its own, like the loop's
    solver.set_homes(stance.homes)
    solver.put_near_homes(0, 0, 0, 0)
    shift = shape.legs[0].lengths[1] / 8
    poses = [[(shift if k < 3 else 5) * sin(i * (k + 1) + k) for k in range(6)] for i in range(8)]
    bare = [p[:3] + [radians(p[4]), radians(p[3]), radians(p[5])] for p in poses]

    def baseline(i: int) -> None:
        x, y, z, a, b, c = bare[i & 7]
        floor.solve(x, y, z, a, b, c)

    def pose(i: int) -> None:
        solver.place(poses[i & 7], stance.height)
        solver.solve(0)

    def tick(i: int) -> None:
        app.tick(20)

    contenders = {
        "floor": baseline,
        "pose": pose,
        "tick": tick,
    }
    try:
        from ikengine import IKEngine  # type: ignore

        peer: Any = IKEngine(60, 130, 150, 120)
        contenders["peer"] = lambda i: peer.shift_lean(*poses[i & 7])
    except ImportError:
        pass

    idle_board.run(app, b"stand\n", 250)
    figures["idle_bytes"] = _allocated(tick)
    times: dict = {name: [] for name in contenders}
    tick_bytes = []
    for n in range(rounds):
        if n % 4 == 0:  # the ticks that follow a change of course and gait are timed too
            idle_board.run(app, _WALKS[n // 4 % 4], 5)
        for name, call in contenders.items():
            times[name].append(_microseconds(call))
        if n < 16:
            tick_bytes.append(_allocated(tick))
    for a, b in (("pose", "floor"), ("pose", "peer"), ("tick", "floor"), ("peer", "floor")):
        if a in times and b in times:
            ratios = [x / y for x, y in zip(times[a], times[b])]
            # A mean over the 16 rounds of the walks' cycle, then a median over the cycles.
            means = [sum(ratios[i : i + 16]) / 16 for i in range(0, rounds, 16)]
            figures[a + "_vs_" + b] = _median(means)
    figures["tick_bytes_vs_floor"] = sum(tick_bytes) / len(tick_bytes) / _allocated(baseline)
    figures["worst_tick_vs_floor"] = _worst_tick(app, baseline, rounds // 32 | 1)
    figures["floor_us"] = _median(times["floor"])
    idle_board.run(app, b"", 0)
    print(json.dumps(figures))
