"""Imports run one way: the dashboard on the engine, and the engine's layers downward."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

from seavet.core.quantities import QUANTITIES

ROOT = Path(__file__).resolve().parents[1]
FRONT_END = "seavet_dashboard panel panel_material_ui bokeh holoviews geoviews matplotlib typer"
PEERS = "statsmodels sklearn titanlib pyextremes ioos_qc"
# A folder imports only from those before it.
ENGINE = "core methods storms readers detectors review workspace results fetch batch simulate"
DASHBOARD = "assets text views report frame pages server cli"
# A session sends and receives files, so the frame may use these two, which import nothing back.
FILE_TRANSFER = "seavet_dashboard.server.uploads seavet_dashboard.server.downloads"


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def is_within(name, packages):
    return any(f"{name}.".startswith(f"{each}.") for each in packages.split())


def layers(root, order):
    names, package = order.split(), root.split("/")[1]
    for place, name in enumerate(names):
        later = " ".join(f"{package}.{each}" for each in names[place + 1 :])
        yield f"{root}/{name}", later


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("engine/seavet", f"{FRONT_END} {PEERS}"),
        ("dashboard/seavet_dashboard", f"scipy {PEERS}"),
        *layers("engine/seavet", ENGINE),
        *layers("dashboard/seavet_dashboard", DASHBOARD),
        ("engine/seavet/methods", "seavet.core.observations"),
        ("dashboard/seavet_dashboard/views", "panel panel_material_ui"),
    ],
    ids=lambda value: value if "/" in value else "",
)
def test_a_layer_imports_nothing_above_it(folder, forbidden):
    files = list((ROOT / folder).rglob("*.py")) or [ROOT / f"{folder}.py"]
    wrong = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in files
        for name in imports(path)
        if is_within(name, forbidden) and not is_within(name, FILE_TRANSFER)
    ]
    assert wrong == []


@pytest.mark.parametrize(
    ("root", "expected"),
    [
        ("engine/seavet", f"{ENGINE} extremes plugins"),
        ("dashboard/seavet_dashboard", DASHBOARD),
    ],
)
def test_every_folder_has_its_place_in_the_order(root, expected):
    found = {path.stem for path in (ROOT / root).iterdir() if path.stem not in ("py", "")}
    assert {name for name in found if not name.startswith("__")} <= set(expected.split())


def test_no_other_code_names_a_quantity():
    """The simulators say what they make; services and file formats have their own words."""
    allowed = ("core/quantities.py", "simulate/", "fetch/", "readers/formats/", "readers/producers")
    compared = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for root in ("engine", "dashboard")
        for path in (ROOT / root).rglob("*.py")
        if not any(each in path.as_posix() for each in allowed)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Compare) and "quantity" in ast.unparse(node)
        for each in ast.walk(node)
        if isinstance(each, ast.Constant) and each.value in QUANTITIES
    ]
    assert compared == []


def test_the_engines_messages_name_no_flag():
    flags = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in (ROOT / "engine").rglob("*.py")
        for parent in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if not isinstance(parent, ast.Expr)  # a docstring may
        for node in ast.iter_child_nodes(parent)
        if isinstance(node, ast.Constant) and re.search(r"(?<![\w-])--[a-z]", str(node.value))
    ]
    assert flags == []


def test_help_loads_no_heavy_library():
    script = "import sys, seavet_dashboard.cli as cli; cli.build_app(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "typer" in loaded
    assert {"numpy", "pandas", "numba", "panel", "tornado"}.isdisjoint(loaded)
