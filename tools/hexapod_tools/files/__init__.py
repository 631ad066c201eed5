"""The files that people edit, and the settings that the board reads."""

from collections.abc import Sequence
from typing import Any

from hexapod_tools.files.robot import Robot
from hexapod_tools.files.wiring import Wiring

# Of the wiring file's keys. Any other table goes to the board as it is, if the file has it.
_ALWAYS_GIVEN = {"chip", "i2c", "uart", "battery", "power"}
_GIVEN_APART = {"format", "servos", "extras", "pca9685", "bluetooth", "programs", "receiver"}


def settings(robot: Robot, wiring: Wiring, programs: Sequence[str] = ()) -> dict[str, Any]:
    """The content of the board's settings.json. `programs` are the files that `play` can start."""
    background, receiver = wiring.file.programs.background, wiring.file.receiver
    return {
        "robot": robot.name,
        "board": wiring.name,
        "belly": robot.belly,
        "stance": robot.stance.setting(),
        "legs": [
            [leg.hip, leg.axis, leg.lengths, *([leg.offset] if leg.offset else [])]
            for leg in robot.legs
        ],
        "joints": [
            [*j.limits, *j.pulse, j.travel, j.speed, j.direction, j.horn] for j in robot.joints
        ],
        "outputs": wiring.outputs + [extra.output for extra in wiring.extras],
        "pca9685": wiring.oscillators,
        **wiring.file.model_dump(include=_ALWAYS_GIVEN),
        **wiring.file.model_dump(exclude=_ALWAYS_GIVEN | _GIVEN_APART, exclude_none=True),
        **({"extras": [extra.setting() for extra in wiring.extras]} if wiring.extras else {}),
        **({"programs": " ".join(programs)} if programs else {}),
        **({"background": background} if background else {}),
        **({"receiver": receiver.setting(wiring.receiver_tx)} if receiver else {}),
        "bluetooth": wiring.file.bluetooth.model_dump() if wiring.file.bluetooth.enabled else None,
    }
