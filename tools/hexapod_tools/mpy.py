"""Running mpy-cross, MicroPython's compiler."""

import re
import subprocess
import tempfile
from pathlib import Path

import mpy_cross


class CompileError(Exception):
    def __init__(self, output: str) -> None:
        super().__init__(output.splitlines()[-1])
        line = re.search(r", line (\d+)", output)
        self.line = int(line[1]) if line else None


def compile_source(source: str, name: str, arch: str | None, line_numbers: bool) -> bytes:
    """`name` is the file that tracebacks will give, and `arch` is for any machine code."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "out.mpy")
        command = [mpy_cross.mpy_cross, "-O0" if line_numbers else "-O3", "-s", name, "-o", out]
        command += [f"-march={arch}", "-"] if arch else ["-"]
        done = subprocess.run(command, input=source.encode(), capture_output=True)
        if done.returncode:
            output = done.stderr.decode(errors="replace").strip()
            raise CompileError(output or f"it ended with status {done.returncode}")
        return out.read_bytes()
