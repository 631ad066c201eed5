"""Compares the batch solver with the plain one. It runs on CPython and on MicroPython."""

from math import sin

from hexapod import batch
from hexapod.kinematics import Body, Leg, Refusal, hips

seen = set()


def compare(result, solve, inputs):
    angles, reasons = result
    assert len(reasons) == len(inputs)
    for i, each in enumerate(inputs):
        try:
            plain = solve(each)
        except Refusal as error:
            assert reasons[i] == (error.code, error.leg, error.why), (each, reasons[i], str(error))
            seen.add(error.why)
        else:
            assert reasons[i] is None, (each, reasons[i])
            assert max(abs(a - b) for a, b in zip(angles[i], plain)) < 1e-6, each
            seen.add("ok")


def check(lengths, limits, belly, stance, lifted=(), offset=0):
    legs = [
        Leg(n, (h[0], h[1], n % 2), h[2], lengths, limits, offset * (-1) ** (n // 2))
        for n, h in enumerate(hips(70, 115, 120))
    ]
    body = Body(legs, belly)
    feet = body.stance(*stance)
    for n in lifted:
        feet[n][2] += 20
    for size in (0.1, 0.5, 1):
        spans = (130, 130, 150, 25, 25, 50)
        poses = [
            [size * s * sin(i * i * (k + 1.7)) for k, s in enumerate(spans)] for i in range(150)
        ]
        compare(batch.solve_poses(body, poses, feet), lambda pose: body.inverse(pose, feet), poses)
    points = [
        [-70 + 220 * sin(i * 1.3), -115 + 220 * sin(i * 2.9), 150 * sin(i)] for i in range(400)
    ]
    points += [[-70, -115, -100], [-70 - sum(lengths), -115, 0]]
    for some in (points, points[:1], [], [[float("nan"), 0, 0]] + points[:3]):
        compare(batch.solve_feet(legs[4], some), lambda point: legs[4].inverse(*point), some)


FREE = ((-90, 90), (-180, 180), (-180, 180))
check((60, 130, 150), ((-40, 50), (-60, 80), (-50, 60)), 30, (5, 10))
check((60, 130, 150), FREE, 0, (0, 0), lifted=(1, 2))
check((20, 150, 60), FREE, 0, (0, -40))
check((60, 130, 150), FREE, 0, (5, 10), offset=45)
check((20, 150, 60), FREE, 0, (0, -40), offset=-70)
print(" ".join(sorted(seen)))
