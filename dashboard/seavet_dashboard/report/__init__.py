"""One self-contained HTML file for a design review. It has no script and asks for nothing."""

from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup

from seavet import __version__
from seavet.core.progress import Progress, silent
from seavet.results.design_values import saved_settings
from seavet.results.writers import write_text
from seavet.review.vetting import Review
from seavet.workspace import Workspace
from seavet.workspace.database import now
from seavet_dashboard.assets import asset
from seavet_dashboard.report.sections import dataset_section
from seavet_dashboard.text.html import muted, tag

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def write_report(
    workspace: Workspace, reviews: Sequence[Review], path: Path, progress: Progress = silent
) -> None:
    sections = []
    for place, review in enumerate(reviews):
        name = review.observations.name
        progress(place / len(reviews), name)
        sections.append(dataset_section(review, saved_settings(workspace, name)))
    names = [review.observations.name for review in reviews]
    title = f"Review of {names[0] if len(names) == 1 else f'{len(names)} datasets'}"
    head = Markup('<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{}">')
    style = tag("style", Markup(asset("report.css").read_text(encoding="utf-8")))
    body = tag(
        "body", tag("h1", title), muted(f"Made by seavet {__version__} at {now()}."), sections
    )
    page = tag(
        "html", tag("head", head.format(_POLICY), tag("title", title), style), body, lang="en"
    )
    sources = [source for dataset in workspace.datasets() for source in dataset.sources]
    write_text(f"<!doctype html>\n{page}\n", path, sources)
