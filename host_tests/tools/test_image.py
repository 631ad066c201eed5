"""`hexapod image`. host_tests/chip/test_frozen.py boots what it writes."""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from emulator import flash, parts
from hexapod_tools import paths
from hexapod_tools.board.stamp import build_name
from hexapod_tools.image import esp, frozen, official, patch
from hexapod_tools.image.modules import compile_frozen


@pytest.fixture
def download():
    Path("official.bin").write_bytes(parts.image())
    return Path("official.bin")


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :]


def test_the_same_inputs_give_the_same_image_and_esptool_accepts_it(download):
    def run(module, *words):
        command = [sys.executable, "-m", module, *words]
        other_order_of_sets = os.environ | {"PYTHONHASHSEED": "7"}
        return subprocess.check_output(command, text=True, env=other_order_of_sets)

    printed = run("hexapod_tools", "image", download, "--out", "my image.bin")
    assert "esptool --chip esp32 write-flash 0x1000 'my image.bin'" in printed
    assert build_name() in printed and "No real board" in printed
    image = Path("my image.bin").read_bytes()
    assert image == flash.frozen_image()
    assert esp.FLASH_OFFSET + len(image) <= 0x200000  # where the file system starts

    Path("application.bin").write_bytes(image[0x10000 - esp.FLASH_OFFSET :])
    report = run("esptool", "--chip", "esp32", "image-info", "application.bin")
    assert report.count("(valid)") == 2  # the checksum and the hash


def test_any_other_file_is_refused_with_the_one_to_fetch(hexapod):
    good, rng = parts.image(), random.Random(17)
    others = [b"", b"<html>404</html>", good[:-1], good[:900_000], good + b"\xff"]
    others += [flash.frozen_image(), *(flipped(good, rng.randrange(len(good))) for _ in range(5))]
    for number, content in enumerate(others):
        Path(f"{number}.bin").write_bytes(content)
    Path("folder").mkdir()
    before = os.listdir()
    for name in (*before, "missing.bin"):
        status, _, error = hexapod("image", name, "--out", "out.bin")
        assert status == 2 and official.URL in error and os.listdir() == before, name


def test_it_replaces_its_own_output_and_no_other_file(hexapod, download):
    mine = [b"mine", flash.blank(frozen=True)]  # the second is as `esptool read-flash` saves it
    for content in mine:
        Path("out.bin").write_bytes(content)
        assert hexapod("image", download, "--out", "out.bin")[0] == 0
    Path("out.bin").write_bytes(flipped(flash.frozen_image(), 5))  # as from an older firmware
    assert hexapod("image", download, "--out", "out.bin")[0] == 0
    assert [path.read_bytes() for path in sorted(Path().glob("*.old*"))] == mine
    for out in (download, "no folder/out.bin"):
        assert hexapod("image", download, "--out", out)[0] == 2
    assert download.read_bytes() == parts.image()


@pytest.mark.parametrize(
    "source, problem",
    [
        ("def f(:", "core/heap.py:1: invalid syntax"),
        (
            "TABLE = b'abcd'\n# viper\ndef f():\n    p = ptr8(TABLE)\n    p[0] = 1",
            "hexapod/core/heap.py:5: frozen bytes cannot be changed",
        ),
        (f"table = b'{400_000 * 'x'}'", "bytes too large for the image"),
    ],
    ids=["syntax", "a write to flash", "too much data"],
)
def test_an_edit_that_cannot_be_frozen_is_named(hexapod, download, monkeypatch, source, problem):
    shutil.copytree(paths.PACKAGE, "edited")
    Path("edited/core/heap.py").write_text(f"{source}\n{Path('edited/core/heap.py').read_text()}")
    monkeypatch.setattr(paths, "PACKAGE", Path("edited"))
    status, _, error = hexapod("image", download, "--out", "out.bin")
    assert status == 1 and problem in error and not Path("out.bin").exists(), error


def test_a_wrong_result_is_caught_before_it_is_written(monkeypatch):
    modules = {name: compile_frozen("x = 1", name) for name in ("one.py", "two.py")}
    append_index, file = frozen.Tables.append_index, esp.Image.file

    def swap_two(self, index):
        return append_index(self, index | {b"one.py": index[b"two.py"]})

    def scribble(self):
        self.set_word(official.FLASH_CODE + 400, 0)
        return file(self)

    for owner, name, fault, problem in [
        (frozen.Tables, "append_index", swap_two, "one.py cannot be found"),
        (esp.Image, "file", scribble, "not intact"),
        (esp.Image, "file", lambda self: flipped(file(self), 500_000), "checksum is wrong"),
    ]:
        with monkeypatch.context() as broken, pytest.raises(esp.ImageError, match=problem):
            broken.setattr(owner, name, fault)
            patch.freeze(parts.image(), modules)


def test_a_build_for_the_frozen_image_has_no_code_but_the_programs(hexapod):
    assert hexapod("build")[0] == 0 and hexapod("build", "--frozen")[0] == 0
    left = {path.relative_to("build").as_posix() for path in Path("build").rglob("*.*")}
    others = {name for name in left if not name.startswith("hexapod/programs/")}
    assert others == {"main.py", "settings.json", "hexapod/commands/help.txt", "hexapod/lines.map"}
    assert "hexapod/programs/wave.mpy" in left
    status, _, error = hexapod("build", "--frozen", "--board", "esp32s3-pca9685")
    assert status == 2 and "no frozen image for an esp32s3" in error


def test_any_edit_to_the_source_changes_the_build_s_name_but_line_endings_do_not(monkeypatch):
    shipped = build_name()
    monkeypatch.setattr(paths, "PACKAGE", shutil.copytree(paths.PACKAGE, Path("copy")))
    source = Path("copy/motion/gaits.py")
    source.write_bytes(source.read_bytes().replace(b"\n", b"\r\n"))
    assert build_name() == shipped
    source.write_bytes(source.read_bytes() + b"x = 1")
    assert build_name() != shipped
