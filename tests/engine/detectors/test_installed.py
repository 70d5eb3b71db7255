import shutil
import sys

import pandas as pd
import pytest

import seavet
from fixtures.small import seavet as run
from plugged import EXAMPLE, install
from seavet.core.errors import ParameterError, PluginError, PluginWarning
from seavet.detectors import METHODS, get_detector, method_names
from seavet.detectors.installed import installed
from seavet.detectors.recipe import Recipe

FIVE = pd.DataFrame({"x": [1.0, 1.1, 9.0, 0.9, 1.2]})
FORMER_IMPORTS = """
from seavet.detectors.base import Detector, Result
from seavet.parameters import Parameters, setting
"""


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    installed.cache_clear()
    yield tmp_path
    installed.cache_clear()
    for name in ("acme", "faulty"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (EXAMPLE, "acme:DETECTOR"),
        (EXAMPLE, "acme"),
        (EXAMPLE.replace("    recut=recut,\n", ""), "acme:DETECTOR"),
        (EXAMPLE.replace("from seavet.plugins", f"{FORMER_IMPORTS}#"), "acme:DETECTOR"),
    ],
    ids=["documented", "a module", "no recut", "the imports of 0.1"],
)
def test_the_example_runs_and_takes_another_threshold(site, source, target):
    install(site, "acme", source, spread=target)
    found = seavet.detect(seavet.read(FIVE, value="x"), "spread", limit="3")
    assert found.flagged.tolist() == [False, False, True, False, False]
    lower = found.with_parameters(found.parameters.changed({"limit": 1.5}))
    assert lower.flagged.tolist() == [False, False, True, True, False]
    recipe = Recipe.of("spread").with_assignments(["limit=3"])
    assert Recipe.from_toml(recipe.to_toml(), "it") == recipe


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import not_installed", "ModuleNotFoundError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("DETECTOR = 3", "neither a Detector"),
        (EXAMPLE.replace('name="spread"', 'name="nwls"'), "another method is named 'nwls'"),
        (EXAMPLE.replace('name="spread"', 'name="a b"'), "not one lower-case word"),
        (EXAMPLE.replace('"spread"', '"x"').replace('"series"', '"grid"'), "family 'grid'"),
        (EXAMPLE.replace('"spread"', '"x"').replace('="limit"', '="k"'), "no parameter 'k'"),
    ],
    ids=["import", "exit", "type", "taken", "name", "family", "threshold"],
)
def test_a_broken_plug_in_is_named_and_the_rest_run(site, source, cause):
    install(site, "acme", EXAMPLE, spread="acme:DETECTOR")
    install(site, "faulty", source, wobbly="faulty:DETECTOR")
    with pytest.warns(PluginWarning, match=f"'wobbly' of the package faulty.*{cause}"):
        assert method_names() == (*METHODS, "spread")
    assert get_detector("nwls").family == "hindcast"
    with pytest.raises(ParameterError, match=cause):
        get_detector("wobbly")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("score = 1 / 0", "ZeroDivisionError"), ("score = score[1:]", r"shape \(4,\), for 5")],
)
def test_a_failure_in_a_run_names_the_plug_in(site, fault, cause):
    install(site, "acme", EXAMPLE.replace("    nothing =", f"    {fault}\n    nothing ="), a="acme")
    with pytest.raises(PluginError, match=f"package acme failed.*{cause}"):
        seavet.detect(seavet.read(FIVE, value="x"), "spread")


@pytest.mark.parametrize("name", ["acme", "acme:DETECTOR", "./acme.py"])
def test_a_recipe_cannot_name_a_module_or_a_path(site, name):
    (site / "acme.py").write_text(EXAMPLE)
    with pytest.raises(ParameterError, match="There is no method"):
        Recipe.from_toml(f'format = 1\n[detectors."{name}"]', "it")
    assert "acme" not in sys.modules


def test_a_workspace_outlives_its_plug_in(site):
    install(site, "acme", EXAMPLE, spread="acme:DETECTOR")
    folder = site / "w"
    FIVE.to_csv(site / "five.csv", index=False)
    run("detect", site / "five.csv", "--value", "x", "--method", "spread", "--workspace", folder)
    run("decide", folder, "--all", "--verdict", "override", "--reviewer", "Ann")
    shutil.rmtree(site / "acme-1.0.dist-info")
    installed.cache_clear()
    assert "five" in run("datasets", folder).out and "override" in run("history", folder).out
    assert "needs its package installed" in run("events", folder, code=2).err
    install(site, "acme", EXAMPLE, spread="acme:DETECTOR")
    installed.cache_clear()
    assert [each["status"] for each in run("events", folder, "--json").json["events"]] == [
        "overridden"
    ]
