"""Puts cases to the firmware's whole-number code, on CPython or as main.py of the emulated chip.

Cases and answers are plain lists, so that they can travel as JSON. oracles.py has the cases.
"""

import json
from collections import namedtuple

from hexapod.core import parse
from hexapod.fixed import MM
from hexapod.kinematics import Body, Leg, Refusal
from hexapod.motion.reach import Reach
from hexapod.motion.solver import Solver
from hexapod.servos import Calibration, Servos, drivers

Foot = namedtuple("Foot", ("at", "height"))
Driver = namedtuple("Driver", ("resolution",))


def body_of(robot):
    legs, belly = robot
    return Body([Leg(n, *leg) for n, leg in enumerate(legs)], belly)


def _solve(solver, posture, slack):
    pose, height, feet = posture
    solver.place(pose, height)
    solver.put([Foot(complex(x, y), z) for x, y, z in feet])
    return solver.solve(slack)


def solve(robot, postures, slack):
    """The failure, the angles and the points of each posture."""
    solver = Solver(body_of(robot))
    return [
        [_solve(solver, posture, slack), list(solver.angles), list(solver.points(solver.angles))]
        for posture in postures
    ]


def radius(robot, postures, lift):
    """In mm, for each posture; 0 for one that cannot be held."""
    body = body_of(robot)
    solver, reach = Solver(body), Reach(body.legs)
    return [
        0 if _solve(solver, posture, 0) else reach.radius(solver, 0, lift * MM, solver.lean()) / MM
        for posture in postures
    ]


def pulses(joints, calibration, grain, postures):
    """For each set of angles: the pulses a tick after setting off for them, and on arrival."""
    # Each is marked `# once`, so on the chip it would delete itself.
    real = drivers.make, drivers.open_bus, drivers.output_names, Servos.__init__
    drivers.make = lambda *_: [Driver(grain)] * 18
    servos = Servos({"joints": joints, "outputs": []})
    drivers.make, drivers.open_bus, drivers.output_names, Servos.__init__ = real
    servos.calibrate([Calibration(*row) for row in calibration])
    found = []
    for degrees in postures:
        servos.set_angles(degrees)
        servos.aim()
        first = list(servos.pulses)
        for joint in range(18):
            servos.wake(joint)
        found.append([first, list(servos.pulses)])
    return found


def read(lines):
    """Each line's words, and the value of each that is a key=value; or a refusal's code."""
    found = []
    for line in lines:
        try:
            words = parse.split(line.encode())
            found.append([words, [parse.number(*w.split("=", 1)) for w in words if "=" in w]])
        except Refusal as refusal:
            found.append(refusal.code)
    return found


if __name__ == "__main__":
    with open("cases.json") as file:
        for line in file:
            name, arguments = json.loads(line)
            print("answer", json.dumps(globals()[name](*arguments)))
    print("no more cases")
