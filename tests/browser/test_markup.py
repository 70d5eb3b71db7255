"""Markup in anything that a user names or types stays text, on every page and in the report."""

from dataclasses import replace
from urllib.parse import urlencode

from playwright.sync_api import expect

from fixtures.small import buoy_frame
from seavet.core.notes import Note
from seavet.core.observations import Source
from seavet.detectors.recipe import Recipe
from seavet.review.findings import find
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.lake import simulate_lake
from seavet.simulate.network import simulate_network
from seavet.simulate.stations import whole_buoy
from seavet.simulate.vanes import simulate_vanes
from seavet.workspace import Workspace
from seavet.workspace.catalogue import siblings
from seavet_dashboard.pages import PAGES

# Bokeh takes a tooltip's template for HTML, and a field marked {safe} too.
TOOLTIPS = """() => [...Bokeh.documents[0].all_models].filter((model) => model.type === "HoverTool")
    .flatMap(({tooltips}) => Array.isArray(tooltips) ? tooltips.map((tip) => tip[1]) : tooltips)
    .join()"""


def marked(text):
    return f'"><img class=planted src=planted>{text}'


def planted(observations, method, tracks=None):
    stations = observations.table["station"].cat.rename_categories(marked)
    observations = replace(
        observations,
        table=observations.table.assign(station=stations),
        extras=observations.extras.assign(**{marked("column"): marked("cell")}),
        name=marked(method),
        variable=marked(observations.variable),
        reference_name=observations.reference_name and marked("reference"),
        sources=(Source(marked("file.csv"), "0" * 64),),
        notes=(Note("planted", marked("note")),),
    )
    if tracks is not None:
        tracks = replace(tracks, fixes=tracks.fixes.assign(name=marked("storm")))
    return find(observations, Recipe.of(method), tracks)


def workspace_full_of_markup(folder):
    fleet, lake = simulate_buoys(years=3, count=2), simulate_lake(years=0.3)
    workspace = Workspace.open_or_create(folder)
    for findings in (
        planted(fleet.buoys[0], "nwls", fleet.tracks),
        planted(whole_buoy(fleet.buoys[0]).variables[1], "faults"),
        planted(fleet.buoys[1], "wls", fleet.tracks),
        planted(simulate_network(stations=80, times=2, error_share=0.05), "sct"),
        planted(lake.observations, "arima", lake.tracks),
        planted(simulate_vanes(days=10), "covratio"),
    ):
        [name] = workspace.add([findings], marked("importer"))
        review = workspace.review(name)
        for event in range(min(3, len(review.events))):  # deferred, so that the page opens on one
            details = {"comment": marked("comment"), "subject": review.events.ids[event]}
            details["reason"] = marked("reason")
            draft = review.draft(review.events.rows(event), "defer", marked("Ann"), **details)
            workspace.journal.record(draft)
    return workspace


def assert_only_text(tab, where):
    assert tab.page.locator("img.planted").count() == 0, where
    templates = tab.page.evaluate(TOOLTIPS)
    assert "planted" not in templates and "{safe}" not in templates, where
    assert tab.page.locator(".notice.error").all_inner_texts() == [], where


def test_markup_stays_text(serve, open_tab, tmp_path):
    workspace = workspace_full_of_markup(tmp_path / "workspace")
    server = serve("review", workspace.folder)
    tab = open_tab(server, page="import")
    page = tab.page

    table = buoy_frame().rename(columns={"hs_model": marked("column")}).assign(station=marked("B"))
    data = table.to_csv(index=False).encode()
    file = {"name": marked("file.csv"), "mimeType": "text/csv", "buffer": data}
    page.get_by_label("Choose files").set_input_files(file)
    for what in ("column", "B"):
        expect(page.locator(".preview")).to_contain_text(marked(what))
    expect(page.locator(".upload")).to_contain_text(marked("file.csv"))
    assert_only_text(tab, "import")

    seen = {PAGES["import"].load(None)}
    listed = [each for group in workspace.stations().values() for each in group]
    for place, dataset in enumerate(listed):
        page.get_by_label("Dataset", exact=True).select_option(index=place)
        page.wait_for_url(f"**{urlencode({'dataset': dataset.name})}*")
        for name, entry in PAGES.items():
            if not entry.applies(dataset, workspace.datasets()):
                continue
            whole = bool(entry.station_module and siblings(dataset, workspace.datasets()))
            if entry.load(dataset, whole) in seen:
                continue
            seen.add(entry.load(dataset, whole))
            tab.go(entry.title)
            tab.wait_for_plots(int(entry.opens_dataset), settle_ms=200)
            if name in ("review", "variable"):
                expect(tab.evidence).to_contain_text(marked(""))
            elif name == "history":
                expect(page.locator(".history")).to_contain_text(marked("comment"))
            assert_only_text(tab, f"{name} of {dataset.summary.family}")
    assert len(seen) == len(PAGES) + 3  # three more families have a review page of their own

    tab.visit(server, page="variable", dataset=marked("nwls"))
    report = tab.download("Report", tmp_path)
    page.goto(report.as_uri())
    for what in ("comment", "Ann", "storm", "file.csv"):
        expect(page.locator("body")).to_contain_text(marked(what))
    assert page.locator("img.planted").count() == 0
