"""A station's steps in the History, and its downloads."""

import pandas as pd
import yaml
from playwright.sync_api import expect

from fixtures.cups import LOG, deliver, mast
from fixtures.small import seavet


def test_a_step_is_one_line_and_one_undo_and_downloads_hold_the_station(serve, open_tab, tmp_path):
    work = tmp_path / "work"
    deliver(work, mast(tmp_path / "mast.csv"))
    (tmp_path / "log.csv").write_text(LOG)
    seavet("import", tmp_path / "log.csv", "--workspace", work)
    period = ("--from", "2020-01-03", "--to", "2020-01-03", "--variable", "Spd*")
    seavet("decide", work, "--verdict", "flag", "--reason", "biofouling", *period)
    tab = open_tab(serve("review", work), page="review")

    table = pd.read_csv(tab.download("Download vetted CSV", tmp_path))
    assert table["variable"].value_counts().to_dict() == {
        "Spd80mN": 400,
        "Spd80mS": 400,
        "T2m": 400,
    }
    tab.button("More formats").click()
    log = pd.read_csv(tab.download("Cleaning log", tmp_path))
    assert set(log["Reason"]) == {"Installation", "Icing", "Invalid", "biofouling"}
    config = yaml.safe_load(tab.download("ioos_qc (YAML)", tmp_path).read_text())
    assert set(config["streams"]) == set(table["variable"])
    tab.page.get_by_label("Wide:").check()
    assert len(pd.read_parquet(tab.download("Parquet", tmp_path))["T2m_qartod"]) == 400
    tab.page.keyboard.press("Escape")

    tab.go("History")
    lines = tab.page.locator("tr[data-action=history-row]")
    expect(lines).to_contain_text(["Spd80mN, Spd80mS", "3 entries"])
    tab.page.get_by_label("Reason", exact=True).select_option("Icing")
    expect(lines).to_contain_text(["Spd from 2020-01-05 06:00"])
    tab.button("Clear the filters").click()
    tab.button("3 entries").click()
    expect(lines).to_have_count(3)
    tab.button("Back to all steps").click()
    expect(lines).to_have_count(2)
    tab.button("Revert entry 1").click()
    tab.page.get_by_label("Why (optional)").fill("the wrong mast")
    tab.decide("Enter", "the step of 3 entries is reverted")
    expect(lines).to_contain_text(["the wrong mast", "biofouling", "reverted"])
    standing = seavet("history", work, "--verdict", "flag", "--json").json["decisions"]
    assert [each["reverted"] for each in standing] == [True, True, True, False]
