import runpy
import shutil
import subprocess

import pytest

from hexapod_tools import bench
from hexapod_tools.sim.runtimes import micropython_command
from rig import ROOT

SCRIPT = ROOT / "host_tests" / "scripts" / "batch_agrees.py"
EVERY_OUTCOME = "alpha beta body coxa far gamma knee near number offset ok unstable"


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tree")
    bench.prepare(folder)
    shutil.copy(SCRIPT, folder)
    return folder


def test_on_numpy(capsys):
    assert runpy.run_path(SCRIPT)["batch"].np.__name__ == "numpy"
    assert capsys.readouterr().out.strip() == EVERY_OUTCOME


def test_on_real_ulab(tree):
    steps = ["import batch_agrees, ulab", "print(batch_agrees.batch.np is ulab.numpy)"]
    assert bench.run_wasm(tree, steps) == [EVERY_OUTCOME, "True"]


def test_with_neither(tree):
    code = "import batch_agrees; print(batch_agrees.batch.np)"
    output = subprocess.check_output([*micropython_command(), "-c", code], cwd=tree, text=True)
    assert output.splitlines() == [EVERY_OUTCOME, "None"]


def test_the_robot_never_imports_it(standing):
    standing.do("pose z=5", "walk vy=20 t=0.5")
    assert "hexapod.batch" not in standing.sim.runtime.modules
