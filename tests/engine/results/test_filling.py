import numpy as np
import pandas as pd
import pytest

import seavet
from seavet.core.errors import InputError, ParameterError
from seavet.core.observations import Observations
from seavet.methods.series.model import Model, Orders
from seavet.results.filling import METHODS, fill, gap_experiment
from seavet.simulate.lake import simulate_lake

WIND = {"variable": "wind", "quantity": "wind_speed", "unit": "mph"}


@pytest.fixture(scope="module")
def airports(shared_data):
    file = pd.read_csv(shared_data / "wind/nyc_asos_2013_hourly.csv")
    columns = {"value": file.wind_speed, "station": file.origin, "time": file.time_hour}
    return Observations.build(columns, **WIND)


@pytest.fixture(scope="module")
def lake():
    return simulate_lake(years=0.3)


def without(observations, hidden):
    return observations.with_columns(value=np.where(hidden, np.nan, observations.values))


@pytest.mark.parametrize("method", METHODS)
def test_only_gaps_are_filled_and_each_is_marked_and_has_an_uncertainty(lake, method):
    values, gaps = lake.observations.values, np.isnan(lake.observations.values)
    table = fill(lake.observations.take(~gaps), method=method).table
    np.testing.assert_array_equal(table.time, lake.observations.table.time)
    np.testing.assert_array_equal(table.filled, gaps)
    np.testing.assert_array_equal(table.value[~gaps], values[~gaps])  # hurricane and birds too
    np.testing.assert_array_equal(table.uncertainty > 0, gaps)
    assert (table.value >= 0).all() and (table.outlier_type[gaps] == "").all()
    z = ((table.value - lake.true_values) / table.uncertainty)[gaps]
    assert 0.6 < np.sqrt((z**2).mean()) < 1.4


def test_combined_is_within_three_percent_of_the_best_at_newark(airports):
    experiment = gap_experiment(airports, station="EWR")
    rmse = experiment.errors.pivot(index="length", columns="method", values="rmse")
    assert rmse.index.tolist() == [2, 5, 14, 72]
    assert (rmse["combined"] <= 1.03 * rmse.drop(columns="combined").min(axis=1)).all()
    # From a separate implementation, which hid other hours.
    assert rmse["combined"].tolist() == pytest.approx([2.49, 2.78, 3.20, 3.24], rel=0.1)
    assert experiment.errors.coverage.between(0.88, 0.99).all()
    ranking = experiment.ranking.set_index("method")
    assert ranking.index[0] == "combined" and (ranking.agreement > 0.8).all()
    same = experiment.classification.query("before == after").groupby("method")["count"].sum()
    assert same.to_dict() == ranking.same.to_dict()


def test_an_impossible_value_is_replaced_in_plain_sight(airports):
    filling = fill(airports)
    (row,) = filling.table.dropna(subset="rejected").itertuples()
    assert (row.station, row.filled, round(row.rejected)) == ("EWR", True, 1048)
    assert 5 < row.value < 25
    assert any("1 impossible or rejected" in note for note in filling.notes)


def test_a_gap_in_a_hurricane_is_filled_with_hurricane(lake):
    observations = lake.observations
    hidden = (lake.cause == "storm") & (observations.table.station == "SIM-South").to_numpy()
    filled = fill(without(observations, hidden)).table.value[hidden]
    assert filled.max() == pytest.approx(lake.true_values[hidden].max(), rel=0.2)


@pytest.mark.parametrize("method", METHODS)
def test_a_bird_spreads_into_no_gap(lake, method):
    observations, times = lake.observations, lake.observations.table.time
    bird = np.flatnonzero((lake.cause == "sensor") & (observations.table.station == "SIM-Centre"))[
        0
    ]
    hidden = ((times == times[bird]) & (observations.table.station == "SIM-South")).to_numpy(
        copy=True
    )
    hidden[bird + 1] = True
    values = np.where(hidden, np.nan, observations.values)
    values[bird] = 150
    table = fill(observations.with_columns(value=values), method=method).table
    assert np.abs(table.value - lake.true_values)[hidden].max() < 8
    assert table.value[bird] == 150


def test_a_filled_speed_is_never_negative():
    cycle = np.maximum(10 * np.sin(np.arange(400) / 5), 0) + 0.01 * (np.arange(400) % 3)
    values = np.where(cycle < 0.5, np.nan, cycle)  # the model would carry each fall below zero
    table = fill(Observations.build({"value": values}, **WIND), method="kalman").table
    assert table.value.min() == 0
    assert table.row.tolist() == list(range(1, 401)) and table.time.isna().all()


def test_short_empty_and_copied_stations_do_not_stop_the_rest(lake):
    own = lake.observations.values[:300]
    parts = {"a": own, "copy": own, "empty": np.full(3, np.nan), "short": np.array([1, np.nan, 3])}
    columns = {
        "value": np.concatenate(list(parts.values())),
        "station": np.repeat(list(parts), [len(each) for each in parts.values()]),
        "time": np.concatenate([np.arange(len(each)) for each in parts.values()]).astype("M8[h]"),
    }
    observations = Observations.build(columns, **WIND)
    filling = fill(observations, usable=np.arange(len(observations)) != 50)
    values = dict(list(filling.table.groupby("station").value))
    assert values["a"].iloc[50] == pytest.approx(own[50], abs=0.1)
    assert values["short"].tolist() == [1, 2, 3] and values["empty"].isna().all()
    assert any("stays empty" in note for note in filling.notes)
    with pytest.raises(InputError, match="too short"):
        gap_experiment(observations, station="short")


def test_the_experiment_is_seeded_and_says_what_it_skipped(lake):
    short = lake.observations.take(slice(0, 400))
    shares = []
    first = gap_experiment(short, lengths=(3, 300), progress=lambda share, _: shares.append(share))
    pd.testing.assert_frame_equal(first.errors, gap_experiment(short, lengths=(3, 300)).errors)
    assert not first.errors.equals(gap_experiment(short, lengths=(3, 300), seed=1).errors)
    assert "no room for gaps of 300" in first.notes[-1]
    assert shares == sorted(shares) and shares[-1] == 1


def test_wrong_requests_are_explained(lake):
    one = lake.observations.take(slice(0, 200))
    with pytest.raises(ParameterError, match="Did you mean 'kalman'"):
        fill(one, method="kalmann")
    with pytest.raises(InputError, match="use kalman or combined"):
        fill(one, method="em")
    with pytest.raises(InputError, match="no usable value"):
        fill(one, np.zeros(200, dtype=bool))
    with pytest.raises(InputError, match="each of the 200"):
        fill(one, np.ones(3, dtype=bool))


def test_wave_heights_are_filled_from_the_hindcast_with_a_band_that_grows(shared_data):
    pairs = seavet.read(shared_data / "waves/46022_vs_era5.csv").take(slice(-8000, None))
    hidden = (np.arange(len(pairs)) % 400 < 48) & (pairs.values < 20)
    errors = {}
    for method in ("kalman", "combined"):
        filling = fill(pairs, ~hidden & (pairs.values < 20), method)
        table = filling.table.set_index("time").loc[pairs.table["time"][hidden]]
        errors[method] = table["value"].to_numpy() - pairs.values[hidden]
    errors["hindcast"] = (pairs.references - pairs.values)[hidden]
    assert min(errors, key=lambda method: np.mean(errors[method] ** 2)) == "combined"
    assert any("cannot be used to validate" in note for note in filling.notes)
    inside, high = np.abs(errors["combined"]) <= 1.96 * table["uncertainty"], table["value"] > 3
    assert inside[high].mean() > 0.88 and inside[~high].mean() > 0.88
    assert table["uncertainty"][high].mean() > 1.5 * table["uncertainty"][~high].mean()


def six_hour_gaps(observations, after):
    """The share inside the band, and the mean uncertainty, of gaps hidden after these rows."""
    hidden = np.zeros(len(observations), dtype=bool)
    for start in np.flatnonzero(after[:-8]) + 1:
        if not hidden[max(start - 12, 0) : start].any():
            hidden[start : start + 6] = True
    table = fill(without(observations, hidden)).table
    assert table.value.notna().all() and len(table) == len(observations)
    known = hidden & ~np.isnan(observations.values)
    misses = (table.value - observations.values).abs()[known]
    return (misses <= 1.96 * table.uncertainty[known]).mean(), table.uncertainty[known].mean()


def hourly(values):
    times = pd.date_range("2001-01-01", periods=len(values), freq="h")
    return Observations.build({"value": values, "time": times}, **WIND)


def gusty_wind(shared_data=None):
    if shared_data:
        file = pd.read_csv(shared_data / "waves/44014_long.csv.gz", nrows=60_000, index_col="time")
        return file.WSPD.set_axis(pd.to_datetime(file.index)).asfreq("h").to_numpy()
    noise = np.random.default_rng(0).normal(0, 0.1, 20_000)
    return 8 * np.exp(Model(Orders(p=1), (0.96,)).respond(noise))


@pytest.mark.parametrize("real", [False, True])
def test_bands_widen_in_storms_and_not_in_calms(request, monkeypatch, real):
    wind = gusty_wind(request.getfixturevalue("shared_data") if real else None)
    stormy, calm = wind >= np.nanquantile(wind, 0.9), wind <= np.nanquantile(wind, 0.25)
    calm &= np.arange(len(wind)) % 5 == 0
    found = [six_hour_gaps(hourly(wind), after) for after in (stormy, calm)]
    monkeypatch.setattr("seavet.methods.series.storm_bands.FEWEST", np.inf)
    plain = [six_hour_gaps(hourly(wind), after) for after in (stormy, calm)]
    assert plain[0][0] < 0.9 <= found[0][0]
    assert found[1][1] <= 1.01 * plain[1][1]


def test_a_gap_in_a_storm_or_a_long_one_may_hide_a_peak():
    wind = gusty_wind()
    peak, lull = np.argmax(wind[:9000]), np.argmin(wind[:9000])
    wind[peak - 2 : peak + 3] = wind[lull - 2 : lull + 3] = wind[12_000:15_000] = np.nan
    filling = fill(hourly(wind))
    assert filling.table.may_hide_peak[[peak, lull, 13_000]].tolist() == [True, False, True]
    assert filling.table.may_hide_peak.sum() == 3005
    assert any("2 gap(s) may hide a storm peak" in note for note in filling.notes)


def test_a_long_gap_may_hide_a_peak_however_skewed_the_record():
    wind = np.minimum(gusty_wind() ** 2 / 15, 150)
    wind[12_000:13_500] = np.nan
    assert fill(hourly(wind)).table.may_hide_peak[12_000]
