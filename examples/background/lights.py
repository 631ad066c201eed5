"""A status light: the LED blinks a pattern for what the robot is doing."""

from machine import Pin

from hexapod.program import Robot

LED_PIN = 2  # many DevKits have an LED here. On esp32-direct it is a servo's pin: choose another
STEP_SECONDS = 0.2
# Each character is one step of a pattern.
FAULT = "#.#.#."
BATTERY_LOW = "#.#..."
MOVING = "####.."
LIMP = "#....."
READY = "######"


def pattern_for(now: dict, battery: str) -> str:
    if now["fault"]:
        return FAULT
    if battery != "ok":
        return BATTERY_LOW
    if now["moving"]:
        return MOVING
    return LIMP if now["state"] == "off" else READY


async def main(robot: Robot) -> None:
    led = Pin(LED_PIN, Pin.OUT)
    battery = (await robot.send("status")).get("battery", "ok")  # once: events tell of changes
    try:
        while True:
            for step in range(len(READY)):
                for event in robot.events():
                    if event.startswith("power battery="):
                        battery = event.split()[1].split("=")[1]
                led.value(pattern_for(robot.peek(), battery)[step] == "#")
                await robot.sleep(STEP_SECONDS)
    finally:
        led.off()
