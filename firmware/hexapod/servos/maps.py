"""Working out how each joint's angle maps to its pulse. This is loaded for that, and then freed."""

from array import array

from hexapod.fixed import DEGREE
from hexapod.kinematics import Refusal
from hexapod.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from hexapod.servos import Calibration, Servos

_ROUNDING_NS = const(9)  # of the sums in Servos, on top of the driver's


def work_out(servos: "Servos", calibration: "list[Calibration]") -> "tuple[array, list, list]":
    """The rows of `Servos._maps`, and each joint's limits and speed."""
    maps, limits, speeds = array("i"), [], []
    for i, joint in enumerate(servos.joints):
        trim, direction, scale = calibration[i]
        low = max(joint.low, joint.horn - (joint.travel / 2 + trim) / scale)
        high = min(joint.high, joint.horn + (joint.travel / 2 - trim) / scale)
        if not low < high:
            raise Refusal("limit", "that leaves a joint no travel", i // 3)
        per_degree = direction * (joint.longest - joint.shortest) * 1000 / joint.travel
        gain, middle = per_degree * scale, round((low + high) / 2 * DEGREE)
        pulse = (joint.shortest + joint.longest) * 500 + per_degree * trim
        pulse += gain * (middle / DEGREE - joint.horn)
        # The driver rounds each pulse, which must not take it past a limit or the speed.
        grain = servos.driver_of[i].resolution
        reach = abs(gain) * (high - low) / 2 - grain // 2 - _ROUNDING_NS - abs(gain) / DEGREE
        step = abs(gain) * joint.speed / 50
        step = int(max(step - grain, step / 2, 1))
        row = (middle, pulse, gain / DEGREE * (1 << 17), pulse - reach, pulse + reach, step)
        maps.extend(array("i", [round(value) for value in row + ((high - low) / 2 * DEGREE,)]))
        limits.append((low, high))
        speeds.append(step * 50 / abs(gain))
    return maps, limits, speeds
