import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fixtures.small import FILL, GOOD, SPIKE, STORM, buoy, buoy_file, decide, workspace_with
from seavet.core.errors import InputError
from seavet.detectors.recipe import Recipe
from seavet.results.writers import export, export_scope, import_export, is_export
from seavet.review.findings import find
from seavet.review.vetted_table import vetted_tables
from seavet.simulate.network import simulate_network
from seavet.workspace import Workspace
from seavet.workspace.choosing import Scope

FIXTURES = Path(__file__).parents[3] / "fixtures"
SUFFIXES = [".csv", ".parquet", ".xlsx", ".nc"]
AWKWARD = '=1+1, "ø";\r\n<b>_x0041_\x07 #N/A'


def reviews(workspace):
    return [workspace.review(each.name) for each in workspace.datasets()]


def history(workspace):
    return [vars(replace(each, marks=())) for each in workspace.journal.read()]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    stations = buoy(station="007", latitude=1.5, longitude=2), buoy(station="=NA", timed=False)
    workspace = workspace_with(tmp_path_factory.mktemp("work"), *stations)
    decide(workspace, STORM, "confirm", "+Ann", cause="storm", comment=AWKWARD)
    decide(workspace, SPIKE, "override", "Bo")
    workspace.journal.undo("Bo")
    decide(workspace, GOOD, "flag", "NA", name="=NA", comment="'=2")
    decide(workspace, FILL, "confirm", name="=NA", cause="sensor")
    return workspace


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_export_comes_back_whole_and_only_once(original, tmp_path, suffix):
    path = export(reviews(original), tmp_path / f"out{suffix}").files[0]
    assert is_export(path)
    copy = Workspace.open_or_create(tmp_path / "copy")
    assert import_export(path, copy, "Cy").decisions == 5
    pd.testing.assert_frame_equal(vetted_tables(reviews(copy)), vetted_tables(reviews(original)))
    assert history(copy) == history(original)
    for workspace in (copy, original):
        assert import_export(path, workspace, "Cy").decisions == 0
        assert len(workspace.datasets()) == 2


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", ["007", "=NA"])
def test_one_dataset_comes_back_alone(original, tmp_path, suffix, name):
    path = export([original.review(name)], tmp_path / f"out{suffix}").files[0]
    copy = Workspace.open_or_create(tmp_path / "copy")
    import_export(path, copy, "Cy")
    pd.testing.assert_frame_equal(
        vetted_tables(reviews(copy)), vetted_tables([original.review(name)])
    )


def test_a_csv_without_its_provenance_keeps_the_standing_decisions(original, tmp_path):
    path, companion = export(reviews(original), tmp_path / "out.csv").files
    companion.unlink()
    copy = Workspace.open_or_create(tmp_path / "copy")
    assert "without its provenance" in import_export(path, copy, "Cy").notes[0]
    pd.testing.assert_frame_equal(vetted_tables(reviews(copy)), vetted_tables(reviews(original)))
    assert [import_export(path, each, "Cy").decisions for each in (copy, original)] == [0, 0]


def test_a_later_export_adds_only_what_is_new_and_names_what_it_replaces(tmp_path):
    home, away = workspace_with(tmp_path / "home"), workspace_with(tmp_path / "away")
    decide(home, SPIKE, "defer", "Ann")
    decide(away, STORM, "override", "Bo")
    assert not import_export(
        export(reviews(away), tmp_path / "1.nc").files[0], home, "Ann"
    ).warnings
    away.journal.undo("Bo")
    decide(away, SPIKE, "confirm", "Bo", cause="sensor")
    imported = import_export(export(reviews(away), tmp_path / "2.nc").files[0], home, "Ann")
    assert imported.decisions == 2
    assert ["replace decision 1, defer" in text for text in imported.warnings] == [True]
    assert home.review("B1").qartod[[STORM[0], SPIKE]].tolist() == [3, 4]


def test_an_old_export_does_not_bring_back_what_was_undone(tmp_path):
    workspace = workspace_with(tmp_path / "work")
    decide(workspace, SPIKE, "override")
    path = export(reviews(workspace), tmp_path / "out.csv").files[0]
    workspace.journal.undo("Ann")
    assert import_export(path, workspace, "Ann").decisions == 0


def test_a_newer_export_is_refused(original, tmp_path):
    path, companion = export(reviews(original), tmp_path / "out.csv").files
    companion.write_text(json.dumps(json.loads(companion.read_text()) | {"format": 2}))
    with pytest.raises(InputError, match="upgrade seavet"):
        import_export(path, original, "Ann")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_cut_off_export_is_refused(original, tmp_path, suffix):
    path = export([original.review("007")], tmp_path / f"out{suffix}").files[0]
    path.write_bytes(path.read_bytes()[:3000].rpartition(b",")[0])
    with pytest.raises(InputError, match="damaged"):
        import_export(path, original, "Ann")


def test_other_files_are_no_exports(tmp_path):
    source = buoy_file(tmp_path / "buoy.csv")
    pd.read_csv(source).to_parquet(tmp_path / "buoy.parquet")
    pd.read_csv(source).to_excel(tmp_path / "buoy.xlsx")
    assert not any(map(is_export, [*tmp_path.iterdir(), tmp_path, tmp_path / "none"]))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_first_releases_exports_come_back(tmp_path, suffix):
    """Version 0.1.0 wrote them from the workspace beside them."""
    path = FIXTURES / f"exports-format1/vetted{suffix}"
    source = Workspace(shutil.copytree(FIXTURES / "workspace-format1", tmp_path / "source"))
    copy = Workspace.open_or_create(tmp_path / "copy")
    assert import_export(path, copy, "Cy").warnings == []
    assert history(copy) == history(source)
    written = pd.read_csv(path.with_suffix(".csv"))
    for name in ("value", "qartod", "use_for_calibration", "use_for_extremes"):
        np.testing.assert_array_equal(vetted_tables(reviews(copy))[name], written[name])
    assert import_export(path, source, "Cy").decisions == 0


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    workspace = Workspace.open_or_create(tmp_path_factory.mktemp("network"))
    workspace.add([find(simulate_network(stations=50, times=3), Recipe.of("sct"))], "Ann")
    for row, comment in ((0, "first"), (149, "last")):
        decide(workspace, row, "flag", cause="sensor", comment=comment)
    (station,) = Scope(workspace).under_review()
    workspace.journal.sign(station.sign_off("Bo", force=True))
    return workspace


@pytest.mark.parametrize("wide", [False, True])
def test_a_network_comes_back_with_its_sign_off(network, tmp_path, wide):
    path = export_scope(Scope(network), tmp_path / "out.csv", wide=wide).files[0]
    copy = Workspace.open_or_create(tmp_path / "copy")
    import_export(path, copy, "Cy")
    ours, theirs = (vetted_tables(reviews(each)) for each in (network, copy))
    assert (ours["signed_off_by"] == "Bo").all()
    compared = ["station", "time", "value", "qartod", "comment", "signed_off_by"]
    pd.testing.assert_frame_equal(theirs[compared], ours[compared])


def test_one_station_of_a_network_is_exported_alone(network, tmp_path):
    station = network.datasets()[0].summary.stations[0]
    path, companion = export_scope(Scope(network, stations=[station]), tmp_path / "o.csv").files
    assert pd.read_csv(path)["station"].tolist() == [station] * 3
    assert [each["comment"] for each in json.loads(companion.read_text())["decisions"]] == ["first"]
    assert import_export(path, network, "Cy").decisions == 0
    assert len(network.datasets()) == 1
