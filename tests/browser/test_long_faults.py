"""The hindcast page: a biased year on the plot of bias over time, and a wrong clock."""

import pandas as pd
from playwright.sync_api import expect

from seavet.readers.assembly.lagging import lagged
from seavet.review.states import State
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.stations import with_bias
from seavet.workspace import Workspace
from seavet.workspace.intake import deliver


def test_a_biased_year_is_decided_and_a_lag_is_applied(serve, open_tab, tmp_path):
    buoy = simulate_buoys(years=5, count=1).buoys[0]
    buoy = lagged(with_bias(buoy, "reference", "2012-01-01", "2013-01-01", 1.35), -4)
    workspace = Workspace.open_or_create(tmp_path / "workspace")
    deliver(workspace, [buoy], "tester")
    tab = open_tab(serve("review", workspace.folder), page="review")
    tab.wait_for_plots(3)
    tab.press("j")
    expect(tab.evidence).not_to_contain_text("the reference moved")
    tab.click("bias-over-time", pd.Timestamp("2012-07-01").timestamp() * 1000, 0)
    expect(tab.evidence).to_contain_text("the reference moved")
    tab.decide("a")
    tab.until(lambda: tab.drawn("bias-over-time", "stretches")["said"][0].endswith("model"))

    offer = tab.button("Move the reference 4 h later")
    offer.click()
    expect(offer).to_have_count(0)
    review = Workspace(workspace.folder).review(buoy.name)
    assert review.findings.recipe.input["lag_hours"] == 4
    assert (review.states == State.MODEL).sum() > 7000
    assert not review.standing.stale.any()
