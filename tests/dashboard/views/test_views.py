import subprocess
import sys
from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest

import seavet
from fixtures.small import FILL, SPIKE, STORM, buoy, decide, workspace_with
from seavet.core.times import HOUR_MS
from seavet.detectors.recipe import Recipe
from seavet.review.findings import find
from seavet.review.vetting import Review
from seavet.simulate.network import simulate_network
from seavet_dashboard import views
from seavet_dashboard.views import maps
from seavet_dashboard.views.coverage import coverage_layers
from seavet_dashboard.views.density import raster
from seavet_dashboard.views.lanes import lanes_of, whole_span
from seavet_dashboard.views.traces import traced


def layer(view, name):
    (found,) = [each for each in view if each.group == name]
    return found


def test_the_pairs_show_the_fit_and_each_flag():
    observations = buoy()
    found = seavet.detect(observations, "nwls")
    view = views.pairs(found)
    assert sorted(layer(view, "open")["y"]) == sorted(observations.values[[*STORM, SPIKE]])
    assert 9 < layer(view, "impossible")["y"][0] < 10, "78 m sits on the edge"
    fit, (scale, power) = layer(view, "fit"), found.model["beta"]
    np.testing.assert_allclose(fit["y"], scale * fit["x"] ** power)
    plot = hv.render(view, backend="bokeh")
    assert (plot.yaxis[0].axis_label, plot.title.text) == ("buoy, hs_buoy (m)", "Simulated data")


def test_a_result_with_no_diagnostics_is_drawn_without_them():
    found = seavet.detect(buoy(), "nwls")
    bare = replace(found, result=replace(found.result, diagnostics=None, columns={}))
    assert {each.group for each in views.pairs(bare)} == {
        "points",
        "diagonal",
        "open",
        "impossible",
    }


def test_the_series_follows_a_workspaces_decisions(tmp_path):
    workspace = workspace_with(tmp_path / "w")
    decide(workspace, STORM, "confirm", cause="storm")
    view, times = views.series(seavet.open(workspace.folder)), buoy().instants
    for state, rows in {"storm": STORM, "open": [SPIKE], "impossible": [FILL]}.items():
        drawn = layer(view, state)["x"].astype("datetime64[ms]").astype(np.int64)
        assert drawn.tolist() == times[rows].tolist()


def test_the_hourglass_is_of_the_worst_station_or_the_one_named():
    found = seavet.detect(simulate_network(stations=100, times=1), "sct")
    worst = found.table.loc[found.table["score"].idxmax()]
    chosen = layer(views.hourglass(found), "chosen")
    assert chosen.label == worst["station"]
    assert chosen["y"][0] == pytest.approx(worst["value"] - worst["expected"])
    other = found.table.query("evaluated and not flagged")["station"].iloc[0]
    assert layer(views.hourglass(found, other), "chosen").label == other
    assert len(views.series(found)) == 4, "of many stations, four are stacked"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda found: views.pairs(found.table), "not DataFrame"),
        (lambda found: views.pairs(found), "has no reference"),
        (lambda found: views.series(found, "B2"), "no station 'B2'. Choose from: B1"),
        (lambda found: views.hourglass(found), "the method sct"),
    ],
)
def test_what_cannot_be_drawn_is_refused(call, message):
    with pytest.raises(seavet.SeavetError, match=message):
        call(seavet.detect(buoy().with_columns(reference=np.nan), "faults"))


def test_a_map_across_the_dateline_has_no_seam():
    network = simulate_network(stations=60, times=1)
    moved = network.with_columns(longitude=(network.column("longitude") + 351) % 360 - 180)
    assert np.ptp(moved.column("longitude")) > 350
    view = maps.network_map(Review.of(find(moved, Recipe.of("sct"))))
    assert np.ptp(layer(view, "stations")["x"]) == pytest.approx(
        np.ptp(network.column("longitude"))
    )
    assert hv.render(view, backend="bokeh").renderers


def test_the_overview_marks_gaps_flags_verdicts_and_the_sign_off(tmp_path):
    workspace = workspace_with(tmp_path / "w", buoy().take(np.r_[:340, 360:400]))
    decide(workspace, STORM, "confirm", cause="storm")
    hours = buoy().instants
    workspace.journal.sign(workspace.station("B1").sign_off("Ann", int(hours[150])))
    station = workspace.station("B1")
    (lane,) = lanes_of(station, "B1")
    drawn = {
        each.name: (np.c_[each.columns["x0"], each.columns["x1"]] - hours[0]) / HOUR_MS
        for each in coverage_layers(lane.sensors, station, whole_span([lane]))
    }
    expected = {"signed off": [[0, 150]], "decided": [[100, 102]], "open": [[200, 200], [300, 300]]}
    for kind, rows in expected.items():
        np.testing.assert_allclose(drawn[kind], rows, atol=1.5)  # half a step, and a bin
    np.testing.assert_allclose(drawn["data"][-2:].ravel()[1:], [339, 360, 399], atol=1.5)


def test_the_raster_counts_as_a_histogram_does():
    x, y = np.random.default_rng(0).uniform(0, 1, (2, 5000)) ** 2
    counts = np.histogram2d(y, x, (7, 9), ((0, 1), (0, 1)))[0]
    np.testing.assert_allclose(np.exp(raster(x, y, ((0, 1), (0, 1)), (9, 7), None)), counts, 1e-5)


def test_a_directions_line_is_broken_at_north():
    (_, y), _ = traced(np.arange(4.0), np.array([350.0, 358, 3, 9]), 1, turn=360)
    np.testing.assert_array_equal(y, [350, 358, np.nan, 3, 9])


def test_no_review_page_waits_for_holoviews():
    pages = "station series hindcast network directions"
    script = "".join(f"import seavet_dashboard.pages.{each}.page;" for each in pages.split())
    script += "import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "bokeh" in loaded and {"holoviews", "geoviews", "cartopy"}.isdisjoint(loaded)
