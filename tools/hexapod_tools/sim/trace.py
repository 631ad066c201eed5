"""The CSV file of every pulse."""

import csv
from collections.abc import Callable, Iterable
from typing import Protocol, TextIO

from hexapod_tools.files import outputs
from hexapod_tools.sim.simulator import Simulator


class Body(Protocol):
    """Where the robot truly is, which only the physics knows."""

    @property
    def position(self) -> Iterable[float]: ...

    @property
    def attitude(self) -> Iterable[float]: ...


def _microseconds(pulse: float) -> str:
    return f"{pulse:.2f}" if pulse else "0"


def tracer(file: TextIO, body: Body | None = None) -> Callable[[Simulator], None]:
    """An observer that writes a CSV row for every frame. It must come after the physics."""
    writer = csv.writer(file, lineterminator="\n")
    headings = outputs.TRACE_COLUMNS + (outputs.BODY_COLUMNS if body else [])

    def write_row(simulator: Simulator) -> None:
        extras = simulator.wiring.extras
        if headings:  # they wait for the first frame, which brings the wiring
            writer.writerow(headings + [outputs.EXTRA_COLUMN + extra.name for extra in extras])
            headings.clear()
        pulses = map(_microseconds, simulator.pulses)
        angles = ["" if angle is None else f"{angle:z.3f}" for angle in simulator.angles]
        place = [f"{value:z.3f}" for value in (*body.position, *body.attitude)] if body else []
        others = [_microseconds(simulator.pulse_on(extra.output)) for extra in extras]
        writer.writerow([20 * (simulator.frames - 1), *pulses, *angles, *place, *others])

    return write_row
