"""The ground that the physics puts under a robot: from a file, or by name and sized to its legs."""

import math
import random
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, Field

from hexapod_tools.errors import FileError
from hexapod_tools.files.robot import Robot
from hexapod_tools.files.table import Table, load

_MOST_BLOCKS = 2000
_MOST_RAMPS = 200
_SLOPE = 10  # degrees
_STEP = 0.2  # of a leg's length, like the other sizes of the named grounds
_ROOM = 8  # from wall to wall


class Block(NamedTuple):
    """A box on the floor: its centre and its size, in mm."""

    x: float
    y: float
    width: float
    length: float
    height: float


class Ramp(NamedTuple):
    """A wedge on the floor, which rises along its length from nothing to its height."""

    x: float
    y: float
    width: float
    length: float
    height: float
    heading: float = 0  # the way up, in degrees to the left of +y

    def height_at(self, x: float, y: float) -> float:
        sin, cos = math.sin(math.radians(self.heading)), math.cos(math.radians(self.heading))
        across = (x - self.x) * cos + (y - self.y) * sin
        along = (y - self.y) * cos - (x - self.x) * sin
        is_over = abs(across) <= self.width / 2 and abs(along) <= self.length / 2
        return self.height * (along / self.length + 0.5) if is_over else 0


class Terrain(NamedTuple):
    slope: tuple[float, float] = (0, 0)  # the whole floor's roll and pitch, in degrees
    blocks: tuple[Block, ...] = ()
    ramps: tuple[Ramp, ...] = ()
    walls: tuple[Block, ...] = ()  # whole legs meet these; only feet and the body meet the rest

    def height_at(self, x: float, y: float) -> float:
        under = [
            b for b in self.blocks if abs(x - b.x) <= b.width / 2 and abs(y - b.y) <= b.length / 2
        ]
        heights = [block.height for block in under] + [ramp.height_at(x, y) for ramp in self.ramps]
        return max(heights, default=0)


def _block(numbers: list[float]) -> list[float]:
    if len(numbers) != 5 or min(numbers[2:]) <= 0:
        raise ValueError(
            f"should be [x, y, width, length, height], the last three above 0, not {numbers}"
        )
    return numbers


def _ramp(numbers: list[float]) -> list[float]:
    if len(numbers) not in (5, 6) or min(numbers[2:5]) < 1:
        raise ValueError(
            "should be [x, y, width, length, height] and perhaps a heading,"
            f" with the three sizes 1 mm or more, not {numbers}"
        )
    return numbers


_Numbers = list[Annotated[float, Field(ge=-1e5, le=1e5)]]


class _File(Table):
    format: Literal[1] = 1
    slope: Annotated[
        list[Annotated[float, Field(ge=-45, le=45)]], Field(min_length=2, max_length=2)
    ] = [0, 0]
    blocks: Annotated[
        list[Annotated[_Numbers, AfterValidator(_block)]], Field(max_length=_MOST_BLOCKS)
    ] = []
    ramps: Annotated[
        list[Annotated[_Numbers, AfterValidator(_ramp)]], Field(max_length=_MOST_RAMPS)
    ] = []


def _scaled(leg: float, *blocks: tuple[float, ...]) -> Terrain:
    return Terrain(blocks=tuple(Block(*(leg * size for size in block)) for block in blocks))


def random_blocks(leg: float, seed: int = 1) -> Terrain:
    """Paving of half a leg square, each at its own height, from just ahead of the front feet."""
    heights = random.Random(seed)
    squares = [(x / 2, 1.5 + y / 2) for x in range(-4, 5) for y in range(10)]
    return _scaled(leg, *((x, y, 0.5, 0.5, heights.uniform(0.001, _STEP)) for x, y in squares))


def _room(leg: float) -> Terrain:
    thickness, height = 0.2, 2
    middle, span = (_ROOM + thickness) / 2, _ROOM + 2 * thickness
    ends = [(0, way * middle, span, thickness, height) for way in (1, -1)]
    sides = [(way * middle, 0, thickness, span, height) for way in (1, -1)]
    return Terrain(walls=_scaled(leg, *ends, *sides).blocks)


NAMED: dict[str, Callable[[float], Terrain]] = {
    "flat": lambda leg: Terrain(),
    "slope": lambda leg: Terrain(slope=(0, _SLOPE)),
    "side-slope": lambda leg: Terrain(slope=(_SLOPE, 0)),
    "step": lambda leg: _scaled(leg, (0, 2.5, 8, 2.5, _STEP)),
    "blocks": random_blocks,
    "table": lambda leg: _scaled(leg, (0, 0, 4, 4, 2)),
    "room": _room,
}


def read_terrain(name: str | Path, robot: Robot) -> Terrain:
    if Path(name).is_file():
        file = load(Path(name), _File)
        if not file.model_fields_set:
            raise FileError(f"{name}: is empty; give it a slope, blocks or ramps")
        blocks = tuple(Block(*each) for each in file.blocks)
        ramps = tuple(Ramp(*each) for each in file.ramps)
        return Terrain((file.slope[0], file.slope[1]), blocks, ramps)
    if str(name).lower() in NAMED:
        return NAMED[str(name).lower()](sum(robot.legs[0].lengths))
    if Path(name).exists():
        what = "a folder" if Path(name).is_dir() else "a device or a pipe"
        raise FileError(f"{name}: is {what}, not a terrain file")
    raise FileError(f"{name}: no such file or terrain; the terrains are {', '.join(NAMED)}")
