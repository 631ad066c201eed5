"""Sending a robot along a route with `go`, and judging where it ends."""

import cmath
import math

ARRIVED = "evt walk ended=arrived"
ROUTE = ((0, 400, 0), (0, 0, 90), (150, 250, -45), (-200, -100, 0), (60, 0, -120))
ROUTE_MM = sum(math.hypot(x, y) for x, y, _ in ROUTE)


def goal_of(route):
    place, heading = 0j, 0
    for x, y, turn in route:
        place, heading = place + cmath.rect(1, math.radians(heading)) * (x + 1j * y), heading + turn
    return place, heading


def misses(one, other):
    """In mm and degrees, between two of (place, heading)."""
    return abs(one[0] - other[0]), abs((one[1] - other[1] + 180) % 360 - 180)


def odom(rig):
    x, y, heading = rig.send("status")["odom"]
    return x + 1j * y, heading


def near(one, other, mm=2, degrees=0.5):
    far, turned = misses(one, other)
    return far <= mm and turned <= degrees


def follow(rig, route, options=""):
    for x, y, turn in route:
        rig.lines.clear()
        rig.do(f"go x={x} y={y} turn={turn} {options}")
        assert rig.events() == [ARRIVED]
