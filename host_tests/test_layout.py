"""The shape of the source: which way its imports go, and who may set a field."""

import ast
import graphlib
import re

import pytest

from rig import ROOT

FIRMWARE = ROOT / "firmware/hexapod"
LIBRARY = {"hexapod", "kinematics", "native", "fixed"}  # which any part may import
# What else each part may, beside itself. Nothing imports app, and only app imports a link.
MAY_IMPORT = {
    **dict.fromkeys([*LIBRARY, "batch", "program", "core", "motion"], ()),
    "servos": ("core.storage",),
    "robot": ("motion", "servos"),
    "links": ("core",),
    "commands": ("core", "motion", "robot"),
    "features": (
        *("core", "motion", "robot", "servos", "commands", "program"),
        *("features.ground", "features.programs"),
    ),
    "assembly": (
        "core",
        "robot",
        "commands",
        "features.calibration",
        "features.odometry",
        "features.programs",
    ),
    "app": ("core", "assembly", "links.usb"),
}
# Plain records, which the one module or class that keeps them fills in.
RECORDS = {"foot", "job", "visit"}


def modules_of(top):
    return {
        ".".join(path.relative_to(top.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in top.rglob("*.py")
    }


def imports_of(top):
    """For each module, the (module, name) of all that it imports from the package as it runs."""
    paths, found = modules_of(top), {}
    for name, path in paths.items():
        body = ast.parse(path.read_text()).body
        runs = [each for each in body if not ast.unparse(each).startswith("if TYPE_CHECKING")]
        found[name] = [
            (
                child if (child := f"{node.module}.{alias.name}") in paths else node.module,
                alias.name,
            )
            for node in ast.walk(ast.Module(runs, []))
            if isinstance(node, ast.ImportFrom) and node.module in paths
            for alias in node.names
        ]
    return found


@pytest.mark.parametrize("package", ["firmware/hexapod", "tools/hexapod_tools"])
def test_no_import_goes_in_a_circle_or_takes_a_private_name(package):
    imports = imports_of(ROOT / package)
    names = {name for each in imports.values() for _, name in each}
    assert len(names) > len(imports) and not [name for name in names if re.match("_[^_]", name)]
    needs = {name: {module for module, _ in each} for name, each in imports.items()}
    for name, modules in needs.items():  # importing from another package runs its __init__ first
        packages = {module.rpartition(".")[0] for module in modules}
        packages -= {"", "hexapod_tools.cli"}  # whose commands import what they need as they run
        modules |= {each for each in packages if not f"{name}.".startswith(f"{each}.")}
    graphlib.TopologicalSorter(needs).prepare()


def test_the_firmware_s_imports_go_one_way():
    wrong = []
    for name, imports in imports_of(FIRMWARE).items():
        words = name.removeprefix("hexapod.").split(".")
        itself = ".".join(words[: 2 if words[0] in ("features", "links") else 1])
        allowed = tuple(f"{part}." for part in (itself, *LIBRARY, *MAY_IMPORT[words[0]]))
        for module, _ in imports:
            if not f"{module.removeprefix('hexapod.')}.".startswith(allowed):
                wrong.append(f"{name} imports {module}")
    assert not wrong


def test_each_feature_is_a_folder_with_load():
    features = [path for path in (FIRMWARE / "features").iterdir() if path.name[0] != "_"]
    assert len(features) >= 5
    for folder in features:
        assert '\ndef load(settings: dict, core: "Core")' in (folder / "__init__.py").read_text()


def test_no_object_sets_a_field_of_another():
    wrong = [
        f"{name}:{node.lineno}: {ast.unparse(node)}"
        for name, path in modules_of(FIRMWARE).items()
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load)
        if ast.unparse(node.value) not in {"self", "builtins", *RECORDS}
    ]
    assert not wrong


def test_only_the_loop_collects_garbage():
    paths = modules_of(FIRMWARE).items()
    users = [name for name, path in paths if re.search(r"gc\.(collect|thresh)", path.read_text())]
    assert users == ["hexapod.core.loop"]
