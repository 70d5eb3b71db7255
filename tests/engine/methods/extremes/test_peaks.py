import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from seavet.core.errors import InputError
from seavet.core.times import HOUR_MS
from seavet.extremes import ExtremeSettings, analyse
from seavet.methods.extremes.peaks import decluster
from seavet.methods.extremes.record import resolution


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 4))), st.integers(0, 6))
def test_declustering_matches_a_loop(samples, hours):
    values = np.array([value for value, _ in samples], float)
    times = np.cumsum([wait for _, wait in samples])
    peaks, last = [], -np.inf
    for index in np.flatnonzero(values > 5):
        if times[index] - last > hours:
            peaks.append(index)
        elif values[index] > values[peaks[-1]]:
            peaks[-1] = index
        last = times[index]
    assert decluster(values, times * HOUR_MS, 5, hours).tolist() == peaks


@pytest.mark.parametrize("step", [0.001, 0.01, 0.05, 0.25, 1, 5])
@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_resolution(step, kind):
    assert resolution((np.arange(300, 400) * step).astype(kind).astype(float)) == approx(step)


def test_observed_years_follow_gaps_and_a_change_of_step():
    hours = np.r_[np.arange(0, 8766, 3), np.arange(50_000, 50_000 + 8766)]
    values = np.random.default_rng(0).exponential(1, len(hours))
    assert analyse(values, hours * HOUR_MS).years == approx(2, rel=0.02)


def test_order_and_repeats_do_not_matter(buoy):
    settings = ExtremeSettings(threshold=7.5)
    rows = np.random.default_rng(0).permutation(np.r_[0 : len(buoy[0]), 0:90_000])
    plain, mixed = analyse(*buoy, settings), analyse(*(each[rows] for each in buoy), settings)
    assert np.array_equal(rows[mixed.peaks], plain.peaks)
    assert mixed.years == approx(plain.years)


def test_a_chosen_threshold_is_noted_and_repeatable(buoy):
    chosen = analyse(*buoy)
    assert 2.5 < chosen.rate < 4
    assert any(f"set to {chosen.threshold:g}" in note for note in chosen.notes)
    assert analyse(*buoy, chosen.settings).return_values == chosen.return_values
    assert json.loads(json.dumps(chosen.as_dict()))["peaks"] == len(chosen.peaks)


def test_a_list_of_peaks_is_used_whole(heights):
    assert len(analyse(heights, settings=ExtremeSettings(years=10.74)).peaks) == 21


def test_fill_values_raise_warnings_unless_screened(buoy):
    assert "edge of the grid" in " ".join(analyse(*buoy[:2]).warnings)
    assert analyse(*buoy[:2], settings=ExtremeSettings(screen_max=25)).peak_values.max() < 11
    capped = analyse(np.minimum(buoy[0], 8.5), *buoy[1:], ExtremeSettings(threshold=7.5))
    assert "share the largest value, 8.5" in " ".join(capped.warnings)


@pytest.mark.parametrize(("start", "months"), [(1, 12), (7, 12), (11, 4)])
def test_block_maxima_match_pandas(buoy, start, months):
    values, times, usable = buoy
    series = pd.Series(values, times)[usable]
    shifted = series.index - pd.DateOffset(months=start - 1)
    blocks = series[shifted.month <= months].groupby(shifted.year[shifted.month <= months])
    expected = blocks.max()[blocks.size() >= 0.7 * months * 730]
    block = "year" if start == 1 else "season"
    settings = ExtremeSettings(model="gev", block=block, season_start=start, season_months=months)
    assert analyse(*buoy, settings).peak_values.tolist() == expected.tolist()


def test_a_high_maximum_in_an_incomplete_block_warns(buoy):
    analysis = analyse(*buoy, ExtremeSettings(model="gev", block="season"))
    assert analysis.settings.season_start in (7, 8)
    assert "incomplete block of 2019" in analysis.warnings[0]


@pytest.mark.parametrize("scatter", [0, 360])
def test_dated_annual_maxima_are_all_used(port_pirie, scatter):
    days = np.random.default_rng(0).integers(0, scatter + 1, 65)
    times = np.arange("1923", "1988", dtype="M8[Y]").astype("M8[D]") + days
    analysis = analyse(port_pirie.peak_values, times, None, ExtremeSettings(model="gev"), [100])
    assert analysis.return_values == port_pirie.return_values


def test_an_undated_series_is_cut_into_years():
    values = np.random.default_rng(0).exponential(1, (20, 365))
    analysis = analyse(values.ravel(), settings=ExtremeSettings(model="gev", years=20))
    assert np.array_equal(analysis.peak_values, values.max(axis=1))


@pytest.mark.parametrize(
    ("settings", "arguments", "message"),
    [
        ({"threshold": 9}, {}, "threshold 9 is not below the largest usable value, 8.36"),
        ({"threshold": 6.9}, {}, "Too few peaks: the threshold 6.9 leaves 3"),
        ({"years": None}, {}, "no dates.*`years=`"),
        ({"years": None}, {"times_ms": np.arange(21) ** 3 * 1e8}, "not a regular series"),
        ({"precision": 5, "threshold": 4}, {}, "smaller precision"),
        ({"model": "gev"}, {"times_ms": np.arange(21) * HOUR_MS}, "Too few block maxima"),
        ({}, {"periods": [0.2]}, "longer than 0.511 years"),
        ({}, {"periods": [np.nan]}, "finite period"),
        ({}, {"usable": np.zeros(21, bool)}, "no usable value.*21 not usable"),
        ({}, {"usable": [True]}, "usable has the shape"),
        ({}, {"deltas": np.zeros(21)}, "row 1 has the interval"),
        ({}, {"unseen": [(7, 6)]}, "unseen storm"),
        ({}, {"times_ms": ["soon"] * 21}, "must be numbers"),
    ],
)
def test_bad_input_gets_a_clear_message(heights, settings, arguments, message):
    with pytest.raises(InputError, match=message):
        analyse(heights, settings=ExtremeSettings(**{"years": 10.74} | settings), **arguments)


@pytest.mark.filterwarnings("error")
@given(
    st.lists(st.floats(-1e4, 1e4).map(lambda x: round(x, 2)) | st.just(np.nan), max_size=30),
    st.sampled_from(["gp", "gev"]),
)
def test_any_values_give_an_ordered_answer_or_a_message(values, model):
    try:
        (found,) = analyse(values, settings=ExtremeSettings(model=model, years=20)).return_values
    except InputError:
        return
    assert found.lower <= found.median <= found.upper
    assert np.isfinite(found.predictive)


@pytest.mark.parametrize(("threshold", "advice"), [(0.5, "Raise"), (2.99, "Lower")])
def test_the_advice_on_too_few_peaks_points_the_right_way(threshold, advice):
    times = np.datetime64("2001", "ms") + np.arange(400) * np.timedelta64(1, "h")
    heights = 2 + np.sin(np.arange(400) / 30)
    with pytest.raises(InputError, match=f"{advice} the threshold"):
        analyse(heights, times, settings=ExtremeSettings(threshold=threshold))
