"""A station is uploaded, grows, takes its log, and is renamed, merged and restored on the page."""

from playwright.sync_api import expect

from fixtures.deliveries import hour, mast, vetted, waves
from seavet.workspace import Workspace


def upload(tab, name, text):
    tab.go("Home")
    tab.button("Import files").first.click()
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    tab.page.get_by_label("Choose files", exact=True).set_input_files(file)


def imported(tab, saying):
    tab.button("Import and review").click()
    expect(tab.page.get_by_role("status")).to_contain_text(saying)


def test_a_station_grows_and_is_managed_on_the_page(serve, open_tab, tmp_path):
    folder = tmp_path / "w"
    tab = open_tab(serve("review", "--workspace", folder))
    page, status = tab.page, tab.page.get_by_role("status")
    upload(tab, "mast_2022-12.csv", mast().to_csv(index=False))
    expect(page.get_by_label("Value column")).to_contain_text("all 3 variables")
    imported(tab, "600 rows added")

    upload(tab, "mast_2023-01.csv", mast(500, 900).to_csv(index=False))
    expect(page.get_by_text("300 rows added, 100 unchanged, 0 changed")).to_be_visible()
    page.get_by_label("Drop the record's rows").check()
    expect(page.get_by_text("0 changed, 500 dropped")).to_be_visible()
    imported(tab, "500 dropped")

    upload(tab, "log.csv", f"Sensor,Start,Stop,Reason\nSpd,{hour(510)},{hour(515)},Icing\n")
    imported(tab, "10 values newly marked")
    upload(
        tab, "other.csv", waves(1000, 1200).set_axis(["time", "T2m"], axis=1).to_csv(index=False)
    )
    imported(tab, "200 rows added")

    tab.go("Datasets")
    tab.button("Use again delivery 1 of mast").click()
    expect(status).to_contain_text("900 rows now")
    tab.button("Rename mast_2022-12").click()
    page.get_by_label("New name").fill("<b>M1</b>")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="<b>M1</b>")).to_be_visible()
    tab.button("Merge other").click()
    tab.button("Merge them").click()
    expect(status).to_contain_text("other is now part of <b>M1</b>")
    table = vetted(folder)
    assert table.groupby("variable").size().to_dict() == {"Spd40m": 900, "Spd80m": 900, "T2m": 1100}
    assert (table["reason"] == "Icing").sum() == 10
    tab.button("Restore other").click()
    expect(page.get_by_role("heading", name="other")).to_be_visible()
    tab.button("Remove <b>M1</b> Spd80m").click()
    tab.button("Remove it").click()
    expect(page.get_by_role("heading", name="Removed or merged")).to_be_visible()
    assert [each.variable for each in Workspace(folder).datasets()] == ["Spd40m", "T2m", "T2m"]
    tab.go("Review")
    expect(tab.progress).to_be_visible()


def test_an_import_tells_what_it_did_whatever_happens_meanwhile(
    lingering, hold, open_tab, tmp_path
):
    tab = open_tab(lingering("review", "--workspace", tmp_path / "w"))
    page, status = tab.page, tab.page.get_by_role("status")
    open_page = page.locator("nav [aria-current=page]")
    upload(tab, "buoy.csv", waves().to_csv(index=False))
    imported(tab, "600 rows added")

    # The tuning page takes files too, and is kept out of sight.
    tab.go("Tuning")
    tab.wait_for_plots()
    upload(tab, "buoy.csv", waves(500, 900).to_csv(index=False))
    imported(tab, "300 rows added")
    expect(open_page).to_have_text("Review")

    upload(tab, "buoy.csv", waves(900, 1000).to_csv(index=False))
    hold.touch()
    tab.button("Import and review").click()
    tab.go("History")
    hold.unlink()
    expect(status).to_contain_text("100 rows added")
    expect(open_page).to_have_text("History")

    upload(tab, "buoy.csv", waves(1000, 1050).to_csv(index=False))
    hold.touch()
    tab.button("Import and review").click()
    tab.until(lambda: len(vetted(tmp_path / "w")) == 1050)
    tab.button("Cancel").click()  # too late
    hold.unlink()
    expect(status).to_contain_text("50 rows added")
