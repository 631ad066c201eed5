"""No command loses a file that the user made."""

import errno
import os
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from hexapod_tools import calibrate, paths
from hexapod_tools.board import build
from hexapod_tools.errors import FileError, ToolError
from hexapod_tools.files import outputs, overwrite

ONES = calibrate.Backup(trim=[1.0] * 18, direction=[1] * 18, scale=[1.0] * 18)


def spares():
    return sorted(path.read_bytes() for path in Path().rglob("*.old*"))


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("sim --script s.txt --trace t.csv", "t.csv"),
        ("sim --script s.txt --storage .", "settings.json"),
        ("export", "default.urdf"),
        ("export", "default.xml"),
    ],
)
def test_a_user_s_file_is_kept_and_the_tool_s_own_is_replaced(hexapod, command, name):
    Path("s.txt").write_text("fk 0")
    Path(name).write_text("mine")
    status, _, error = hexapod(*command.split())
    assert status == 0 and f"kept as {name}.old1" in error
    first = Path(name).read_bytes()
    Path("s.txt").write_text("stand\nsleep 0.2")
    Path("default.toml").write_bytes((paths.ROBOTS / "phoenix.toml").read_bytes())
    assert hexapod(*command.split(), "--robot", "default.toml")[0] == 0
    assert Path(name).read_bytes() != first and spares() == [b"mine"]


def test_an_edited_model_is_the_user_s(hexapod):
    hexapod("export")
    edited = Path("default.urdf").read_bytes().replace(b'"body"', b'"hull"')
    Path("default.urdf").write_bytes(edited)
    hexapod("export")
    assert spares() == [edited]


@pytest.mark.parametrize(("name", "read"), [("p.png", imread), ("p.svg", ElementTree.parse)])
def test_a_plot_replaces_a_plot_but_not_a_photograph(name, read):
    Figure((1, 1)).savefig(name)
    photograph = Path(name).read_bytes()
    for size in (2, 3):
        outputs.write_plot(Path(name), Figure((size, size)))
    read(name)
    assert spares() == [photograph]


def test_a_build_keeps_the_user_s_files_and_outlives_a_failed_one(hexapod, monkeypatch):
    build.compile_module("", "old.py", Path("build/hexapod/gone/old.mpy"))
    mine = {"main.py": "import hexapod.app, lights", "settings.json": "{}", "hexapod/notes": "hi"}
    for name, text in {**mine, "hexapod/lights.mpy": "M"}.items():
        Path("build", name).write_text(text)
    assert hexapod("build")[0] == 0
    assert spares() == [b"import hexapod.app, lights", b"{}"]
    assert Path("build/hexapod/notes").exists() and not Path("build/hexapod/gone").exists()
    assert Path("build/hexapod/lights.mpy").read_text() == "M"

    def fail(*_):
        raise ToolError("mpy-cross failed")

    monkeypatch.setattr(build, "compile_package", fail)
    assert hexapod("build")[0] == 1 and Path("build/hexapod/app.mpy").exists()


def test_a_full_disk_leaves_the_old_file_whole(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("f").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FileError, match="f: No space"):
        overwrite.write(Path("f"), b"new")
    assert os.listdir() == ["f"] and Path("f").read_text() == "old"


def test_a_link_stays_a_link_and_no_spare_is_written_over():
    Path("link").symlink_to("real")
    for data in (b"1", b"2", b"3", b"3"):
        overwrite.write(Path("link"), data)
    assert Path("link").is_symlink() and Path("real").read_text() == "3"
    assert spares() == [b"1", b"2"]


def test_an_interrupted_stream_keeps_its_rows():
    with pytest.raises(KeyboardInterrupt), overwrite.stream(Path("t")) as file:
        file.write("row")
        raise KeyboardInterrupt
    assert Path("t").read_text() == "row"


def test_a_backup_survives_an_uncalibrated_board(rig, make_rig, capsys):
    path = Path("cal.toml")
    rig.do("cal set 0 coxa trim=3")
    calibrate.back_up(rig.client, path)
    assert "not saved" in capsys.readouterr().err
    rig.do("cal save")
    calibrate.back_up(rig.client, path)
    assert capsys.readouterr().err == ""
    calibrate.back_up(make_rig().client, path)
    error = capsys.readouterr().err
    assert "every trim is 0" in error and "kept as cal.toml.old1" in error
    assert calibrate.read_backup(Path("cal.toml.old1")).trim[0] == 3


def test_a_restore_that_fails_changes_nothing(rig, monkeypatch):
    def refuse(path, _):
        raise FileError(f"{path}: Permission denied")

    monkeypatch.setattr(overwrite, "write", refuse)
    monkeypatch.setattr("typer.get_app_dir", str)
    before = rig.do("cal set 0 coxa trim=3", "cal save", "cal set 0 coxa trim=4", "cal show")
    with pytest.raises(FileError):
        calibrate.restore(rig.client, ONES)
    assert rig.send("cal show") == before


def test_a_restore_keeps_the_saved_and_the_unsaved_values_that_it_replaces(rig):
    rig.do("cal set 0 coxa trim=3", "cal save", "cal set 0 coxa trim=4")
    for _ in range(2):
        calibrate.restore(rig.client, ONES)
    assert [calibrate.read_backup(path).trim[0] for path in sorted(Path().iterdir())] == [3, 4]
    assert rig.send("cal show")["trim"] == ONES.trim
