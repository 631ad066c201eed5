"""Pulse outputs.

A driver has:
  resolution     the smallest change of a pulse, in ns
  ticks_a_write  1, unless it passes over some calls of `write`
  start()        gets it ready, or raises a Refusal that says what is missing; live pulses go on
  write(pulses)  takes all the pulses in ns, 0 for none, once a tick; OSError may be a glitch
  cut()          ends its pulses whatever it thinks they are, as the firmware ends; it may block
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


# once
def output_names(outputs: list) -> str:
    """Such as "gpio14,0x40:3"."""
    prefixes = {"pwm": "gpio", "rmt": "gpio"}
    return ",".join([prefixes.get(device, device + ":") + str(n) for device, n in outputs])


# once
def open_bus(settings: dict) -> "Any":
    """The I2C bus, if anything is on it."""
    if settings.get("pca9685") or settings.get("imu"):
        from hexapod.servos.drivers import i2c

        return i2c.Bus(settings["i2c"])


# once
def make(settings: dict, bus: "Any") -> list:
    """The driver of each output. Only the kinds in use are imported, to save RAM."""
    groups: dict = {}
    for joint, (device, channel) in enumerate(settings["outputs"]):
        groups.setdefault(device, []).append((joint, channel))
    drivers: list = [None] * len(settings["outputs"])
    for device, outputs in groups.items():
        if device in ("pwm", "rmt"):
            from hexapod.servos.drivers import pins

            driver = pins.Ledc(outputs, settings["chip"]) if device == "pwm" else pins.Rmt(outputs)
        else:
            from hexapod.servos.drivers import pca9685

            channels = sorted([(channel, joint) for joint, channel in outputs])
            driver = pca9685.Pca9685(channels, bus, int(device, 16), settings["pca9685"][device])
        for joint, _ in outputs:
            drivers[joint] = driver
    return drivers
