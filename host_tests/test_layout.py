import ast
import graphlib

import pytest

from rig import ROOT


@pytest.mark.parametrize("package", ["firmware/hexapod", "tools/hexapod_tools"])
def test_no_import_goes_in_a_circle_or_takes_a_private_name(package):
    top = ROOT / package
    paths = {
        ".".join(path.relative_to(top.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in top.rglob("*.py")
    }
    needs = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module in paths:
                for alias in node.names:
                    assert alias.name.endswith("__") or alias.name[0] != "_", (name, alias.name)
                    child = f"{node.module}.{alias.name}"
                    needs[name].add(child if child in paths else node.module)
    assert sum(map(len, needs.values())) > len(paths)
    graphlib.TopologicalSorter(needs).prepare()


def test_the_help_ends_with_a_line_ending():
    """The firmware reads it in pieces, and passes on only whole lines."""
    assert (ROOT / "firmware/hexapod/commands/help.txt").read_bytes().endswith(b"\n")
