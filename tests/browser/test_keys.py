"""A key decides what is on the screen, once, and only while the link is good."""

import pytest
from playwright.sync_api import expect

from browser.relay import Relay
from fixtures.small import buoy, buoy_frame, workspace_with

STORM, SPIKE, BUMP = "B1-20200105T0400", "B1-20200109T0800", "B1-20200102T0600"
# A real bounce, which no round trip to the test can slow down.
BOUNCE = """(key) => { for (const _ of [1, 2, 3]) document.body.dispatchEvent(
    new KeyboardEvent("keydown", {key, bubbles: true})) }"""
# In tenths of a second on the page's own timer, which a busy machine slows like the page.
TICKS_TO_WARN = """() => new Promise((done) => { let ticks = 0; setInterval(() => ticks++, 100)
    new MutationObserver(() => done(ticks))
        .observe(document.getElementById("link"), {childList: true}) })"""


@pytest.fixture
def workspace(tmp_path):
    frame = buoy_frame()
    frame.loc[30, "hs_buoy"] = 1.25 * frame.loc[30, "hs_model"]  # flagged, but only just
    return workspace_with(tmp_path / "workspace", buoy(frame))


@pytest.fixture
def relay():
    relay = Relay()
    yield relay
    relay.close()


def decided(workspace):
    return [(each.subject, each.cause) for each in workspace.journal.read()]


def shows(tab, time):
    expect(tab.evidence.locator("h2")).to_contain_text(time)
    tab.wait_until_ready()


def test_two_tabs_and_a_delayed_link_decide_on_nothing_unseen(serve, open_tab, workspace, relay):
    server = relay.target = serve("review", workspace.folder, "--allow-origin", relay.host)
    far, near = open_tab(relay, event=BUMP), open_tab(server, event=STORM)
    shows(far, "2020-01-02 06:00")
    shows(near, "2020-01-05 04:00")
    near.decide("s")
    expect(far.progress).to_contain_text("1 of 4")

    # The key is on its way while the other tab's threshold takes its event away.
    far.wait_until_ready()
    relay.hold()
    far.page.keyboard.press("x")
    near.page.get_by_label("Significance level α").fill("1e-12")
    near.press("Enter")
    expect(near.progress).to_contain_text("1 of 3")
    expect(far.page.locator("#link")).to_contain_text("No decisions are taken")
    for key in "mox":
        far.page.keyboard.press(key)
    relay.release()
    status = far.page.get_by_role("status")
    expect(status).to_contain_text("Nothing was saved")
    expect(status).to_contain_text("tester changed the settings of B1")
    far.wait_until_ready()
    assert decided(workspace) == [(STORM, "storm")]

    # The same, when the reviewer's own step has not been painted yet.
    far.queue_rows.filter(has_text="2020-01-09").click()
    shows(far, "2020-01-09 08:00")
    relay.hold()
    last = "2020-01-09" in far.queue_rows.last.inner_text()
    far.page.keyboard.press("k" if last else "j")
    far.page.keyboard.press("x")
    relay.release()
    expect(far.evidence.locator("h2")).not_to_contain_text("2020-01-09 08:00")
    far.wait_until_ready()
    assert decided(workspace) == [(STORM, "storm")]

    far.queue_rows.filter(has_text="2020-01-09").click()
    shows(far, "2020-01-09 08:00")
    relay.hold()
    assert far.page.evaluate(TICKS_TO_WARN) < 20
    relay.release()
    far.press("n")
    expect(far.page.get_by_label("Comment")).to_be_focused()
    far.page.keyboard.type("half a thought")
    with far.page.expect_navigation():
        relay.cut()
        expect(far.page.get_by_role("alert")).to_contain_text("connection to seavet is lost")
        far.page.keyboard.press("Escape")
        far.page.keyboard.press("m")
    far.problems.clear()  # the console reports the cut
    shows(far, "2020-01-09 08:00")
    far.decide("x")
    assert decided(workspace) == [(STORM, "storm"), (SPIKE, "sensor")]
    assert workspace.journal.read()[-1].comment == "half a thought"


def test_repeats_count_once_and_back_and_menus_leave_the_keys_working(serve, open_tab, workspace):
    queue = workspace.review("B1").queue
    first, second, third = queue["start"].dt.strftime("%Y-%m-%d %H:%M")[:3]
    tab = open_tab(serve("review", workspace.folder))
    page = tab.page
    shows(tab, first)
    page.evaluate(BOUNCE, "m")
    shows(tab, second)
    tab.button("Sensor").last.dblclick(delay=120)
    shows(tab, third)
    assert decided(workspace) == [(queue["id"][0], "model"), (queue["id"][1], "sensor")]
    page.evaluate(BOUNCE, "u")
    shows(tab, second)
    assert [each.verdict for each in workspace.journal.read()[2:]] == ["undo"]

    tab.go("History")
    page.wait_for_url(lambda url: "page=history" in url)
    page.go_back()
    shows(tab, second)
    page.go_back()
    shows(tab, third)
    page.go_forward()
    shows(tab, second)
    page.go_forward()
    expect(page.locator("nav [aria-current=page]")).to_have_text("History")
    tab.go("Review")

    # A menu that was opened with the mouse and closed again still has the focus.
    status = page.get_by_label("Filter by status")
    status.click()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(tab.queue_rows).to_have_count(3)
    expect(status).to_be_focused()
    tab.decide("d")  # and not "Deferred" in the menu
    expect(status).to_have_value("open")

    # Someone who came by keyboard picks an option by its letter.
    page.get_by_label("Filter by kind").focus()
    tab.press("Shift+Tab")
    tab.press("s")
    expect(status).to_have_value("stale")
    assert len(workspace.journal.read()) == 4
