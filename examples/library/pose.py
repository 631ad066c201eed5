"""Rise, lean and lie down, with only the solver and PWM. Read docs/kinematics.md first."""

from time import sleep_ms

from machine import PWM, Pin

from hexapod.kinematics import NEUTRAL, Body, Leg, hips

# Coxa, femur and tibia, leg by leg. The ESP32 has 16 PWM channels, so the middle coxae stay limp.
PINS = (None, 13, 27, 26, 25, 33, 2, 32, 4, None, 16, 17, 5, 18, 19, 21, 22, 23)
DIRECTIONS = (1, 1, 1) * 2 + (1, -1, -1) * 3 + (1, 1, 1)  # the left side is a mirror image
CENTRE_NS, NS_PER_DEGREE = 1_500_000, 2_000_000 / 180  # 500 to 2500 microseconds
POSES = [(0, 0, 120, 0, 0, 0), (30, 0, 120, 8, 0, 0), (-30, 0, 120, -8, 0, 0)]  # from lying down
STEPS, STEP_MS = 50, 40  # 2 s a move; two writes within 40 ms can block or be lost
WAKE_MS = 150  # a limp servo jumps to its first pulse, so they take turns

legs = []
for n, (x, y, axis) in enumerate(hips(front=70, side=115, middle=120, corner_axis=45)):
    alpha = (-1, 1) if PINS[3 * n] is None else (-90, 90)  # no pose may need a limp coxa to turn
    legs.append(Leg(n, (x, y, 0), axis, (60, 130, 150), (alpha, (-90, 90), (-90, 90))))
body = Body(legs, belly=0)
feet = body.stance(reach=190, height=body.belly)  # so NEUTRAL is lying on its belly
route = [NEUTRAL] + POSES + [NEUTRAL]


def angles_at(step: int) -> list[float]:
    start, end, share = route[step // STEPS], route[step // STEPS + 1], (step % STEPS + 1) / STEPS
    return body.inverse([start[i] + (end[i] - start[i]) * share for i in range(6)], feet)


steps = range(STEPS * (len(route) - 1))
for step in steps:  # a pose that the robot cannot take raises a Refusal here, before any pulse
    angles_at(step)
servos = {i: PWM(Pin(pin), freq=50, duty_u16=0) for i, pin in enumerate(PINS) if pin is not None}
try:
    for step in steps:
        sleep_ms(STEP_MS)
        angles = angles_at(step)
        for i, servo in servos.items():
            servo.duty_ns(round(CENTRE_NS + DIRECTIONS[i] * angles[i] * NS_PER_DEGREE))
            sleep_ms(WAKE_MS if step == 0 else 0)
finally:  # also after Ctrl-C or an error, as the pulses would otherwise go on
    sleep_ms(STEP_MS)
    for servo in servos.values():
        servo.duty_u16(0)
