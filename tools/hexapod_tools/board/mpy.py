"""Running mpy-cross, MicroPython's compiler."""

import re
import subprocess
import tempfile
from pathlib import Path

import mpy_cross

ESP32 = "xtensawin"  # the architecture of its machine code, and of the S3's
ALL_MARKS = "native|viper|viper optional"
VIPER_MARK = "viper|viper optional"
FEWEST_MARKS = "viper"

# Levels of optimisation. Each leaves out what the one before does too.
AS_WRITTEN = 0
NO_ASSERTS = 2


class CompileError(Exception):
    def __init__(self, output: str) -> None:
        super().__init__(output.splitlines()[-1])
        line = re.search(r", line (\d+)", output)
        self.line = int(line[1]) if line else None


def with_decorators(source: str, marks: str) -> str:
    """Turn each `# native` or `# viper` comment into that decorator.

    The source cannot hold the decorators themselves, as CPython has no `micropython`.
    """
    return re.sub(rf"(?m)^( *)# (?=(?:{marks})$)(\w+).*", r"\1@micropython.\2", source)


def compile_source(source: str, name: str, arch: str | None, level: int) -> bytes:
    """`name` is the file that tracebacks will give, and `arch` is for any machine code."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "out.mpy")
        command = [mpy_cross.mpy_cross, f"-O{level}", "-s", name, "-o", out]
        command += [f"-march={arch}", "-"] if arch else ["-"]
        done = subprocess.run(command, input=source.encode(), capture_output=True)
        if done.returncode:
            output = done.stderr.decode(errors="replace").strip()
            raise CompileError(output or f"it ended with status {done.returncode}")
        return out.read_bytes()
