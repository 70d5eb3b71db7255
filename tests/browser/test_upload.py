"""From the start page to a review, and from its export back again."""

import re

import pandas as pd
from playwright.sync_api import expect

from browser.files import stormy_buoy
from fixtures.small import buoy_frame
from seavet.workspace import Workspace


def upload(tab, slot, files):
    tab.page.get_by_label(slot, exact=True).set_input_files(files)


def test_files_are_uploaded_corrected_reviewed_and_restored(serve, open_tab, tmp_path):
    tab = open_tab(serve("review", "--workspace", tmp_path / "first"))
    page = tab.page
    alert, report = page.get_by_role("alert"), page.locator("ul.report")

    # A wrong file gets one message, which does not give away the server's folders.
    tab.wait_for_plots(0)
    upload(
        tab, "Choose files", {"name": "notes.txt", "mimeType": "text/plain", "buffer": b"Hello\n"}
    )
    expect(alert.locator(".callout")).to_have_count(1)
    expect(alert).to_contain_text("notes.txt")
    expect(alert).not_to_contain_text(str(tmp_path))
    expect(tab.button("Import and review")).to_be_disabled()
    tab.button("Remove notes.txt").click()

    buoy, hindcast, tracks = stormy_buoy(tmp_path)
    upload(tab, "Choose files", buoy)
    expect(report).to_contain_text(f"Read {len(pd.read_csv(buoy)):,} rows")
    upload(tab, "Hindcast files", hindcast)
    upload(tab, "Storm tracks", tracks)
    storms = pd.read_csv(tracks)["NAME"].str.title().unique()
    expect(report).to_contain_text(f"{len(storms)} storms")
    tab.button("Import and review").click()
    tab.queue_rows.filter(has_text=re.compile("|".join(storms))).first.click()
    expect(tab.evidence).to_contain_text("km away")
    tab.decide("s")
    tab.button("More formats").click()
    export = tab.download("CSV and provenance", tmp_path)

    tab = open_tab(serve("review", "--workspace", tmp_path / "second"), reviewer="Bo")
    page = tab.page
    upload(tab, "Choose files", export)
    tab.button("Restore and review").click()
    expect(tab.progress).to_contain_text("1 of")
    [decision] = Workspace(tmp_path / "second").journal.read()
    assert (decision.reviewer, decision.cause) == ("tester", "storm")

    # Columns that cannot be recognised are chosen by hand.
    unnamed = buoy_frame().set_axis(["time", "alpha", "beta"], axis=1).to_csv(index=False)
    tab.go("Home")
    tab.button("Import").first.click()
    file = {"name": "odd.csv", "mimeType": "text/csv", "buffer": unnamed.encode()}
    upload(tab, "Choose files", file)
    expect(page.get_by_role("alert")).to_contain_text("“Value column”")
    expect(page.locator(".preview")).to_contain_text("beta")
    page.get_by_label("Value column").select_option("alpha")
    page.get_by_label("Reference column").select_option("beta")
    tab.button("Import and review").click()
    expect(page.get_by_label("Dataset", exact=True)).to_have_value("odd")
    observations = Workspace(tmp_path / "second").review("odd").observations
    assert (observations.variable, observations.reference_name) == ("alpha", "beta")


def test_ndbc_files_and_hurdat2_are_uploaded(serve, open_tab, shared_data, tmp_path):
    tab = open_tab(serve("review", "--workspace", tmp_path / "workspace"))
    page = tab.page
    alert, report = page.get_by_role("alert"), page.locator("ul.report")
    tab.wait_for_plots(0)
    upload(tab, "Choose files", shared_data / "ndbc/46042w1996_spectral.txt.gz")
    expect(alert.locator(".callout")).to_have_count(1)
    expect(alert).to_contain_text("46042w1996_spectral.txt.gz")
    expect(alert).not_to_contain_text(str(tmp_path))
    expect(tab.button("Import and review")).to_be_disabled()
    tab.button("Remove 46042w1996").click()

    upload(tab, "Choose files", shared_data / "ndbc/42040h2008.txt")
    expect(report).to_contain_text("variables from 42040h2008.txt")
    page.get_by_label("Value column").select_option("WVHT")
    expect(report).to_contain_text("Read 6,520 rows")
    expect(page.locator(".preview th.used").last).to_have_text("WVHT")
    upload(tab, "Hindcast files", shared_data / "ndbc/42039h2008.txt")
    upload(tab, "Storm tracks", shared_data / "tracks/hurdat2-1851-2024.txt")  # in four pieces
    expect(report).to_contain_text("1,991 storms")
    tab.button("Import and review").click()
    tab.queue_rows.filter(has_text="Gustav").click()
    expect(tab.evidence).to_contain_text("Gustav passed 162 km away")
