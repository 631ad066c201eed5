"""A TOML file as its author wrote it, so that a message can name a key in their own spelling."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hexapod.core import parse
from hexapod.kinematics import JOINTS, LEGS, Refusal

SEGMENTS = ("coxa", "femur", "tibia")
JOINT_OF_SEGMENT = {"coxia": "alpha", **dict(zip(SEGMENTS, JOINTS, strict=True))}


def plain_key(key: str) -> str:
    """Case does not matter in a key, nor what joins its words."""
    return re.sub(r"[-\s]", "_", key.strip().lower())


def leg_name(key: str) -> str | None:
    """The leg that a key names. A file takes the names that a command does."""
    try:
        return LEGS[parse.leg(plain_key(key).replace("_", "-"))]
    except Refusal:
        return None


def _meaning(key: str) -> str:
    """The same for every spelling of one key."""
    plain = plain_key(key)
    return leg_name(key) or JOINT_OF_SEGMENT.get(plain, plain)


@dataclass(frozen=True)
class Source:
    path: Path
    table: dict[str, Any]

    def _follow(self, keys: list[str]) -> list[str]:
        """The file's spelling of each key in turn, for as far as it has them."""
        found, table = [], self.table
        for key in keys:
            here = table if isinstance(table, dict) else {}
            written = next((each for each in here if _meaning(each) == _meaning(key)), None)
            if written is None:
                break
            found.append(written)
            table = here[written]
        return found

    def spell(self, key: str) -> str:
        """A dotted key as the file has it. Any part that the file lacks is left as it is."""
        keys = key.split(".")
        found = self._follow(keys)
        return ".".join(found + keys[len(found) :])

    def written(self, *keys: str) -> str | None:
        """The first of these dotted keys that the file has, as it has it."""
        for key in keys:
            if len(found := self._follow(key.split("."))) == key.count(".") + 1:
                return ".".join(found)
        return None
