"""Several reviewers on one server, and what they see when something fails."""

import resource
import signal
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from browser.driving import Server
from fixtures.small import FILL, decide, workspace_with

STORM, SPIKE = "B1-20200105T0400", "B1-20200109T0800"
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit and SIGUSR1")


@pytest.fixture
def team(chromium, tmp_path):
    workspace = workspace_with(tmp_path / "workspace")
    server = Server("review", workspace.folder, script=Path(__file__).with_name("probed.py"))
    yield server, workspace
    server.stop()


def entries(tab):
    return tab.page.locator("tr[data-action=history-row]")


def test_two_reviewers_see_each_other_and_never_overwrite_in_silence(team, open_tab):
    server, workspace = team
    ann, bo = (open_tab(server, reviewer=name, event=SPIKE) for name in ("Ann", "Bo"))
    for tab in (ann, bo):
        tab.wait_for_plots(2, settle_ms=0)
        expect(tab.evidence).to_contain_text("2020-01-09 08:00")

    ann.decide("x")
    expect(bo.progress).to_contain_text("1 of")
    expect(bo.evidence).to_contain_text("Ann")
    bo.press("o")
    dialog = bo.page.get_by_role("dialog")
    expect(dialog).to_contain_text("Someone has already decided this")
    expect(dialog).to_contain_text("by Ann")
    bo.button("Keep theirs").click()
    expect(dialog).to_have_count(0)
    assert len(workspace.journal.read()) == 1
    bo.press("o")
    bo.button("Replace with mine").click()
    expect(bo.page.get_by_role("status")).to_contain_text("Saved: override")

    # Ann has the last word in the log, but Bo's undo takes back Bo's step.
    ann.queue_rows.filter(has_text="2020-01-05").click()
    expect(ann.evidence).to_contain_text("2020-01-05 04:00")
    ann.decide("m")
    assert "by Bo" in bo.decide("u", "Undone")
    log = workspace.journal.read()
    assert [(each.reviewer, each.verdict, each.reverts) for each in log] == [
        ("Ann", "confirm", None),
        ("Bo", "override", None),
        ("Ann", "confirm", None),
        ("Bo", "undo", 2),
    ]

    # The history follows another process too.
    bo.go("History")
    decide(workspace, FILL, "confirm", "Cy", cause="sensor", comment="fill value", suggested=True)
    expect(entries(bo)).to_have_count(5)
    expect(entries(bo).filter(has_text="suggested")).to_contain_text(["fill value"])
    bo.page.get_by_label("Standing").select_option("From a suggestion")
    expect(entries(bo)).to_have_count(1)
    bo.button("Clear the filters").click()
    expect(entries(bo)).to_have_count(5)
    bo.page.get_by_label("Reviewer", exact=True).select_option("Ann")
    expect(entries(bo)).to_have_count(2)

    expect(ann.progress).to_contain_text("3 of")
    bo.button("Revert entry 3").click()
    bo.page.get_by_label("Why (optional)").fill("a ship passed")
    bo.decide("Enter", "entry 3 is reverted")
    expect(entries(bo).first).to_contain_text("reverted")
    expect(ann.progress).to_contain_text("2 of")
    *before, last = workspace.journal.read()
    assert before[:4] == list(log)
    assert (last.reviewer, last.reverts, last.comment) == ("Bo", 3, "a ship passed")
    entries(bo).first.click()
    expect(bo.evidence).to_contain_text("2020-01-05 04:00")
    assert "Traceback" not in server.output


def test_failures_are_shown_and_a_closed_tab_is_forgotten(team, open_tab):
    server, workspace = team
    tab = open_tab(server, event=STORM)
    tab.wait_for_plots(2, settle_ms=0)

    # A full disk, for the server alone.
    room = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, room[1]))
    message = tab.decide("m", "disk")
    assert "Saved" not in message and tab.counts()[0] == 0
    expect(tab.page.locator(".notice.error")).to_be_visible()
    expect(tab.page.locator("tr[aria-current=true]")).to_contain_text("open")
    assert not workspace.journal.read()
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, room)

    tab.decide("?", "That did not work (RuntimeError: planted fault)")
    tab.decide("m")
    assert [(each.subject, each.cause) for each in workspace.journal.read()] == [(STORM, "model")]
    assert server.output.count("Traceback") == 1

    assert "'Session': 1" in survivors(server)
    tab.go("History")
    tab.context.close()
    # The server hears of the closing a little later.
    assert any(survivors(server) == "{}" for _ in range(20)), server.output


def survivors(server):
    before = server.output.count("alive:")
    server.process.send_signal(signal.SIGUSR1)
    while server.output.count("alive:") == before:
        assert server.process.poll() is None
        time.sleep(0.05)
    return server.output.rpartition("alive:")[2].strip()
