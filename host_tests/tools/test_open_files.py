"""Windows cannot remove a file that is open, so the simulator must close its own first."""

import gc
import io
import tempfile
from pathlib import Path

import pytest

from hexapod_tools.errors import ToolError
from rig import programs_from, wifi_wiring_text

LOGGER = """
from machine import UART, Timer
log = open("log.txt", "a")
async def main(robot):
    try:
        await robot.sleep(60)
    finally:
        {}
"""


def open_in(folder):
    files = [each for each in gc.get_objects() if type(each) is io.FileIO and not each.closed]
    paths = [Path(str(file.name)) for file in files]
    return sorted(path.name for path in paths if path.is_relative_to(Path(folder).resolve()))


@pytest.fixture
def open_at_removal(monkeypatch):
    """For each temporary folder that is removed, the names of the files that were open in it."""
    found, remove = [], tempfile.TemporaryDirectory.cleanup

    def cleanup(folder):
        if Path(folder.name).name.startswith("hexapod-"):
            found.append(open_in(folder.name))
        remove(folder)

    monkeypatch.setattr(tempfile.TemporaryDirectory, "cleanup", cleanup)
    return found


def logging_rig(make_rig, at_its_end="pass"):
    programs = programs_from({"logger.py": LOGGER.format(at_its_end)})
    rig = make_rig(board=wifi_wiring_text(), programs=programs)
    rig.send("play logger")
    rig.sleep(0.2)
    assert open_in(rig.sim.folder) == ["log.txt", "page.http"]
    return rig


def test_the_page_and_a_program_s_file_are_closed_first(make_rig, open_at_removal):
    rig = logging_rig(make_rig)
    rig.sim.close()
    assert open_at_removal == [[]] and not rig.sim.folder.exists()


def test_a_reset_closes_them_too(make_rig):
    rig = logging_rig(make_rig)
    rig.sim.reset()
    rig.sleep(0.5)
    assert open_in(rig.sim.folder) == ["page.http"]  # which it has opened again


def test_they_are_closed_though_the_chip_crashes_as_it_shuts_down(make_rig, open_at_removal):
    rig = logging_rig(make_rig, at_its_end="Timer(0, period=1, callback=lambda _: UART(1))")
    with pytest.raises(ToolError, match="the flash"):
        rig.sim.close()
    assert open_at_removal == [[]] and not rig.sim.folder.exists()


def test_the_command_leaves_none_open(hexapod, open_at_removal):
    Path("wifi.toml").write_text(wifi_wiring_text())
    Path("s.txt").write_text("status")
    assert hexapod("sim", "--board", "wifi.toml", "--script", "s.txt")[0] == 0
    assert open_at_removal == [[]]
