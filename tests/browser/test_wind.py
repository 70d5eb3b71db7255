"""Wind, simulated and real: review it, fill it, test the filling and see its climate."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from seavet.simulate.lake import simulate_lake

BAD_TIME = "2013-02-12T08:00:00Z"


def test_wind_from_review_to_climate(serve, open_tab, shared_data, tmp_path):
    source = shared_data / "wind/nyc_asos_2013_hourly.csv"
    file = pd.read_csv(source).rename(columns={"origin": "station", "time_hour": "time"})
    options = ("--unit", "mph", "--method", "arima", "--workspace", tmp_path / "workspace")
    tab = open_tab(serve("review", source, *options))
    page = tab.page
    tab.wait_for_plots(5)
    expect(tab.queue_rows.first).to_contain_text("2013-02-12 08:00")
    expect(tab.evidence).to_contain_text("1,048.36 mph")
    expect(tab.evidence).to_contain_text("Seen at this station only, of 3")
    assert tab.drawn("record", "types")["text"][-1] == "AO"
    assert tab.ranges("record")[3] < 50, "scaled to the real wind"
    assert len(tab.drawn("residual-acf", "acf")["lag"]) > 48
    tab.decide("x")

    # This squall was real, but a decision is honoured whether it is right or not.
    tab.queue_rows.filter(has_text="2013-04-10 23:00").filter(has_text="LGA").click()
    expect(tab.evidence.locator("h2")).to_contain_text("2013-04-10 23:00")
    expect(tab.evidence).to_contain_text("Also seen at")
    tab.decide("x")
    page.get_by_role("combobox", name="Model", exact=True).select_option("fixed")
    expect(page.get_by_text("ARIMA(2,0,0)(1,0,0)24")).to_be_visible()
    tab.button("Coefficients and tests").click()
    expect(page.get_by_role("dialog")).to_contain_text("ar2")
    tab.button("Close").click()

    # A box takes the values of its own station alone.
    tab.wait_for_plots(5, settle_ms=0)
    left, right, low, high = tab.ranges("record")
    tab.button("Select").first.click()
    expect(tab.button("Select").first).to_have_attribute("aria-pressed", "true")
    middle, hour, margin = (left + right) / 2, 3_600_000, (high - low) / 25
    tab.drag("record", [(middle + 9.5 * hour, low + margin), (middle + 19.5 * hour, high - margin)])
    expect(tab.evidence).to_contain_text("10 values selected")

    tab.go("Gaps")
    expect(page.get_by_text("2 wrong values replaced")).to_be_visible()
    filled = pd.read_csv(tab.download("Download filled CSV", tmp_path))
    rows = filled.merge(file, how="left", on=["station", "time"]).set_index(["station", "time"])
    rejected = [("EWR", BAD_TIME), ("LGA", "2013-04-10T23:00:00Z")]
    gaps = rows["wind_speed"].isna() | rows.index.isin(rejected)
    assert len(rows) == 3 * 8730 and rows["filled"].tolist() == gaps.astype(int).tolist()
    assert rows["value"][~gaps].tolist() == rows["wind_speed"][~gaps].tolist()
    assert (rows["uncertainty"][gaps] > 0).all() and rows["value"][gaps].between(0, 40).all()
    assert rows["rejected"][rejected[0]] == pytest.approx(1048.36, abs=0.01)
    tab.wait_for_plots(3)
    assert len(tab.drawn("filled-record", "filled")["x"]) >= 5, "it stands on the longest gap"

    page.get_by_label("Gap lengths").fill("5")
    tab.button("Run the gap experiment").click()
    expect(page.locator(".ranking tbody tr")).to_have_count(4)
    expect(page.locator(".ranking tbody tr").first).to_contain_text("combined")
    tab.wait_for_plots(4, settle_ms=0)
    assert tab.drawn("error-by-gap-length", "combined")["x"] == [5]

    tab.go("Climate")
    page.get_by_label("Time zone").fill("America/New_York")
    tab.press("Enter")
    newark = file[(file["station"] == "EWR") & (file["time"] != BAD_TIME)]
    expect(page.locator(".statistics")).to_contain_text(f"{newark['wind_speed'].mean():.2f}")
    expect(page.locator(".fits tbody tr")).to_have_count(4)
    tab.wait_for_plots(4)
    by_local_hour = newark.groupby("hour")["wind_speed"].mean()
    np.testing.assert_allclose(tab.drawn("daily-cycle", "means")["y"], by_local_hour)


def test_simulated_wind_from_review_to_climate(serve, open_tab, tmp_path):
    lake = simulate_lake(years=0.3)
    table = lake.observations.table
    file = table[["station", "time"]].assign(wind_speed=table["value"])
    file.to_csv(source := tmp_path / "simulated_wind.csv", index=False)
    options = ("--unit", "mph", "--method", "arima", "--workspace", tmp_path / "workspace")
    tab = open_tab(serve("review", source, *options))
    page = tab.page
    tab.wait_for_plots(5, settle_ms=0)
    assert len(tab.drawn("residual-acf", "acf")["lag"]) > 48
    birds = file[lake.cause == "sensor"]
    bird = birds.loc[birds["wind_speed"].idxmax()]
    tab.queue_rows.filter(has_text=f"{bird.time:%Y-%m-%d %H:%M}").click()
    expect(tab.evidence).to_contain_text("Seen at this station only, of 4")
    tab.decide("x")

    tab.go("Gaps")
    expect(page.get_by_text("1 wrong value replaced")).to_be_visible()
    filled = pd.read_csv(tab.download("Download filled CSV", tmp_path), parse_dates=["time"])
    rows = file.assign(true=lake.true_values).merge(filled, on=["station", "time"])
    gaps = rows["wind_speed"].isna() | (rows.index == bird.name)
    assert rows["filled"].tolist() == gaps.astype(int).tolist()
    assert (rows["value"] - rows["true"])[gaps].abs().mean() < rows["true"].std() / 2
    page.get_by_label("Gap lengths").fill("5")
    tab.button("Run the gap experiment").click()
    expect(page.locator(".ranking tbody tr")).to_have_count(4)

    tab.go("Climate")
    first = file[(file["station"] == file["station"][0]) & (file.index != bird.name)]
    expect(page.locator(".statistics")).to_contain_text(f"{first['wind_speed'].mean():.2f}")
    tab.wait_for_plots(4)
    by_hour = first.groupby(first["time"].dt.hour)["wind_speed"].mean()
    np.testing.assert_allclose(tab.drawn("daily-cycle", "means")["y"], by_hour)
