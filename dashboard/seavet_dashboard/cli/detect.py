"""`seavet detect`: run detectors on files."""

from pathlib import Path
from typing import Annotated

import typer

from seavet.core.errors import InputError
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import (
    AllVariables,
    AsJson,
    Files,
    ReplaceRows,
    Reviewer,
    Scale,
    reviewer_name,
)
from seavet_dashboard.cli.plan import Plan, delivered, notes_of, runs_detectors


@runs_detectors
def detect(
    files: Files,
    plan: Plan,
    all_variables: AllVariables = False,
    workspace: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the run in this workspace, for review.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the vetted flags: .csv, .parquet, .xlsx or .nc."),
    ] = None,
    replace_rows: ReplaceRows = False,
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
    from seavet.review.signoffs import Log
    from seavet.review.station import Station
    from seavet.review.vetting import Review
    from seavet.workspace.staging import Stored
    from seavet_dashboard.cli import detect_output as output

    reviewer = reviewer_name(reviewer)
    if out:
        writers.check_export(out, files, scale=scale, new_folder=workspace)
    if save_recipe:
        writers.check_target(save_recipe, files, new_folder=workspace)
    if replace_rows and not workspace:
        raise InputError("--replace is about a record in a workspace. Give --workspace too.")
    data = plan.read(files, all_variables)
    sources = [source for each in data.variables.values() for source in each.sources]
    for target in filter(None, (out, save_recipe)):
        writers.check_target(target, [*sources, *plan.tracks_file], new_folder=workspace)
    if workspace:
        opened, stored = plan.deliver(data, workspace, reviewer, replace_rows)
        found, log = [opened.findings(name) for name in stored.names], opened.journal.read()
    else:
        found, log, stored = plan.run(data), Log(), Stored([], [])
    shown = found
    if len(found) > len(data.variables):  # each station has a record, and the report is on all
        shown = plan.run(data, quietly=True)
    name = next(iter(shown[0].observations.station_slices))
    name = name if len(shown[0].observations.station_slices) == 1 else shown[0].observations.name
    station = Station.of(name, shown, log, list(data.context.values()))
    if save_recipe:
        console.warn(*writers.write_recipe(shown, save_recipe, sources))
        console.note(f"Wrote the recipe {save_recipe}.")
    if out:
        reviews = station.reviews.values() if shown is found else [Review.of(e, log) for e in found]
        exported = writers.export(list(reviews), out, scale=scale)
        console.note(str(exported))
        console.warn(*exported.warnings)
    if as_json:
        report = (
            output.station_report(station)
            if all_variables
            else output.report(station.lead, plan.by_default)
        )
        notes = [*notes_of(data, shown), *stored.notes]
        console.print_json(report | {"notes": notes, "deliveries": delivered(stored.receipts)})
        return
    if all_variables:
        output.print_station(station)
    else:
        output.print_summary(station.lead)
    if workspace:
        console.note(f"Saved in the workspace. To review it: seavet review {workspace}")
