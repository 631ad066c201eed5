"""Changing a board's files, on the board's own kind of file system: full, shared, and cut off."""

import contextlib
import errno
import functools
import hashlib
import io
import json
import random
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from littlefs import LittleFS, LittleFSError
from mpremote.transport import TransportError

from emulator import flash
from hexapod_tools import paths
from hexapod_tools.board import mpy, repl
from hexapod_tools.board.build import build, compile_module
from hexapod_tools.board.sync import sync
from hexapod_tools.errors import LinkError, ToolError
from hexapod_tools.programs import read_programs
from library import FILES, INSTALLED
from rig import ROOT, _read, read_robot, read_wiring, wifi_wiring_text

_FOLDER, _FILE = 0x4000, 0x8000


class Board(repl.Repl):
    """The real Repl, whose code for the board runs here. It can be unplugged after some steps."""

    def __init__(self, files, blocks=None):
        self.disk = flash.file_system()
        if blocks:
            self.disk = LittleFS(
                block_size=4096, block_count=blocks, cache_size=128, prog_size=32, read_size=32
            )
        for name, data in files.items():
            self.disk.makedirs("/" + name.rpartition("/")[0], exist_ok=True)
            if not name.endswith("/"):
                self.fs_writefile(name, data)
        self._board, self.steps, self.most_steps = self, 0, None
        self.globals = {"os": self.os(), "open": self.open, "hashlib": hashlib}
        self.run(repl._HELPERS.replace("import hashlib, os, sys", ""))

    def open(self, name, mode):
        try:
            return self.disk.open(name, mode)
        except LittleFSError as error:
            raise OSError(-error.code) from None

    def os(self):
        def stat(name):
            try:
                found = self.disk.stat(name)
            except LittleFSError:
                raise OSError(errno.ENOENT) from None
            return _FOLDER if found.type == found.TYPE_DIR else _FILE, *[0] * 5, found.size

        def statvfs(_):
            free = self.disk.block_count - self.disk.used_block_count
            return 4096, 4096, self.disk.block_count, free, free

        own = {
            name: getattr(self.disk, name) for name in "listdir mkdir rmdir remove rename".split()
        }
        return SimpleNamespace(stat=stat, statvfs=statvfs, **own)

    def exec_raw(self, code, timeout):
        self.steps += 1
        if self.most_steps is not None and self.steps > self.most_steps:
            raise TransportError("unplugged")
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(code, self.globals)
        return printed.getvalue().encode(), b""

    def fs_readfile(self, name):
        with self.disk.open(name, "rb") as file:
            return file.read()

    def fs_writefile(self, name, data):
        with self.disk.open(name, "wb") as file:
            file.write(data)

    def content(self):
        """Every file, and every empty folder."""
        found = {}
        for folder, folders, names in self.disk.walk("/"):
            place = f"{folder.strip('/')}/".lstrip("/")
            found |= {place + name: self.fs_readfile(place + name) for name in names}
            found |= {place: b""} if place and not folders and not names else {}
        return found


@functools.cache
def built(kind):
    wiring = _read(read_wiring, wifi_wiring_text() if kind == "wifi" else "esp32-direct")
    options = {"packed": kind != "unpacked", "frozen": kind == "frozen"}
    with tempfile.TemporaryDirectory() as out:
        programs = read_programs(paths.EXAMPLES)
        names = build(read_robot("default"), wiring, Path(out), programs=programs, **options)
        return {name.as_posix(): (out / name).read_bytes() for name in names}


def released(kind):
    """The modules that a release wrote before they had a mark."""
    names = json.loads((ROOT / "host_tests/formats/1/modules.json").read_text())[kind]
    return {f"hexapod/{name}.mpy": b"M" for name in names}


def own_module(name):
    return mpy.compile_source("x = 1", name, None, mpy.AS_WRITTEN)


OWNER_S = {
    "calibration.json": b"trims",
    "bonds.json": b"phones",
    "boot.py": b"",
    "lib/sonar.mpy": own_module("sonar.py"),
    "hexapod/lights.mpy": own_module("lights.py"),
    "hexapod/notes.txt": b"buy horns",
    "hexapod/mine/help.txt": b"mine",
    "hexapod/mine/square.steps": b"mine",
    "hexapod/programs/by_hand.mpy": own_module("by_hand.py"),
    "hexapod/logs/": b"",
}


def test_every_change_of_build_keeps_the_owner_s_files_and_leaves_no_old_one():
    board = Board(OWNER_S)
    for kind in ("packed", "frozen", "unpacked", "wifi", "unpacked", "frozen", "packed"):
        sync(board, built(kind))
        assert board.content() == OWNER_S | built(kind), kind


def test_the_modules_of_a_release_that_marked_none_and_a_renamed_one_are_cleared_away(tmp_path):
    compile_module("", "renamed.py", tmp_path / "renamed.mpy")
    old = released("unpacked")
    for name in ("motion/gait", "bench/floor", "bench/timing", "bench/idle_board"):
        old[f"hexapod/{name}.mpy"] = b"M"
    old["hexapod/later/renamed.mpy"] = (tmp_path / "renamed.mpy").read_bytes()
    assert len(old) > 70
    board = Board(old | dict.fromkeys(["hexapod/play/", "hexapod/robot/", repl.DRAFT], b""))
    sync(board, built("packed"))
    assert board.content() == built("packed")


def test_an_owner_s_module_with_a_name_of_ours_outlives_an_unmarked_release():
    mine = {"hexapod/timing.mpy": own_module("timing.py")}
    board = Board(released("packed") | mine)
    sync(board, built("frozen"))
    assert board.content() == built("frozen") | mine


@pytest.mark.parametrize(
    "kind, name",
    [
        ("packed", "hexapod/robot.py"),
        ("packed", "hexapod/kinematics.mpy"),
        ("packed", "hexapod/robot/mine.mpy"),
        ("packed", "hexapod/programs/wave.py"),
        ("packed", "hexapod/programs/wave.mpy"),
        ("packed", "hexapod/commands"),
        ("packed", "hexapod"),
        ("packed", "main.new"),
        ("frozen", "hexapod/motion/gaits.py"),
    ],
)
def test_a_file_of_the_owner_s_that_is_in_the_way_is_set_aside(capsys, kind, name):
    board, spare = Board({name: b"mine"}), name.replace("/", "-") + ".old1"
    sync(board, built(kind))
    assert board.content() == built(kind) | {spare: b"mine"}
    assert f"own {name} is now {spare}" in capsys.readouterr().out


@pytest.mark.parametrize("old, new", [("packed", "wifi"), ("frozen", "unpacked")])
def test_however_full_the_board_is_the_flash_is_whole_or_changes_nothing(old, new):
    def fits(blocks):
        board = Board(built(old), blocks)
        try:
            sync(board, built(new))
        except ToolError as error:
            assert "too full" in str(error) and board.content() == built(old)
            return False
        assert board.content() == built(new)
        board.fs_writefile("calibration.json", bytes(600))  # there is still room to save one
        return True

    before, after = (Board(built(kind)).disk.used_block_count for kind in (old, new))
    sizes = range(before + 2, after + 25, 2)
    results = [fits(blocks) for blocks in sizes]
    assert not results[0] and results[-1] and results == sorted(results)


def test_a_full_board_still_takes_a_build_that_makes_room():
    board = Board(built("wifi"), Board(built("wifi")).disk.used_block_count + 8)
    sync(board, built("frozen"))
    assert board.content() == built("frozen")


@pytest.mark.parametrize("old, new", [("unpacked", "packed"), ("frozen", "unpacked")])
def test_a_flash_that_is_cut_short_starts_no_half_build_and_leaves_no_empty_folder(old, new):
    whole = Board(OWNER_S | built(old))
    sync(whole, built(new))
    for steps in random.Random(old).sample(range(1, whole.steps), 20):
        board = Board(OWNER_S | built(old))
        board.most_steps = steps
        with pytest.raises(TransportError):
            sync(board, built(new))
        left = board.content()
        assert "main.py" not in left or left == OWNER_S | built(old)
        assert [name for name in left if name.endswith("/")] == ["hexapod/logs/"]
        board.most_steps = None
        sync(board, built(old))
        assert board.content() == OWNER_S | built(old), steps


@pytest.mark.parametrize(
    "error, cure",
    [
        (TransportError("OSError: 28"), "make room"),
        (OSError(errno.ENOSPC, "No space left on device"), "make room"),
        (TransportError("timeout waiting for first EOF reception"), "check the cable"),
    ],
)
def test_only_a_lost_connection_is_blamed_on_the_cable(monkeypatch, error, cure):
    monkeypatch.setattr(repl, "close_serial", id)
    board = Board({})
    board.exec_raw_no_follow = board.serial = id
    with pytest.raises(LinkError, match=cure), board:
        raise error


@pytest.mark.parametrize("kind", ["packed", "frozen"])
def test_the_library_from_mip_stays_and_is_said_to_be_hidden(kind, capsys):
    sync(Board(OWNER_S), built(kind))
    assert "lib/hexapod" not in capsys.readouterr().out
    sync(board := Board(INSTALLED), built(kind))
    assert board.content() == INSTALLED | built(kind)
    assert "lib/hexapod stays" in capsys.readouterr().out


@pytest.mark.parametrize("kind", ["packed", "frozen"])
def test_the_library_is_set_aside_if_mip_has_put_it_among_the_firmware_s_files(kind):
    sync(board := Board(built(kind) | FILES), built(kind))  # as after `--target /`
    aside = {name.replace("/", "-") + ".old1": data for name, data in FILES.items()}
    assert board.content() == built(kind) | aside
