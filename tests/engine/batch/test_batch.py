import multiprocessing
import os

import pandas as pd
import pytest

from fixtures.small import SPIKE, buoy_file, buoy_frame, decide
from seavet.batch import run_batch
from seavet.core.errors import InputError
from seavet.detectors.recipe import Recipe
from seavet.review.vetted_table import vetted_tables
from seavet.workspace import Workspace

RECIPE = Recipe.of("nwls")


@pytest.fixture
def fleet(tmp_path):
    return [buoy_file(tmp_path / f"buoy{seed}.csv", seed=seed) for seed in range(3)]


@pytest.fixture
def workspace(tmp_path):
    return Workspace.open_or_create(tmp_path / "work")


def statuses(files, workspace, recipe=RECIPE, workers=1, **options):
    return [
        each.status
        for each in run_batch(files, recipe, workspace, "Ann", workers=workers, **options)
    ]


def table(workspace):
    return vetted_tables([workspace.review(each.name) for each in workspace.datasets()])


def long_fleet(tmp_path):
    """More files than are ever in flight at once, and their result from a single process."""
    files = [buoy_file(tmp_path / f"buoy{seed}.csv", seed=seed) for seed in range(12)]
    alone = Workspace.open_or_create(tmp_path / "alone")
    statuses(files, alone)
    return files, alone


def stored(workspace):
    return [(e.name, e.file, e.summary, e.deliveries[0].fingerprint) for e in workspace.datasets()]


def test_a_bad_file_is_reported_and_the_rest_go_on(fleet, workspace, tmp_path):
    fleet[0].write_text("no table here")
    outcomes = run_batch([*fleet, tmp_path / "gone.csv"], RECIPE, workspace, "Ann", workers=1)
    assert [each.status for each in outcomes] == ["failed", "done", "done", "failed"]
    assert "buoy0.csv" in outcomes[0].failure
    assert [each.name for each in workspace.datasets()] == ["buoy1", "buoy2"]


def test_a_rerun_does_only_what_is_missing_or_changed(fleet, workspace):
    statuses(fleet[:2], workspace)
    decide(workspace, SPIKE, "confirm", name="buoy1", cause="sensor")
    buoy_file(fleet[1], seed=1, hours=500)
    assert statuses(fleet, workspace) == ["unchanged", "done", "done"]
    assert workspace.review("buoy1").qartod[SPIKE] == 4
    (workspace.folder / "tables" / workspace.dataset("buoy2").file).unlink()
    assert statuses(fleet, workspace) == ["unchanged", "unchanged", "done"]
    assert statuses(fleet, workspace, RECIPE.with_assignments(["alpha=1e-3"])) == ["done"] * 3


def test_a_renamed_file_keeps_its_decisions_and_is_then_up_to_date(fleet, workspace):
    statuses(fleet, workspace)
    fleet[0] = fleet[0].rename(fleet[0].with_name("renamed.csv"))
    assert statuses(fleet, workspace) == ["done", "unchanged", "unchanged"]
    assert statuses(fleet, workspace) == ["unchanged"] * 3
    assert [each.name for each in workspace.datasets()] == ["buoy0", "buoy1", "buoy2"]


def test_two_files_of_one_name_do_not_replace_each_other(fleet, workspace, tmp_path):
    (tmp_path / "more").mkdir()
    twin = buoy_file(tmp_path / "more" / "buoy0.csv", seed=9)
    assert statuses([fleet[0], twin], workspace) == ["done", "done"]
    assert [each.name for each in workspace.datasets()] == ["buoy0", "buoy0 (more)"]


def test_each_station_gets_its_own_hindcast(workspace, tmp_path):
    for name, factor in (("a", 1), ("b", 2)):
        frame = buoy_frame().dropna()
        frame[["time", "hs_buoy"]].to_csv(tmp_path / f"{name}.csv", index=False)
        model = frame[["time"]].assign(hs=frame["hs_model"] * factor)
        model.to_csv(tmp_path / f"{name}_model.csv", index=False)
    recipe = RECIPE.with_input({"hindcast": str(tmp_path / "{station}_model.csv")})
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    statuses(files, workspace, recipe)
    assert [workspace.findings(name).observations.references[0] for name in "ab"] == [2, 4]
    model.iloc[:-1].to_csv(tmp_path / "b_model.csv", index=False)
    assert statuses(files, workspace, recipe) == ["unchanged", "done"]


def test_the_years_of_an_ndbc_station_form_one_dataset(shared_data, workspace):
    files = [
        shared_data / "ndbc" / f"{name}.txt" for name in ("42040h2005", "42039h2008", "42040h2004")
    ]
    statuses(files, workspace, Recipe.of("qartod"))
    assert [each.name for each in workspace.datasets()] == ["42040", "42039"]
    assert set(workspace.findings("42040").observations.table["time"].dt.year) == {2004, 2005}


@pytest.mark.parametrize("address", ["nonsense://127.0.0.1:1", "127.0.0.1:port"])
def test_a_malformed_scheduler_address_is_refused(fleet, workspace, address):
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="Check the address"):
        statuses(fleet, workspace, scheduler=address)


def test_a_cluster_with_no_workers_is_given_up(fleet, workspace, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("seavet.batch.workers._WAIT_FOR_WORKER_SECONDS", 0.5)
    with (
        distributed.LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            local_directory=str(tmp_path),
        ) as cluster,
        pytest.raises(InputError, match="no workers"),
    ):
        statuses(fleet, workspace, scheduler=cluster.scheduler_address)


def test_a_day_too_short_to_fit_is_added_to_its_record(fleet, workspace):
    statuses(fleet, workspace)
    buoy_frame(hours=403, seed=1)[400:].to_csv(fleet[1], index=False)
    assert statuses(fleet, workspace) == ["unchanged", "done", "unchanged"]
    assert workspace.findings("buoy1").evaluated[400:].all()
    assert workspace.dataset("buoy1").summary.flagged == 5


def test_a_lost_local_worker_loses_nothing(tmp_path, workspace):
    files, alone = long_fleet(tmp_path)
    others, killed = set(multiprocessing.active_children()), []

    def kill_one(share, message):
        if share and not killed:
            killed.append((set(multiprocessing.active_children()) - others).pop())
            killed[0].kill()

    assert statuses(files, workspace, workers=2, progress=kill_one) == ["done"] * 12
    assert killed
    assert stored(workspace) == stored(alone)


def test_a_cluster_gives_identical_results_though_it_loses_a_worker(tmp_path, workspace):
    distributed = pytest.importorskip("distributed")
    files, alone = long_fleet(tmp_path)
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        local_directory=str(tmp_path),
    ) as cluster:
        alive = [nanny.pid for nanny in cluster.workers.values()]

        def kill_one(share, message):
            if share and len(alive) == 2:
                os.kill(alive.pop(), 9)

        found = statuses(files, workspace, scheduler=cluster.scheduler_address, progress=kill_one)
    assert (found, len(alive)) == (["done"] * 12, 1)
    assert stored(workspace) == stored(alone)
    pd.testing.assert_frame_equal(table(workspace), table(alone), check_exact=True)
