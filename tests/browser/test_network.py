"""A station network: from the map to the hourglass, to a decision, to the export."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from fixtures.small import seavet
from seavet.core.geodesy import distance_km
from seavet.simulate.network import simulate_network

MAP, HOURGLASS, PROFILE = "stations", "hourglass", "elevation"
COLUMNS = ["station", "time", "value", "latitude", "longitude", "elevation"]


def workspace_of(frame, folder):
    frame[COLUMNS].rename(columns={"value": "tempc"}).to_csv(folder / "simulated.csv", index=False)
    radii = ["--set", "inner_radius_km=40", "--set", "outer_radius_km=120"]
    workspace = folder / "workspace"
    seavet("detect", folder / "simulated.csv", "--method", "sct", *radii, "--workspace", workspace)
    return workspace


def drawn(tab, chart, renderer):
    return pd.DataFrame(tab.drawn(chart, renderer))


def circle_of(tab):
    """The hourglass's stations, nearest to the centre first."""
    return pd.concat(
        [drawn(tab, HOURGLASS, ring) for ring in ("inner", "outer")], ignore_index=True
    )


def click_on_map(tab, site):
    tab.press("w")
    tab.until(lambda: len(drawn(tab, MAP, "not evaluated")) == 1)  # the remote station
    tab.click(MAP, site["longitude"], site["latitude"])
    expect(tab.evidence).to_contain_text(site["station"])


def test_from_the_map_to_the_hourglass_to_a_decision_to_the_export(serve, open_tab, tmp_path):
    network = simulate_network()
    frame = network.table.assign(truth=network.extras["truth"])
    frame = frame.assign(hour=frame["time"].dt.hour, station=frame["station"].astype(str))
    tab = open_tab(serve("review", workspace_of(frame, tmp_path)))
    page, instant = tab.page, tab.page.locator(".instant")
    tab.wait_for_plots(3)

    # The faulty station reads 7 °C high. A click on it keeps the hour that the slider shows.
    page.get_by_role("slider", name="Time").fill("1")
    expect(instant).to_contain_text("01:00")
    now = frame[frame["hour"] == 1].set_index("station", drop=False)
    faulty = now[now["truth"] == "faulty station"].iloc[0]
    click_on_map(tab, faulty)
    expect(tab.evidence).to_contain_text(f"Flagged: {faulty['value']:g} °C is")
    expect(instant).to_contain_text("01:00")
    tab.until(lambda: circle_of(tab)["station"][0] == faulty["station"])
    for name, radius in (("inner", 40), ("outer", 120)):
        ring = drawn(tab, MAP, name)
        apart = distance_km(faulty["latitude"], faulty["longitude"], ring["y"], ring["x"])
        np.testing.assert_allclose(apart, radius, rtol=1e-3)

    circle = circle_of(tab)
    assert len(drawn(tab, MAP, "neighbours")) == len(circle) - 1 == 49
    assert (circle["y"] / circle["x"]).between(1, 3.001).all()  # 1 + 1/ε² is 3
    assert circle["y"][0] == pytest.approx(7, abs=1)
    limit = drawn(tab, HOURGLASS, "t_plus").prod(axis=1)[0]
    usual = drawn(tab, HOURGLASS, "typical").prod(axis=1)[0]
    inner = drawn(tab, HOURGLASS, "inner")
    assert np.sqrt(usual) == pytest.approx(np.sqrt(inner["x"] * inner["y"]).median())
    assert circle["x"][0] * circle["y"][0] > limit > usual
    for name, half in (("valid", 1), ("admissible", 15)):
        bar = drawn(tab, PROFILE, name)
        assert bar["x"].tolist() == [faulty["elevation"]] * 2
        assert bar["y"].tolist() == pytest.approx([faulty["value"] - half, faulty["value"] + half])

    # A lasso in the hourglass rings the same stations on the map.
    wide = tab.ranges(HOURGLASS)[1]
    tab.press("z")
    tab.until(lambda: tab.ranges(HOURGLASS)[1] < wide)
    left, right, low, _ = (0.8 * end for end in tab.ranges(HOURGLASS))
    tab.drag(HOURGLASS, [(left, -1.3), (right, -1.3), (right, low), (left, low)])
    expect(tab.evidence).to_contain_text("selected")
    caught = now.loc[circle["station"][circle["y"] < -1.3]]
    tab.until(lambda: sorted(drawn(tab, MAP, "selection")["y"]) == sorted(caught["latitude"]))
    assert len(caught) > 1
    tab.press("z")

    # The cold pool is real, and passes.
    click_on_map(tab, now[now["truth"] == "cold pool"].iloc[-1])
    expect(tab.evidence).to_contain_text("Passed:")
    tab.press("ArrowRight")
    expect(instant).to_contain_text("02:00")
    expect(page.get_by_role("slider", name="Time")).to_have_value("2")

    # The ranking leads with the faulty station, and decides all its flags at once.
    worst = page.locator("tr[data-action=ranking-row]").first
    expect(worst).to_contain_text(f"{faulty['station']}9/12")
    worst.click()
    expect(page.locator(".ranking")).to_contain_text(f"9 flags of {faulty['station']}")
    page.locator(".ranking").get_by_role("button", name="Sensor").click()
    page.get_by_role("dialog").get_by_role("button", name="Decide").click()
    expect(page.get_by_role("status")).to_contain_text("(9 values)")

    # A gross error is found on the map, picked again in the hourglass, and overridden by key.
    page.get_by_role("slider", name="Time").fill("1")
    expect(instant).to_contain_text("01:00")
    once = frame[frame["truth"] == "gross error"].drop_duplicates("station", keep=False)
    error = once[once["hour"] == 1].iloc[0]
    click_on_map(tab, error)
    tab.until(lambda: circle_of(tab)["station"][0] == error["station"])
    x, y = circle_of(tab).loc[0, ["x", "y"]]
    tab.drag(HOURGLASS, [(-x, -y), (x, -y), (x / 2, y / 2), (-x, y / 2)])
    expect(tab.evidence).to_contain_text("None is flagged")
    tab.click(HOURGLASS, x, y)
    expect(tab.evidence).to_contain_text(f"Flagged: {error['value']:g} °C is")
    tab.decide("o")

    vetted = pd.read_csv(tab.download("Download vetted CSV", tmp_path)).sort_values("row")
    vetted = vetted.assign(truth=frame["truth"].to_numpy())
    qartod = vetted.groupby("truth")["qartod"].agg(set)
    assert (qartod["faulty station"], qartod["cold pool"], qartod["isolated"]) == ({4}, {1}, {2})
    overridden = vetted[vetted["verdict"] == "override"]
    assert overridden[["station", "qartod"]].to_numpy().tolist() == [[error["station"], 1]]


def test_a_circle_across_the_dateline_and_stations_that_cannot_be_tested(serve, open_tab, tmp_path):
    network = simulate_network(times=1)
    frame = network.table.assign(station=network.table["station"].astype(str), elevation=np.nan)
    faulty, remote = (
        (network.extras["truth"] == truth).idxmax() for truth in ("faulty station", "isolated")
    )
    frame["longitude"] = (frame["longitude"] - frame["longitude"][faulty] + 359.99) % 360 - 180
    frame.loc[faulty, "value"] += 25
    frame.loc[remote, "station"] = "<b>remote</b>"
    tab = open_tab(serve("review", workspace_of(frame, tmp_path)), size=(1280, 720))
    tab.wait_for_plots(3)
    tab.queue_rows.filter(has_text=frame["station"][faulty]).click()
    tab.until(lambda: circle_of(tab)["station"][0] == frame["station"][faulty])
    expect(tab.page.get_by_role("slider", name="Time")).to_have_count(0)
    spokes, (left, right, *_) = drawn(tab, MAP, "neighbours"), tab.ranges(MAP)
    assert right - left < 20 and spokes["x"].between(left, right).all()
    assert (spokes["x"] % 360 < 180).any() and (spokes["x"] % 360 > 180).any()
    assert drawn(tab, "distance", "inner")["x"].max() < 120

    tab.press("w")
    tab.until(lambda: len(drawn(tab, MAP, "not evaluated")) == 1)
    tab.click(MAP, *drawn(tab, MAP, "not evaluated").loc[0, ["x", "y"]])
    expect(tab.evidence).to_contain_text("Not evaluated: no other usable station is within 40 km")
    expect(tab.evidence).to_contain_text("Station <b>remote</b>")
    tab.until(lambda: tab.drawn(HOURGLASS, "message")["text"] == ["This value was not tested."])
    tab.press("v")
    expect(tab.page.locator("[data-action=colour][aria-pressed=true]")).to_have_text("Score")
