"""`seavet detect`: run detectors on files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seavet.core.wording import counted
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import AsJson, Files, Reviewer, Scale, reviewer_name
from seavet_dashboard.cli.listing import event_records, print_events
from seavet_dashboard.cli.plan import Plan, existing_workspace, runs_detectors, store

if TYPE_CHECKING:
    from seavet.review.vetting import Review

_SHOWN = 10


@runs_detectors
def detect(
    files: Files,
    plan: Plan,
    workspace: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the run in this workspace, for review.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the vetted flags: .csv, .parquet, .xlsx or .nc."),
    ] = None,
    scale: Scale = "qartod",
    save_recipe: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the settings: .toml, or .yaml for ioos_qc."),
    ] = None,
    as_json: AsJson = False,
    reviewer: Reviewer = None,
) -> None:
    """Find suspect observations in files."""
    from seavet.results import writers
    from seavet.review.vetting import Review

    reviewer = reviewer_name(reviewer)
    if out:
        writers.check_export(out, files, scale=scale, new_folder=workspace)
    if save_recipe:
        writers.check_target(save_recipe, files, new_folder=workspace)
    known = existing_workspace(workspace)
    findings = plan.examine(files, known)
    sources = [
        *findings.observations.sources,
        *(findings.tracks.sources if findings.tracks else ()),
    ]
    for target in filter(None, (out, save_recipe)):
        writers.check_target(target, sources, new_folder=workspace)
    review = Review.of(findings, known.journal.read() if known else ())
    if workspace:
        store(findings, workspace, reviewer)
    if save_recipe:
        console.warn(*writers.write_recipe([findings], save_recipe, sources))
        console.note(f"Wrote the recipe {save_recipe}.")
    if out:
        exported = writers.export([review], out, scale=scale)
        console.note(str(exported))
        console.warn(*exported.warnings)
    if as_json:
        console.print_json(_report(review))
    else:
        _print_summary(review, workspace)


def _report(review: "Review") -> dict[str, Any]:
    findings, observations = review.findings, review.observations
    return {
        "dataset": observations.name,
        "variable": observations.variable,
        "unit": observations.unit,
        "simulated": observations.simulated,
        "method": findings.recipe.method,
        "parameters": findings.main.parameters.as_dict(),
        "rows": len(observations),
        "evaluated": findings.evaluated.sum(),
        "flagged": findings.flagged.sum(),
        "impossible": findings.impossible.sum(),
        "reviewed": review.reviewed,
        "stale": review.standing.stale.sum(),
        "cutoff": findings.main.result.cutoff,
        "model": findings.main.model,
        "detectors": {
            each.detector.name: {
                "flagged": each.flagged.sum(),
                "parameters": each.parameters.as_dict(),
                **({} if each is findings.main else {"model": each.model}),
            }
            for each in findings.detections
        },
        "notes": findings.notes,
        "events": event_records(review),
    }


def _print_summary(review: "Review", workspace: Path | None) -> None:
    findings, observations, events = review.findings, review.observations, event_records(review)
    simulated = " (simulated)" if observations.simulated else ""
    console.result(
        f"{observations.name}{simulated}: {counted(len(observations), 'row')} of "
        f"{observations.variable}, {findings.evaluated.sum():,} evaluated by "
        f"{' and '.join(findings.recipe.detectors)}."
    )
    impossible = int(findings.impossible.sum())
    console.result(
        f"{findings.flagged.sum():,} flagged, in {counted(len(events), 'event')}"
        + (f"; {impossible:,} of the values are physically impossible." if impossible else ".")
    )
    if (review.standing.verdict >= 0).any():
        console.result(f"{review.reviewed:,} of the events have been reviewed.")
    # Fill values outrank everything, and would crowd out the events that need a judgement.
    possible = [event for event in events if not event["impossible"]]
    shown = [event for event in events if event["impossible"]][:3] + possible[:_SHOWN]
    if shown:
        console.result()
        print_events(shown)
    if len(shown) < len(events):
        console.result(f"… and {len(events) - len(shown):,} more: --json lists them all.")
    if workspace:
        console.note(f"Saved in the workspace. To review it: seavet review {workspace}")
