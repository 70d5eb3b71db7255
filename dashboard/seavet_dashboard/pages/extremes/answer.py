"""The Extremes page in numbers and words: the answer, its checks, and the tables behind it."""

from typing import Any

from markupsafe import Markup

from seavet.core.observations import Observations
from seavet.methods.extremes.comparators import Comparison
from seavet.methods.extremes.hazard import Hazard
from seavet.methods.extremes.thresholds import Aggregate
from seavet.results.design_values import DesignValues
from seavet_dashboard.pages.extremes.state import OTHER_METHODS, Study
from seavet_dashboard.text.design_html import checklist, grid_table, lead
from seavet_dashboard.text.html import (
    bullets,
    button,
    callout,
    checkbox,
    join,
    muted,
    row,
    stack,
    table,
    tag,
)
from seavet_dashboard.text.return_levels import (
    PAPERS_PRIOR,
    basis_grids,
    return_level,
    storm_types,
)
from seavet_dashboard.text.wording import counted, number

CHECKS = "Checks"
_MEANING = (
    "The return value is the posterior predictive level, which allows for the uncertainty of the "
    "fit. The median and the interval describe the true level; ξ and σ are posterior medians. "
    "Where ξ is below 0 the tail has an end."
)
_REGION = (
    "The paper's interval runs from the least to the greatest return value over the credible "
    "region of ξ and σ. At 95% it holds the true level about 98% of the time, so it is wider than "
    "the equal-tailed interval."
)


def answer(study: Study, observations: Observations) -> Markup:
    """One sentence, the gravest check that failed, and the fits side by side."""
    if study.fit is None:
        heading = tag("h2", f"Return values at {study.settings.station or observations.name}")
        return stack(
            heading, callout(study.error, warning=True) if study.error else muted("Fitting…")
        )
    design, checked = study.fit.design, study.checked
    fits = {"Vetted" if design.all_data else "Likelihood-weighted": design.vetted}
    fits |= {"All data": design.all_data} if design.all_data else {}
    lines = [_line(label, hazard, design) for label, hazard in fits.items()]
    if checked is not None and checked.paper is not None:
        lines.append(_line(PAPERS_PRIOR, checked.paper, design, checked is not design))
    header = ("", "Return value", "Median", _interval_title(study), "Threshold", "Peaks", "ξ", "σ")
    return stack(
        lead(design),
        _verdict(checked),
        tag("div", table(header, lines), cls="dense", title=_MEANING),
    )


def checks(study: Study) -> Markup:
    if study.checked is None:
        return _waiting(study)
    types = storm_types(study.checked)
    return join([checklist(study.checked.checks), types and grid_table(types)])


def basis(study: Study) -> Markup:
    design = study.tabled
    if design is None:
        return _waiting(study)
    offer = row(tag("span", cls="grow"), button("Download the design basis", "download"))
    tables = [grid_table(grid) for grid in basis_grids(design)]
    return join([offer, tables, bullets(design.basis.notes, "small muted")])


def other_methods(study: Study) -> Markup:
    """A tick runs a method on the vetted peaks, and draws it in the plots."""
    design = study.fit.design if study.fit else None
    lines = [
        [
            checkbox(f"compare:{method}", label, method in study.compared),
            *_other(study.shown_others.get(method), design),
        ]
        for method, label in OTHER_METHODS.items()
    ]
    notes = [
        join([f"{label}: ", note])
        for method, label in OTHER_METHODS.items()
        if method in study.compared
        for note in _notes_on(study.others.get(method))
    ]
    peaks = "same" if not design or len(design.vetted.types) == 1 else design.vetted.leading_type
    return join(
        [
            muted(f"Tick a method to run it on the {peaks} peaks, and see it in the plots."),
            tag(
                "div", table(("Method", "Return value", _interval_title(study)), lines), cls="dense"
            ),
            bullets(notes, "small muted"),
        ]
    )


def fit_notes(study: Study) -> Markup:
    notes = study.fit.design.notes if study.fit else ()
    return bullets([_MEANING, _REGION, *notes], "stack")


def _waiting(study: Study) -> Markup:
    return muted("There is no fit." if study.error else "Working…")


def _verdict(design: DesignValues | None) -> Markup:
    if design is None:
        return muted("Checking…")
    failed, count = [check for check in design.checks if not check.passed], len(design.checks)
    label = (
        f"{len(failed)} of {count} checks not passed" if failed else f"✓ All {count} checks passed"
    )
    more = button(label, "detail", CHECKS, cls="small", style="white-space:nowrap")
    gravest = failed and tag("div", callout(failed[0].note, warning=True), cls="grow small")
    return row(gravest or None, more)


def _interval_title(study: Study) -> str:
    settings = study.fit.design.settings if study.fit else study.settings
    return f"{100 * settings.credibility:g}% interval"


def _line(label: str, hazard: Hazard, design: DesignValues, outdated: bool = False) -> list[Any]:
    if outdated:  # its place is kept, so that the plots do not jump
        return [label, "…", *[""] * 6]
    parameters = hazard.leading.parameters()
    automatic = " (automatic)" * (design.settings.threshold is None)
    return [
        label,
        *return_level(hazard.return_values[0], design.limits, design.observations.unit),
        "" if hazard.threshold is None else f"{hazard.threshold:.4g}{automatic}",
        f"{len(hazard.peaks):,}",
        number(parameters["shape"].median),
        number(parameters["scale"].median),
    ]


def _other(found: Comparison | Aggregate | None, design: DesignValues | None) -> tuple[str, str]:
    if found is None or design is None:
        return "", ""
    level = return_level(found.return_values[0], design.limits, design.observations.unit)
    return level[0], level[2]


def _notes_on(found: Comparison | Aggregate | str | None) -> tuple[str, ...]:
    if isinstance(found, Aggregate):
        ends = f"{found.thresholds[0]:.3g} to {found.thresholds[-1]:.3g}"
        return (f"{counted(len(found.thresholds), 'threshold')}, from {ends}.",)
    if isinstance(found, Comparison):
        return found.notes + ("It has no ξ or σ, and so no region.",) * (not found.regions)
    return (found,) if found else ()
