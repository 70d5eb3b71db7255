"""What the report says of one dataset."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from seavet.methods.extremes.design import DesignSettings
from seavet.review.decisions import concerning, reverted_ids
from seavet.review.states import FOR_CALIBRATION, FOR_EXTREMES, QARTOD, State
from seavet.review.vetting import Review
from seavet_dashboard.report import figures
from seavet_dashboard.report.calibration import calibration_section
from seavet_dashboard.report.extremes import design_sentence, extremes_section, report_design
from seavet_dashboard.text.html import bullets, callout, muted, state_label, table, tag
from seavet_dashboard.text.wording import BLANK, counted, moment, number

_MOST_EVENTS = 300


def dataset_section(review: Review, settings: DesignSettings) -> Markup:
    observations, family = review.observations, review.findings.main.detector.family
    waiting = len(review.events) - review.reviewed
    stale = int(review.standing.stale.sum())
    design = report_design(review, settings) if family in ("hindcast", "series") else None
    return tag(
        "section",
        tag("h2", observations.name),
        design and design_sentence(design),
        observations.simulated and callout("This data is simulated.", warning=True),
        (doubt := review.findings.coverage_warning) and callout(doubt, warning=True),
        bool(waiting)
        and callout(
            f"{counted(waiting, 'event')} of {len(review.events):,} still to review.", warning=True
        ),
        bool(stale)
        and callout(f"{counted(stale, 'value')} changed after being decided.", warning=True),
        _part("The data and its flags", _states(review), figures.overview(review)),
        family == "hindcast" and _part("Effect on the calibration", calibration_section(review)),
        design and _part("Return values", extremes_section(design)),
        _part("Events", _events(review)),
        _part("Decisions", _decisions(review)),
        _part("Settings and sources", _provenance(review)),
    )


def _part(title: str, *content: Any) -> list[Any]:
    return [tag("h3", title), *content]


def _states(review: Review) -> Markup:
    def use(allowed: bool) -> str:
        return "yes" if allowed else "no"

    counts = np.bincount(review.states, minlength=len(State))
    lines = [
        (
            state_label(state),
            use(FOR_CALIBRATION[state]) if state != State.NOT_EVALUATED else "with a reference",
            use(FOR_EXTREMES[state]),
            QARTOD[state],
            f"{counts[state]:,}",
        )
        for state in State
        if counts[state]
    ]
    return table(("State", "In the calibration", "In the extremes", "QARTOD", "Values"), lines, 3)


def _events(review: Review) -> list[Any]:
    queue = review.queue
    if queue.empty:
        return [muted("Nothing is flagged.")]
    # Hundreds of fill values would crowd out the events that took judgement.
    plain = queue["state"].isin([State.IMPOSSIBLE, State.SENSOR])
    plain &= review.findings.impossible[review.events.peak[queue.index]]
    impossible, queue = queue[plain], queue[~plain]
    lines = [
        (
            event.station,
            _when(event.start, event.first_row),
            state_label(event.state),
            BLANK if pd.isna(event.storm) else f"{event.storm}, {event.storm_km:.0f} km",
            event.flagged_by,
            f"{event.count:,}",
            number(event.value),
            number(event.score, 1),
        )
        for event in queue.head(_MOST_EVENTS).itertuples()
    ]
    header = ("Station", "Start", "Status", "Storm", "Flagged by", "Values", "Worst", "Score")
    rest = len(queue) - len(lines)
    return [
        bool(len(impossible))
        and muted(
            f"Not listed: {counted(int(impossible['count'].sum()), 'physically impossible value')} "
            f"in {counted(len(impossible), 'event')}."
        ),
        bool(lines) and table(header, lines, 5),
        bool(rest) and muted(f"{rest:,} lesser events are in the export."),
    ]


def _decisions(review: Review) -> Markup:
    observations = review.observations
    log = concerning(
        review.log, {(name, observations.variable) for name in observations.station_slices}
    )
    if not log:
        return muted("None yet.")
    reverted = reverted_ids(log)
    lines = [
        (
            each.id,
            moment(each.decided_at),
            each.reviewer,
            each.action + ", as suggested" * each.suggested + " (reverted)" * (each.id in reverted),
            each.subject,
            each.comment,
            f"{each.count:,}" if each.marks else BLANK,
        )
        for each in log
    ]
    return table(("No.", "When (UTC)", "Who", "What", "About", "Why", "Values"), lines, 6)


def _provenance(review: Review) -> list[Any]:
    findings, recipe = review.findings, review.findings.recipe
    lines: list[Iterable[Any]] = [
        (each.detector.title, _assignments(each.parameters.as_dict()))
        for each in findings.detections
    ]
    lines.append(("Events", _assignments(recipe.as_dict()["events"])))
    tracks = findings.tracks.sources if findings.tracks else ()
    lines += [
        (source.role.capitalize(), [Path(source.path).name, muted(f"SHA-256 {source.sha256}")])
        for source in (*review.observations.sources, *tracks)
    ]
    return [table(("", ""), lines, 2), bullets(findings.notes, "muted small")]


def _assignments(values: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def _when(time: Any, row: int) -> str:
    return f"row {row}" if pd.isna(time) else moment(time)
