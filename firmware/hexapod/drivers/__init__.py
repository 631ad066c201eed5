"""Pulse outputs.

A driver has `resolution` (ns), `start()`, and `write(pulses)`, which takes all 18 pulses in ns,
0 for none, once a tick. Both raise OSError or a Refusal when the hardware fails.
"""


def make(settings: dict) -> list:
    """The driver of each joint. Only the kinds in use are imported, to save RAM."""
    groups: dict = {}
    for joint, (device, channel) in enumerate(settings["outputs"]):
        groups.setdefault(device, []).append((joint, channel))
    drivers: list = [None] * 18
    bus = None
    for device, outputs in groups.items():
        if device in ("pwm", "rmt"):
            from hexapod.drivers import pins

            driver = pins.Ledc(outputs, settings["chip"]) if device == "pwm" else pins.Rmt(outputs)
        else:
            from hexapod.drivers import i2c, pca9685

            bus = bus or i2c.Bus(settings["i2c"])
            driver = pca9685.Pca9685(outputs, bus, int(device, 16), settings["pca9685"][device])
        for joint, _ in outputs:
            drivers[joint] = driver
    return drivers
