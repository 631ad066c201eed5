"""What is too large, or has too many mistakes, is refused before the slow work."""

from pathlib import Path

import pytest

from hexapod_tools import programs
from hexapod_tools.board import commands
from hexapod_tools.client import script
from hexapod_tools.errors import FileError, ToolError
from rig import programs_from


def poses(count):
    return "".join(f"pose x=1.{n:0150}\n" for n in range(count))


def counted(monkeypatch, module, name):
    calls, real = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(given) or real(*given))
    return calls


@pytest.fixture
def checked(monkeypatch):
    """The lines that go through the firmware's table of commands."""
    script._refusal_of.cache_clear()
    return counted(monkeypatch, commands, "check")


def test_a_script_of_10_mb_is_refused_unchecked_after_a_tenth_of_it(checked, monkeypatch):
    split = counted(monkeypatch, script, "words_of")
    with pytest.raises(FileError, match=r"too large: .* shorten or remove .*long\.txt"):
        programs_from({"a.txt": "sit", "long.txt": poses(65000)})
    assert not checked and len(split) < 6500


def test_a_large_file_that_is_not_text_is_refused_by_its_first_lines(monkeypatch):
    split = counted(monkeypatch, script, "words_of")
    with pytest.raises(FileError, match="line 1: the line holds bytes that are not text"):
        programs_from({"a.txt": "".join(f"\x01{n}\n" for n in range(100000))})
    assert len(split) < 50


def test_a_folder_is_refused_unchecked_for_its_files_together(checked, monkeypatch):
    parsed = counted(monkeypatch, programs, "check_module")
    table = f"table = b'{'x' * 60000}'"
    for files, message in (
        ({f"p{n}.txt": poses(2000) for n in range(4)}, "a robot takes 1024 KB"),
        ({f"p{n}.txt": "sit" for n in range(500)}, "500 programs"),
        ({f"p{n}.py": table for n in range(30)}, "a robot takes 1024 KB"),
        ({"a.py": "x = f(1, 2)\n" * 80000}, "too large for MicroPython to compile"),
        ({"a.py": "#" * 2**21}, "too large"),
    ):
        with pytest.raises(FileError, match=message):
            programs_from(files)
    assert not checked and not parsed


def test_the_limit_is_on_what_is_built_and_to_the_byte(monkeypatch):
    text = "# a note\n" * 20000 + "  SIT  \n\nsleep 1,50\n"
    (built,) = programs_from({"a.txt": text}).board_files().values()
    monkeypatch.setattr(programs, "_MOST_BYTES", len(built))
    assert programs_from({"a.txt": text}).names == ["a"]
    with pytest.raises(FileError, match="too large"):
        programs_from({"a.txt": "#\n" * 80000 + text})


@pytest.mark.parametrize("line", ["stnad {}", "sleep x{}", "end # {}"])
def test_thousands_of_mistakes_give_a_screenful_and_the_rest_is_not_read(checked, line):
    text = "\n".join(map(line.format, range(9000)))
    Path("s.txt").write_text(text)
    for read in (
        lambda: script.read_script(Path("s.txt"), keep_going=False),
        lambda: programs_from({"a.txt": text, "b.txt": text}),
    ):
        with pytest.raises(ToolError, match="(?s)line 1: .*and more") as refusal:
            read()
        assert len(str(refusal.value).splitlines()) == 22 and len(checked) < 25


def test_python_s_mistakes_give_a_screenful():
    with pytest.raises(FileError, match="and more") as refusal:
        programs_from({"a.py": "async def main(robot):\n" + " robot.wait()\n" * 2000})
    assert len(str(refusal.value).splitlines()) == 22


def test_one_early_mistake_spares_checking_the_rest_of_a_long_script(checked):
    Path("s.txt").write_text("stnad\n" + "".join(f"pose x=0.{n}\n" for n in range(50000)))
    with pytest.raises(ToolError, match="line 1: no command"):
        script.read_script(Path("s.txt"), keep_going=False)
    assert len(checked) <= 5000


def test_keep_going_takes_a_whole_script_with_a_screenful_of_warnings(capsys):
    Path("s.txt").write_text("stnad\n" * 6000)
    assert len(script.read_script(Path("s.txt"), keep_going=True)) == 6000
    assert len(capsys.readouterr().err.splitlines()) == 21
    Path("s.txt").write_text("stnad\n" * 100 + "sleep soon\n" + "stnad\n" * 100)
    with pytest.raises(FileError, match="line 101: sleep takes"):
        script.read_script(Path("s.txt"), keep_going=True)
