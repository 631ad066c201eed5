"""Stop the robot before a wall, whoever is driving it. It can still back away, or turn."""

import sonar

from hexapod.program import CommandError, Robot

STOP_MM = 350  # from the sonar: room for the front legs, and for stopping
# A joystick sends `walk` again after each `stop`, and so creeps on. A robot that sits refuses it.
SIT_MM = 260


async def main(robot: Robot) -> None:
    while True:
        await robot.sleep(0.1)  # the sensor needs 0.06 between pings
        mm = sonar.distance() if robot.peek()["vy"] > 0 else None
        if mm is not None and mm < STOP_MM:
            try:
                await robot.send("sit" if mm < SIT_MM else "stop")
            except CommandError:  # it is held, or there is no way down from here
                await robot.send("stop")
