"""Sit down after a minute of standing still, which spares the servos and the battery."""

from time import ticks_diff, ticks_ms

from hexapod.program import CommandError, Robot

IDLE_MS = 60_000
LOOK_SECONDS = 0.5


async def main(robot: Robot) -> None:
    busy_at = ticks_ms()
    while True:
        await robot.sleep(LOOK_SECONDS)
        now = robot.peek()
        if now["moving"] or now["state"] != "standing":
            busy_at = ticks_ms()
        elif ticks_diff(ticks_ms(), busy_at) > IDLE_MS:
            busy_at = ticks_ms()
            try:
                await robot.send("sit")
            except CommandError:  # after a `stop`, it is to stay as it was left
                pass
