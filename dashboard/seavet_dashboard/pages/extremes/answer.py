"""The Extremes page in numbers and words: the answer, the other methods, and the notes."""

import math
from typing import Any

from markupsafe import Markup

from seavet.core.observations import Observations
from seavet.methods.extremes.comparators import Comparison
from seavet.methods.extremes.thresholds import Aggregate
from seavet_dashboard.pages.extremes.state import OTHER_METHODS, Picture, Study
from seavet_dashboard.text.html import (
    badge,
    bullets,
    callout,
    checkbox,
    join,
    muted,
    row,
    stack,
    table,
    tag,
)
from seavet_dashboard.text.return_levels import return_level
from seavet_dashboard.text.wording import counted, number

_MEANING = (
    "The return value is the posterior predictive level, which allows for the uncertainty of the "
    "fit. The median and the interval describe the true level; ξ and σ are posterior medians. "
    "Where ξ is below 0 the tail has an end."
)


def answer(study: Study, observations: Observations, title: str) -> Markup:
    """The return value of vetted data beside that of all data, and what to be wary of."""
    fit = study.fit
    settings = fit.design.settings if fit else study.settings
    what = observations.label.removesuffix(f" ({observations.unit})")
    heading = tag("h2", f"{settings.period:g}-year {what}: {title}")
    simulated = observations.simulated and badge("Simulated data")
    if fit is None:
        waiting = callout(study.error, warning=True) if study.error else muted("Fitting…")
        return stack(row(heading, simulated), waiting)
    vetted, unit, limit = fit.design.vetted, observations.unit, fit.design.limit
    basis = f"maxima of {counted(len(vetted.peaks), 'year')}"
    if vetted.threshold is not None:
        chosen = " (automatic)" * (settings.threshold is None)
        level = f"{vetted.threshold:g} {unit or ''}".strip()
        basis = f"over {level}{chosen}, in {number(vetted.years, 1)} observed years"
    if settings.informative_prior:
        basis += f"; prior ξ = {settings.informative_prior}"
    lines = [
        _line("Vetted" if fit.all_data else "Likelihood-weighted", fit.vetted, unit, limit, True)
    ]
    if fit.all_data is not None:
        lines.append(_line("All data", fit.all_data, unit, limit, False))
    header = ("", "Return value", "Median", _interval_title(study), "Peaks", "ξ", "σ")
    warnings = [callout(warning, warning=True) for warning in fit.design.warnings]
    return stack(
        row(heading, simulated, tag("span", cls="grow"), muted(basis), cls="wrap"),
        tag("div", table(header, lines), cls="dense", title=_MEANING),
        bool(warnings) and tag("div", warnings, cls="stack small", style="gap:3px"),
    )


def other_methods(study: Study, unit: str | None) -> Markup:
    """A tick runs a method on the vetted peaks, and lays its region over the contours."""
    limit = study.fit.design.limit if study.fit else math.inf
    lines = [
        [
            checkbox(f"compare:{method}", label, method in study.compared),
            *_other(study.others.get(method) if method in study.compared else None, limit, unit),
        ]
        for method, label in OTHER_METHODS.items()
    ]
    notes = [
        f"{label}: {note}"
        for method, label in OTHER_METHODS.items()
        if method in study.compared
        for note in _notes_on(study.others.get(method))
    ]
    widest = study.settings.probabilities[-1]
    return join(
        [
            muted(f"Tick a method to run it on the same peaks, and see its {widest:.0%} region."),
            table(("Method", "Return value", _interval_title(study)), lines),
            bullets(notes, "small muted"),
        ]
    )


def fit_notes(study: Study) -> Markup:
    notes = study.fit.design.notes if study.fit else ()
    return bullets([_MEANING, *notes], "stack")


def _interval_title(study: Study) -> str:
    settings = study.fit.design.settings if study.fit else study.settings
    return f"{100 * settings.credibility:g}% interval"


def _line(
    label: str, picture: Picture, unit: str | None, limit: float, stressed: bool
) -> list[Any]:
    value, median, interval = return_level(picture.analysis.return_values[0], limit, unit)
    return [
        label,
        tag("b", value, cls="figure") if stressed else value,
        median,
        interval,
        f"{len(picture.analysis.peaks):,}",
        number(picture.parameters["shape"].median),
        number(picture.parameters["scale"].median),
    ]


def _other(
    found: Comparison | Aggregate | str | None, limit: float, unit: str | None
) -> tuple[str, str]:
    if found is None or isinstance(found, str):
        return "", ""
    value, _, interval = return_level(found.return_values[0], limit, unit)
    return value, interval


def _notes_on(found: Comparison | Aggregate | str | None) -> tuple[str, ...]:
    if isinstance(found, Aggregate):
        ends = f"{found.thresholds[0]:.3g} to {found.thresholds[-1]:.3g}"
        return (f"{counted(len(found.thresholds), 'threshold')}, from {ends}.",)
    if isinstance(found, Comparison):
        return found.notes + ("It has no ξ or σ, and so no region.",) * (not found.regions)
    return (found,) if found else ()
