"""The forms that a pin may take in a wiring file."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator

from hexapod_tools.files.syntax import short

# A pin as boards and their makers print it: 13, GPIO 13, GPIO13, IO13 or D13.
PIN_FORM = r"(?:gpio|io|d)?[\s_-]?0*([0-9]{1,9})"


def read_pin(value: Any) -> int:
    if type(value) is int:
        return value
    if isinstance(value, str) and (match := re.fullmatch(PIN_FORM, value.strip().lower())):
        return int(match[1])
    raise ValueError(f'{short(repr(value))} is not a pin; write 13 or "GPIO13"')


Pin = Annotated[int, BeforeValidator(read_pin)]
