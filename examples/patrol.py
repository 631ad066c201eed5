"""Walk a round of four stops, and come back to where it began."""

from math import cos, radians, sin

from hexapod.program import Robot

# Each is mm to the right of the start, mm ahead of it, and degrees turned to the left.
STOPS = ((0, 300, 0), (-200, 300, 90), (-200, 0, 45), (0, 0, 0))


async def main(robot: Robot) -> None:
    await robot.send("stand")
    await robot.wait()
    await robot.send("odom")  # this spot is now 0, 0
    for to_x, to_y, to_heading in STOPS:
        # Start from where it really is, so that small misses do not add up.
        x, y, heading = (await robot.send("status"))["odom"]
        # `go` takes the way as the robot sees it.
        way = complex(to_x - x, to_y - y) * complex(cos(radians(heading)), -sin(radians(heading)))
        await robot.send(f"go x={way.real:.2f} y={way.imag:.2f} turn={to_heading - heading:.2f}")
        await robot.wait()
        if "walk ended=arrived" not in robot.events():
            print("it could not get to", to_x, to_y)
            return
