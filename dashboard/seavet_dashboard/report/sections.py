"""What the report says of one dataset."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from seavet.core.errors import InputError
from seavet.methods.extremes.design import DesignSettings
from seavet.results import calibration
from seavet.results.design_values import design_values
from seavet.review.decisions import concerning, reverted_ids
from seavet.review.states import FOR_CALIBRATION, FOR_EXTREMES, QARTOD, State
from seavet.review.vetting import Review
from seavet_dashboard.report import figures
from seavet_dashboard.report.skill import skill_table
from seavet_dashboard.text.html import bullets, callout, muted, state_label, table, tag
from seavet_dashboard.text.options import in_page_words
from seavet_dashboard.text.return_levels import level_change, return_level
from seavet_dashboard.text.wording import BLANK, counted, moment, number

_PERIODS = (10.0, 50.0, 100.0)
_MOST_EVENTS = 300
_MOST_PEAKS = 8


def dataset_section(review: Review, settings: DesignSettings) -> Markup:
    observations, family = review.observations, review.findings.main.detector.family
    waiting = len(review.events) - review.reviewed
    stale = int(review.standing.stale.sum())
    return tag(
        "section",
        tag("h2", observations.name),
        observations.simulated and callout("This data is simulated.", warning=True),
        (doubt := review.findings.coverage_warning) and callout(doubt, warning=True),
        bool(waiting)
        and callout(
            f"{counted(waiting, 'event')} of {len(review.events):,} still to review.", warning=True
        ),
        bool(stale)
        and callout(f"{counted(stale, 'value')} changed after being decided.", warning=True),
        _part("The data and its flags", _states(review), figures.overview(review)),
        family == "hindcast" and _part("Effect on the calibration", _calibration(review)),
        family in ("hindcast", "series")
        and _part("Effect on return values", _extremes(review, settings)),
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


def _calibration(review: Review) -> list[Any]:
    try:
        vetted = {calibration.VETTED_DATA: calibration.vetted_calibration(review)}
    except InputError as error:
        return [muted(in_page_words(str(error)))]
    found = calibration.unvetted_calibrations(review.findings) | vetted
    return [skill_table(found, review.observations.unit), figures.calibration(review, found)]


def _extremes(review: Review, settings: DesignSettings) -> list[Any]:
    try:
        design = design_values(review, settings, list(dict.fromkeys([settings.period, *_PERIODS])))
    except InputError as error:
        return [muted(f"No return values. {error}")]
    unit, vetted = review.observations.unit, design.vetted
    lines = []
    for period in sorted(each.period for each in vetted.return_values):
        value, median, interval = return_level(vetted.return_value(period), design.limit, unit)
        unvetted = BLANK
        if design.all_data:
            unvetted = return_level(design.all_data.return_value(period), design.limit, unit)[0]
        lines.append((f"{period:g} years", unvetted, tag("b", value), median, interval))
    credible = f"{100 * vetted.settings.credibility:g}% interval"
    peaks = [
        (
            _when(peak.time, peak.row),
            state_label(peak.state) if peak.state >= 0 else BLANK,
            _text(peak.storm),
            "yes" if peak.used else "no",
            number(peak.value, 2, unit),
            level_change(peak.change, design.limit),
        )
        for peak in design.peaks.head(_MOST_PEAKS).itertuples()
    ]
    return [
        [callout(warning, warning=True) for warning in design.warnings],
        table(("Return period", "All possible values", "Vetted", "Vetted median", credible), lines),
        muted(
            f"The value is the posterior predictive quantile of the {vetted.settings.model} model, "
            f"from {len(vetted.peaks):,} peaks in {vetted.years:.1f} observed years "
            f"at {design.station}."
        ),
        figures.return_levels(design),
        table(
            ("Influential peak", "State", "Storm", "Used", "Value", "Change without it"), peaks, 4
        ),
        bullets(design.notes, "muted small"),
    ]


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


def _text(value: Any) -> str:
    return BLANK if pd.isna(value) else str(value)
