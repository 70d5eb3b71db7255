"""The default design wave on real buoys. Whole-record values are from a plain implementation."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import seavet
from seavet.methods.extremes.design import DesignSettings
from seavet.readers.tracks import read_tracks
from seavet.results.design_values import design_values

PAPER = DesignSettings(prior="paper")


def years_of(buoy):
    return buoy.table["time"].dt.year.to_numpy()


def value(*arguments, **options):
    return design_values(*arguments, **options).return_values[0]


@pytest.fixture(scope="module")
def buoys(shared_data):
    return {
        "44014": seavet.read(shared_data / "waves/44014_long.csv.gz"),
        "46022": seavet.read(shared_data / "waves/46022_vs_era5.csv"),
        "42040": seavet.read(shared_data / "waves/42040_long.csv.gz", position=(29.205, -88.205)),
    }


@pytest.fixture(scope="module")
def tracks(shared_data):
    return read_tracks(shared_data / "tracks/hurdat2-1851-2024.txt")


@pytest.mark.parametrize(("name", "whole"), [("44014", 9.30), ("46022", 11.40)])
def test_seven_years_come_near_the_whole_record(buoys, name, whole):
    buoy, years = buoys[name], years_of(buoys[name])
    assert value(buoy, PAPER).predictive == approx(whole, abs=0.01)
    found = [value(buoy.take((years >= y) & (years < y + 7))) for y in np.unique(years)[:-6]]
    low, high = np.percentile([each.predictive / whole for each in found], [10, 90])
    assert 0.85 < low < high < 1.25
    assert np.mean([each.lower < whole < each.upper for each in found]) >= 0.85


def test_the_papers_value_stands_beside_ours_and_is_warned_of(buoys):
    short = buoys["44014"].take(years_of(buoys["44014"]) <= 1996)
    ours, papers = design_values(short), design_values(short, PAPER)
    assert ours.paper.return_values == papers.return_values
    assert papers.return_values[0].predictive == approx(24.5, abs=0.1)
    assert "top_peak" in [note.code for note in papers.warnings]


def test_hurricanes_are_fitted_apart_in_any_unit(buoys, tracks):
    metres = buoys["42040"]
    feet = replace(metres.with_columns(value=(metres.values / 0.3048).round(2)), unit="ft")
    design = design_values(metres, tracks=tracks)
    found = design.return_values[0].predictive
    assert 15 < found < 23
    assert value(feet, tracks=tracks).predictive * 0.3048 == approx(found, rel=0.01)
    assert value(feet).predictive * 0.3048 == approx(value(metres).predictive, rel=0.01)
    peaks = design.peaks.sort_values("value", ascending=False)
    assert peaks["value"].head(4).tolist() == [16.91, 15.96, 10.88, 10.32]
    assert peaks.loc[peaks["type"] == "other", "value"].max() == 6.71
    assert peaks.loc[peaks["lower_bound"], "storm"].tolist() == ["Ivan"]
    assert design.vetted.shares(50)["tropical"] > 0.99


def test_without_tracks_hurricanes_are_warned_of(buoys):
    found = {name: [n.code for n in design_values(each).warnings] for name, each in buoys.items()}
    assert found == {"44014": [], "46022": [], "42040": ["second_population", "prior_conflict"]}


def test_two_years_of_buoy_and_the_hindcast_come_near_the_whole_buoy(buoys):
    buoy, years = buoys["46022"], years_of(buoys["46022"])
    settings = DesignSettings(source="hindcast", skip_years=(2001, 2015))
    whole, found = value(buoy).predictive, []
    for first in range(1996, 2019):
        kept = np.isin(years, list({first, first + 1} - {2001, 2015})) & (buoy.values < 20)
        if kept.sum() >= 10_000:
            short = buoy.with_columns(value=np.where(kept, buoy.values, np.nan))
            found.append(value(short, settings).predictive)
    assert len(found) == 16
    assert found == approx([whole] * 16, rel=0.15)


def test_the_hindcasts_biased_years_are_named(buoys):
    design = design_values(buoys["46022"], DesignSettings(source="hindcast"))
    assert list(design.fit.corrected.odd_years) == [2001, 2015]
    assert "odd_hindcast_years" in [note.code for note in design.warnings]
