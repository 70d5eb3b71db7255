"""What the report says of one station."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from markupsafe import Markup

from seavet.core.notes import Note
from seavet.core.observations import Source
from seavet.results.design_values import DesignValues
from seavet.review.decisions import concerning, reverted_ids
from seavet.review.states import State
from seavet.review.station import Station
from seavet.review.vetting import Review
from seavet_dashboard.report.calibration import calibration_section
from seavet_dashboard.report.extremes import extremes_section
from seavet_dashboard.report.record import comparison_section, model_section, record_section
from seavet_dashboard.text.html import bullets, muted, state_label, table, tag
from seavet_dashboard.text.wording import BLANK, counted, moment, number

_MOST_EVENTS = 300
_MOST_VARIABLES = 3  # named in an event's line


def station_section(
    title: str, station: Station, designs: Mapping[str, DesignValues | str]
) -> Markup:
    several = len(station.reviews) > 1
    results = [
        _part(f"{heading}: {name}" if several else heading, content)
        for name, review in station.reviews.items()
        for heading, content in _results(review, designs.get(name)).items()
        if content
    ]
    return tag(
        "section",
        tag("h2", title),
        _part("The data and its flags", record_section(station)),
        results,
        _part("Events", _events(station)),
        _part("Decisions", _decisions(station)),
        _part("Settings and sources", _provenance(station)),
    )


def _part(title: str, *content: Any) -> list[Any]:
    return [tag("h3", title), *content]


def _results(review: Review, design: DesignValues | str | None) -> dict[str, Any]:
    paired = review.findings.main.detector.family == "hindcast" and review.paired.any()
    return {
        "The model": model_section(review),
        "Against the hindcast": paired and comparison_section(review),
        "Effect on the calibration": paired and calibration_section(review),
        "Return values": design and extremes_section(design),
    }


def _events(station: Station) -> list[Any]:
    queue, reviews = station.queue, list(station.reviews.values())
    if queue.empty:
        return [muted("Nothing is flagged.")]
    # Hundreds of fill values would crowd out the events that took judgement.
    plain = queue["state"].isin([State.IMPOSSIBLE, State.SENSOR]) & queue["impossible"]
    impossible, queue = queue[plain], queue[~plain]
    listed = queue.head(_MOST_EVENTS)

    def reason(index: int) -> str:
        owner, own = station.events.parts(index)[0]
        standing = reviews[owner].decisions_on(reviews[owner].events.peak[[own]])
        return next((each.reason for each in standing if each.reason), BLANK)

    texts = {
        "Station": len(station.lead.observations.station_slices) > 1 and listed["station"],
        "Variables": len(reviews) > 1 and listed["variables"].map(_some),
        "Start": list(map(_when, listed["start"], listed["first_row"])),
        "Kind": listed["kind"].fillna(BLANK),
        "Status": list(map(state_label, listed["state"])),
        "Reason": list(map(reason, listed.index)),
        "Storm": listed["storm"].notna().any()
        and [
            BLANK if pd.isna(name) else f"{name}, {km:.0f} km"
            for name, km in zip(listed["storm"], listed["storm_km"], strict=True)
        ],
        "Flagged by": listed["flagged_by"],
    }
    shown: dict[str, Any] = {k: v for k, v in texts.items() if isinstance(v, list | pd.Series)}
    numbers = {
        "Values": [f"{count:,}" for count in listed["count"]],
        "Worst": [number(value) for value in listed["value"]],
        "Score": [number(score, 1) for score in listed["score"]],
    }
    lines = zip(*shown.values(), *numbers.values(), strict=True)
    rest = len(queue) - len(listed)
    return [
        bool(len(impossible))
        and muted(
            f"Not listed: {counted(int(impossible['count'].sum()), 'physically impossible value')} "
            f"in {counted(len(impossible), 'event')}."
        ),
        bool(len(listed)) and tag("div", table([*shown, *numbers], lines, len(shown)), cls="dense"),
        bool(rest) and muted(f"{rest:,} lesser events are in the export."),
    ]


def _decisions(station: Station) -> Markup:
    places = {
        (site, variable)
        for variable, review in station.reviews.items()
        for site in review.observations.station_slices
    }
    log = concerning(station.lead.log, places)
    if not log:
        return muted("None yet.")
    reverted, several = reverted_ids(log), len(station.reviews) > 1
    lines = [
        (
            each.id,
            moment(each.decided_at),
            each.reviewer,
            each.action + ", as suggested" * each.suggested + " (reverted)" * (each.id in reverted),
            [each.subject, several and muted(_some(marks.variable for marks in each.marks))],
            [each.comment, bool(each.source) and muted(f"From {each.source}")],
            f"{each.count:,}" if each.marks else BLANK,
        )
        for each in log
    ]
    return table(("No.", "When (UTC)", "Who", "What", "About", "Why", "Values"), lines, 6)


def _provenance(station: Station) -> list[Any]:
    """What the variables share is said once."""
    users: dict[tuple[str, str], list[str]] = {}
    sources, notes = list[Source](), list[Note]()
    for variable, review in station.reviews.items():
        findings = review.findings
        settings = [(e.detector.title, e.parameters.as_dict()) for e in findings.detections]
        for title, values in (*settings, ("Events", findings.recipe.as_dict()["events"])):
            text = ", ".join(f"{name} = {value}" for name, value in values.items())
            users.setdefault((title, text), []).append(variable)
        sources += [
            *review.observations.sources,
            *(findings.tracks.sources if findings.tracks else ()),
        ]
        notes += findings.notes
    lines: list[Iterable[Any]] = [
        (title, [text, len(names) < len(station.reviews) and muted(f"For {', '.join(names)}")])
        for (title, text), names in users.items()
    ]
    lines += [
        (source.role.capitalize(), [Path(source.path).name, muted(f"SHA-256 {source.sha256}")])
        for source in dict.fromkeys(sources)
    ]
    return [table(("", ""), lines, 2), bullets(dict.fromkeys(notes), "muted small")]


def _some(variables: Iterable[str]) -> str:
    names = list(dict.fromkeys(variables))
    rest = len(names) - _MOST_VARIABLES
    return ", ".join(names[:_MOST_VARIABLES]) + f" and {rest} more" * (rest > 0)


def _when(time: Any, row: int) -> str:
    return f"row {row}" if pd.isna(time) else moment(time)
