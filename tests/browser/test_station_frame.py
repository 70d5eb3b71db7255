"""One queue for a simulated mast: intervals, reasons, sign-off, and what others do meanwhile."""

import numpy as np
import pytest
from playwright.sync_api import expect

from fixtures.small import buoy, buoy_frame, seavet, workspace_with
from seavet.simulate.stations import simulate_mast
from seavet.workspace import Workspace
from seavet.workspace.intake import deliver

STEP_MS = 600_000


@pytest.fixture
def mast(tmp_path):
    workspace = Workspace.open_or_create(tmp_path / "workspace")
    deliver(workspace, simulate_mast().variables, "Ann")
    return workspace


def test_an_event_is_widened_and_decided_on_chosen_variables_as_one_step(serve, open_tab, mast):
    [name] = mast.stations()
    station = mast.station(name)
    tab = open_tab(serve("review", mast.folder), page="review")
    page = tab.page
    expect(tab.progress).to_have_text(f"0 of {len(station.queue)} reviewed")

    icing = station.queue[station.queue["suggested_reason"] == "icing"]
    page.get_by_label("Filter by reason").select_option("icing")
    expect(tab.queue_rows).to_have_count(len(icing))
    expect(tab.queue_rows.first).to_contain_text("icing?")
    tab.queue_rows.first.click()
    event = icing.iloc[0]
    expect(tab.evidence.locator("h2")).to_contain_text(f"{event.start:%Y-%m-%d %H:%M}")
    assert len(event.variables) > 2

    dropped = event.variables[-1]
    added = next(each for each in station.reviews if each not in event.variables)
    page.get_by_role("checkbox", name=dropped, exact=True).click()
    expect(tab.evidence).to_contain_text("values selected")
    page.get_by_role("checkbox", name=added, exact=True).click()
    expect(tab.evidence).to_contain_text(added)
    for key in ",<":
        before = tab.evidence.inner_text()
        tab.press(key)
        expect(tab.evidence).not_to_have_text(before, use_inner_text=True)
    tab.decide("1")

    [decision] = mast.journal.read()
    assert (decision.cause, decision.reason) == ("sensor", "icing")
    assert {each.variable for each in decision.marks} == {*event.variables, added} - {dropped}
    first, last = (round(each.timestamp() * 1000) for each in (event.start, event.end))
    stride = max(1, (last - first) // (50 * STEP_MS)) * STEP_MS
    for marks in decision.marks:  # flagged or not
        assert marks.instants.tolist() == list(
            np.arange(first - stride, last - stride + 1, STEP_MS)
        )
    tab.decide("u", "Undone")
    assert tab.counts() == (0, len(station.queue))

    # Accepting the suggestion decides every variable of the event, and carries its reason.
    expect(tab.evidence.locator("h2")).to_contain_text(f"{event.start:%Y-%m-%d %H:%M}")
    tab.decide("a")
    decision = mast.journal.read()[-1]
    assert {each.variable for each in decision.marks} == set(event.variables)
    assert (decision.reason, decision.suggested, tab.counts()[0]) == ("icing", True, 1)

    heading = tab.evidence.locator("h2").inner_text()
    tab.press("v")
    expect(page.get_by_label("Method")).to_be_visible()
    page.wait_for_url(lambda url: "page=variable" in url)  # written after the next frame
    page.go_back()
    expect(page.get_by_role("checkbox", name=added, exact=True)).to_be_visible()
    expect(tab.evidence.locator("h2")).to_have_text(heading)


def test_after_a_sign_off_the_queue_opens_on_the_next_delivery(serve, open_tab, tmp_path):
    workspace = workspace_with(tmp_path / "workspace")
    server = serve("review", workspace.folder)
    tab = open_tab(server)
    page, dialog = tab.page, tab.page.get_by_role("dialog")

    tab.button("All reasons").click()
    page.get_by_label("New reason").fill("ship's wake")
    page.get_by_label("Its cause").select_option("model")
    dialog.get_by_role("button", name="Add").click()
    expect(dialog).to_contain_text("confirms as model")
    tab.press("Escape")
    expect(dialog).to_have_count(0)
    tab.decide("4")
    assert [(d.cause, d.reason) for d in workspace.journal.read()] == [("model", "ship's wake")]

    tab.button("Sign off…").click()
    expect(page.get_by_label("Up to (UTC)")).to_have_value("2020-01-17T15:00")
    tab.press("Enter")
    expect(dialog).to_contain_text("2 events are open")
    tab.button("Go on reviewing").click()
    expect(dialog).to_have_count(0)
    assert not workspace.journal.read().signoffs
    tab.decide("x")
    tab.decide("x")
    tab.button("Sign off…").click()
    expect(dialog).to_be_visible()
    tab.decide("Enter", "Signed off B1 up to 2020-01-17 15:00")

    longer = buoy_frame(hours=600)
    longer.loc[500, "hs_buoy"] = 9.5
    deliver(workspace, [buoy(longer)], "Bo")
    expect(page.get_by_role("status")).to_contain_text("Bo changed B1")
    expect(tab.progress).to_have_text("3 of 4 reviewed")
    page.goto(server.address)
    expect(page.get_by_label("Filter by status")).to_have_value("new")
    expect(tab.queue_rows).to_have_count(1)
    expect(tab.evidence).to_contain_text("2020-01-21 20:00")

    seavet("datasets", workspace.folder, "rename", "B1", "Outer buoy")
    expect(page.get_by_label("Dataset", exact=True)).to_have_value("Outer buoy")
    tab.wait_for_plots(2, settle_ms=0)
    expect(tab.evidence).to_contain_text("2020-01-21 20:00")
    tab.decide("x")
    seavet("datasets", workspace.folder, "remove", "Outer buoy")
    expect(page.get_by_role("status")).to_contain_text("Outer buoy has been removed")
    expect(tab.evidence).to_have_count(0)
