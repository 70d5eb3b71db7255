"""One self-contained HTML file for a design review. It has no script and asks for nothing."""

from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup

from seavet import __version__
from seavet.core.progress import Progress, silent
from seavet.methods.extremes.design import DesignSettings
from seavet.results.design_values import DesignValues, saved_settings
from seavet.results.writers import write_text
from seavet.review.station import Station
from seavet.review.vetting import Review
from seavet.workspace import Workspace
from seavet.workspace.database import now
from seavet_dashboard.assets import asset
from seavet_dashboard.report.extremes import report_design
from seavet_dashboard.report.sections import station_section
from seavet_dashboard.report.summary import station_summary
from seavet_dashboard.text.html import muted, tag

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def write_report(
    workspace: Workspace, reviews: Sequence[Review], path: Path, progress: Progress = silent
) -> None:
    stations, summaries, sections = _stations(workspace, reviews), [], []
    for place, (name, station) in enumerate(stations.items()):
        progress(place / len(stations), name)
        designs = _designs(workspace, station)
        summaries.append([len(stations) > 1 and tag("h3", name), station_summary(station, designs)])
        sections.append(station_section(name, station, designs))
    title = (
        f"Review of {next(iter(stations)) if len(stations) == 1 else f'{len(stations)} datasets'}"
    )
    head = Markup('<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{}">')
    style = tag("style", Markup(asset("report.css").read_text(encoding="utf-8")))
    made = muted(f"Made by seavet {__version__} at {now()}.")
    summary = tag("header", tag("h1", title), made, tag("h2", "Summary"), summaries)
    body = tag("body", summary, sections)
    page = tag(
        "html", tag("head", head.format(_POLICY), tag("title", title), style), body, lang="en"
    )
    sources = [source for dataset in workspace.datasets() for source in dataset.sources]
    write_text(f"<!doctype html>\n{page}\n", path, sources)


def _stations(workspace: Workspace, reviews: Sequence[Review]) -> dict[str, Station]:
    """The variables of one station share a section. A lone one goes by its dataset's name."""
    given, stations = {each.observations.name: each for each in reviews}, {}
    groups = [
        (name, [given.pop(each.name) for each in datasets if each.name in given])
        for name, datasets in workspace.stations().items()
    ]
    for name, own in (*groups, *((name, [each]) for name, each in given.items())):
        if own:
            name = name if len(own) > 1 else own[0].observations.name
            stations[name] = Station.of(name, [each.findings for each in own], own[0].log)
    return stations


def _designs(workspace: Workspace, station: Station) -> dict[str, DesignValues | str]:
    """Return values by variable.

    Of several, they are for those with a hindcast or with settings of their own, and for the first
    of each quantity that a storm raises.
    """
    designs, quantities = {}, set()
    for variable, review in station.reviews.items():
        observations, traits = review.observations, review.observations.traits
        settings = saved_settings(workspace, observations.name)
        stormy = traits.storm_sign > 0 and traits.companion and not traits.broader
        asked = (
            len(station.reviews) == 1 or settings != DesignSettings() or observations.has_reference
        )
        suits = (
            review.findings.main.detector.family in ("hindcast", "series") and not traits.circular
        )
        if suits and (asked or (stormy and observations.quantity not in quantities)):
            quantities.add(observations.quantity)
            designs[variable] = report_design(review, settings)
    return designs
