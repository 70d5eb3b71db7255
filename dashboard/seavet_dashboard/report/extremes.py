"""What the report says of return values."""

from typing import Any

import pandas as pd
from markupsafe import Markup

from seavet.core.errors import InputError
from seavet.methods.extremes.design import DesignSettings
from seavet.methods.extremes.hazard import Hazard
from seavet.methods.extremes.parts import whole_value
from seavet.results.design_values import DesignValues, design_values
from seavet.review.vetting import Review
from seavet_dashboard.report.pictures import picture
from seavet_dashboard.text.design_html import checklist, grid_table, lead
from seavet_dashboard.text.html import bullets, muted, state_label, table, tag
from seavet_dashboard.text.options import in_page_words
from seavet_dashboard.text.return_levels import (
    PAPERS_PRIOR,
    basis_grids,
    level_change,
    region_interval,
    return_level,
    storm_types,
)
from seavet_dashboard.text.wording import BLANK, moment, number
from seavet_dashboard.views import calibration, extremes, extremes_thresholds

_MOST_PEAKS = 8


def report_design(review: Review, settings: DesignSettings) -> DesignValues | str:
    """The design values, or why there are none."""
    try:
        return design_values(review, settings)
    except InputError as error:
        return f"No return values. {in_page_words(str(error))}"


def design_sentence(design: DesignValues | str) -> Markup:
    """For the report's summary: the answer, and how its checks came out."""
    if isinstance(design, str):
        return muted(design)
    failed = [
        check.title[0].lower() + check.title[1:] for check in design.checks if not check.passed
    ]
    outcome = f"All {len(design.checks)} checks are passed."
    if failed:
        outcome = f"Not passed, of {len(design.checks)} checks: {'; '.join(dict.fromkeys(failed))}."
    return lead(design) + muted(outcome)


def extremes_section(design: DesignValues | str) -> list[Any]:
    if isinstance(design, str):
        return [muted(design)]
    pictures, types = extremes.Pictures.of(design), storm_types(design)
    percents = ", ".join(f"{percent}%" for percent in design.settings.regions)
    return [
        lead(design),
        checklist(design.checks),
        _values(design),
        muted(
            "The value is the posterior predictive level, which allows for the uncertainty of the "
            "fit. The interval is equal-tailed; the paper's spans the credible region."
        ),
        types and grid_table(types, "h4"),
        picture(
            f"Return levels with their interval, and the credible regions ({percents}).",
            extremes.levels_figure(pictures),
            extremes.regions_figure(pictures),
        ),
        _thresholds(design),
        _correction(design),
        _peaks(design),
        [grid_table(grid, "h4") for grid in basis_grids(design)],
        bullets([*design.notes, *design.basis.notes], "muted small"),
    ]


def _values(design: DesignValues) -> Markup:
    unit, limits = design.observations.unit, design.limits

    def beside(hazard: Hazard | None, period: float) -> str:
        level = hazard and whole_value(hazard, period)
        return return_level(level, limits, unit)[0] if level else BLANK

    others = {"All possible values": design.all_data}
    others |= {PAPERS_PRIOR: design.paper} if design.paper else {}
    lines = []
    for level in filter(None, design.basis.all_year.return_values):
        value, median, interval = return_level(level, limits, unit)
        lines.append(
            (
                f"{level.period:g} year{'s' * (level.period != 1)}",
                *(beside(each, level.period) for each in others.values()),
                *(tag("b", value), median, interval, region_interval(level, limits)),
            )
        )
    percent = f"{100 * design.settings.credibility:g}%"
    header = ("Vetted", "Vetted median", f"{percent} interval", f"Over the {percent} region")
    return table(("Return period", *others, *header), lines)


def _thresholds(design: DesignValues) -> Markup | None:
    try:
        scan, unit = design.threshold_scan, design.observations.unit
    except InputError:
        return None
    of_type = f" of {design.vetted.leading_type} storms" * (len(design.vetted.types) > 1)
    return picture(
        f"The return value{of_type} by threshold, and the "
        f"{design.settings.probabilities[-1]:.0%} credible region at each threshold.",
        extremes_thresholds.stability_figure(scan, "return_value", unit),
        extremes_thresholds.threshold_regions_figure(scan, unit),
    )


def _correction(design: DesignValues) -> Markup | None:
    if (corrected := design.fit.corrected) is None:
        return None
    judges = (
        calibration.quantile_layers(corrected.quantiles),
        calibration.storm_layers(corrected.storms),
    )
    return picture(
        "The correction of the hindcast: the quantiles and the storm peaks of the vetted pairs.",
        *(calibration.matching_figure(each, design.observations) for each in judges),
    )


def _peaks(design: DesignValues) -> Markup:
    lines = [
        (
            f"row {peak.row}" if pd.isna(peak.time) else moment(peak.time),
            state_label(peak.state) if peak.state >= 0 else BLANK,
            BLANK if pd.isna(peak.storm) else str(peak.storm),
            "yes" if peak.used else "no",
            "≥ " * peak.lower_bound + number(peak.value, 2, design.observations.unit),
            level_change(peak.change, design.limits),
        )
        for peak in design.peaks.head(_MOST_PEAKS).itertuples()
    ]
    header = ("Influential peak", "State", "Storm", "Used", "Value", "Change without it")
    return table(header, lines, 4)
