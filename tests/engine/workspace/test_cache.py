import shutil

import pandas as pd
import pytest

from fixtures.small import buoy, buoy_frame, workspace_with
from seavet.detectors import METHODS, detection, get_detector
from seavet.detectors.recipe import Recipe
from seavet.review.findings import find
from seavet.review.vetted_table import vetted_table
from seavet.review.vetting import Review
from seavet.simulate.network import simulate_network
from seavet.simulate.vanes import simulate_vanes
from seavet.workspace import Workspace, cache, intake
from seavet.workspace.plain_form import revived


@pytest.fixture(autouse=True)
def fits(monkeypatch):
    """The detectors that have really been run. Even small records are cached here."""
    ran = []

    def run_detector(observations, detector, *arguments):
        ran.append(detector.name)
        return original(observations, detector, *arguments)

    original = detection.run_detector
    monkeypatch.setattr(cache, "FEWEST_ROWS", 0)
    for module in ("seavet.review.findings", "seavet.detectors.detection"):
        monkeypatch.setattr(f"{module}.run_detector", run_detector)
    return ran


@pytest.mark.parametrize("method", METHODS)
def test_each_detector_comes_back_as_it_was_without_a_run(tmp_path, fits, method):
    makers = {"network": simulate_network, "directions": simulate_vanes}
    findings = find(makers.get(get_detector(method).family, buoy)(), Recipe.of(method))
    [name] = Workspace.open_or_create(tmp_path).add([findings], "Ann")
    fits.clear()
    again, fresh = Workspace(tmp_path).review(name), Review.of(findings)
    assert fits == []
    pd.testing.assert_frame_equal(vetted_table(again), vetted_table(fresh), check_exact=True)
    pd.testing.assert_frame_equal(again.queue, fresh.queue, check_exact=True)
    assert again.findings.notes == findings.notes


def test_other_settings_or_data_are_never_answered_from_the_cache(tmp_path, fits):
    workspace = workspace_with(tmp_path)
    findings = workspace.findings("B1")
    loose = findings.with_recipe(findings.recipe.with_assignments(["alpha=0.2"]))
    workspace.save_settings(loose, "Ann")
    assert (
        Workspace(tmp_path).findings("B1").flagged.sum()
        == loose.flagged.sum()
        > findings.flagged.sum()
    )
    old = {path: path.read_bytes() for path in (tmp_path / "cache").iterdir()}
    intake.deliver(workspace, [buoy(buoy_frame(seed=1)[:50])], "Ann")
    for path, content in old.items():
        path.write_bytes(content)
    fits.clear()
    Workspace(tmp_path).findings("B1"), Workspace(tmp_path).findings("B1")
    assert fits == ["nwls"]


@pytest.mark.parametrize("damage", [lambda b: b[:-9], lambda b: b[:70], lambda b: b"", None])
def test_a_damaged_or_deleted_cache_is_made_again(tmp_path, damage):
    flagged = workspace_with(tmp_path).findings("B1").flagged
    [file] = (tmp_path / "cache").iterdir()
    whole = file.read_bytes()
    file.write_bytes(damage(whole)) if damage else shutil.rmtree(file.parent)
    assert (Workspace(tmp_path).findings("B1").flagged == flagged).all()
    assert file.read_bytes() == whole


def test_a_cache_that_came_with_a_copy_is_not_believed(tmp_path, fits):
    workspace_with(tmp_path / "theirs")
    fits.clear()
    Workspace(shutil.copytree(tmp_path / "theirs", tmp_path / "mine")).findings("B1")
    assert fits == ["nwls"]


@pytest.mark.parametrize(
    "plain",
    [
        ["object", "builtins", "print", {}],
        ["object", "seavet.detectors.recipe", "Path", {}],
        ["object", "seavet.detectors.base", "Result", {"__class__": None}],
        ["array", "O", [1], 0],
        ["array", "<f8", [9], 0],
    ],
)
def test_reading_makes_nothing_but_numbers_and_the_engines_results(plain):
    with pytest.raises((ValueError, TypeError)):
        revived(plain, bytearray(8), buoy())
