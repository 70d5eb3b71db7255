import hashlib
import re
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from fixtures.small import SPIKE, buoy, decide, seavet, workspace_with
from seavet import open as open_workspace
from seavet.detectors.recipe import Recipe
from seavet.review.findings import find
from seavet.simulate.network import simulate_network
from seavet.simulate.stations import simulate_mast
from seavet.simulate.vanes import simulate_vanes
from seavet.workspace import Workspace
from seavet.workspace.intake import deliver

MARKUP = "<script>alert(1)</script> $\\oops$"


class Report(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += f"{data}|"


def report_of(folder, tmp_path):
    seavet("report", folder, "--out", tmp_path / "report.html")
    return Report(tmp_path / "report.html")


def test_the_report_shows_what_a_decision_did(shared_data, tmp_path):
    source, folder = shared_data / "waves/46022_vs_era5.csv", tmp_path / "w"
    seavet("detect", source, "--method", "nwls", "--workspace", folder)
    Workspace(folder).save_setting("extremes of 46022", {"threshold": 7.5})
    top = "--verdict flag --cause sensor --from 2008-01-04 --to 2008-01-06 --reviewer Ann"
    seavet("decide", folder, *top.split(), "--comment", "mooring dragged")
    report = report_of(folder, tmp_path)
    every, vetted = map(float, re.search(r"50 years\|([\d.]+)\|([\d.]+)", report.text).groups())
    assert every == pytest.approx(11.37, abs=0.02) and vetted < every - 0.1
    assert "2,942 physically impossible values" in report.text
    assert "2002-09-20 02:00" in report.text, "the worst real event is not crowded out"
    assert "y = 2.727 x^0.494" in report.text
    assert "Ann|flag (sensor)" in report.text and "mooring dragged" in report.text
    assert "alpha = 0.0001" in report.text and "still to review" in report.text
    assert hashlib.sha256(source.read_bytes()).hexdigest() in report.text
    assert len(report.links) == 7 and all(link.startswith("data:image") for link in report.links)


def test_users_text_stays_text(tmp_path):
    observations = replace(buoy(station=MARKUP), variable=MARKUP, quantity=None)
    workspace = workspace_with(tmp_path / "w", observations)
    decide(workspace, SPIKE, "defer", reviewer=MARKUP, comment=MARKUP)
    report = report_of(workspace.folder, tmp_path)
    assert "script" not in report.tags
    assert report.text.count(MARKUP) >= 4
    assert "This data is simulated." in report.text


def test_every_family_has_a_picture(tmp_path):
    datasets = {
        "sct": simulate_network(stations=100, times=1),
        "covratio": simulate_vanes(days=5),
        "qartod": buoy(timed=False),
    }
    workspace = Workspace.open_or_create(tmp_path / "w")
    workspace.add([find(each, Recipe.of(method)) for method, each in datasets.items()], "Ann")
    report = report_of(workspace.folder, tmp_path)
    parts = " ".join(report.tags).split("section")
    assert len(parts) == 4 and all("img" in part for part in parts[1:])


def test_a_station_has_one_section_and_the_summary_comes_first(tmp_path):
    mast, folder = simulate_mast(), tmp_path / "w"
    deliver(Workspace.open_or_create(folder), mast.variables, "Ann")
    review = open_workspace(folder, reviewer="Ann")
    day = review.vetted()["time"].iloc[0].ceil("D")
    period = {"start": f"{day:%Y-%m-%dT01:00}", "end": f"{day:%Y-%m-%dT01:50}"}
    review.decide("flag", cause="sensor", reason="biofouling", variable="Spd*", **period)
    seavet("signoff", folder, "--reviewer", "Bo", "--force")
    report = report_of(folder, tmp_path)
    summary, _, rest = report.text.partition("The data and its flags")
    assert report.tags.count("section") == 1
    assert "(biofouling 24)" in summary, "an hour of four anemometers"
    assert "Signed off by Bo" in summary and "still to review" in summary
    assert rest.count("flag (sensor, biofouling)") == 1 and "|biofouling|" in rest


def test_a_model_has_its_coefficients(tmp_path):
    alone = buoy().with_columns(reference=float("nan"))
    findings = find(alone, Recipe.of("arima").with_assignments(["order=1,0,0", "seasonal=0,0,0,0"]))
    Workspace.open_or_create(tmp_path / "w").add([findings], "Ann")
    text = report_of(tmp_path / "w", tmp_path).text
    assert "B1: ARIMA(1,0,0)" in text and "Term|Estimate|SE|t|p|" in text
    assert f"|{findings.main.model['ar'][0]:.3g}|" in text
