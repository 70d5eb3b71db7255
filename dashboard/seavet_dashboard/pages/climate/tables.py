"""A station's climate in figures: its statistics, the fits, and its correlation with others."""

from typing import Any

import pandas as pd

from seavet.methods.series.climate import Climate
from seavet_dashboard.frame.plots.canvas import DASHES
from seavet_dashboard.frame.plots.figures import key
from seavet_dashboard.text.html import muted, stack, table, tag
from seavet_dashboard.text.palette import MEASURED
from seavet_dashboard.text.wording import BLANK, number
from seavet_dashboard.views.climate import CURVES

_LARGEST_MATRIX = 4
_LEVELS = {"mean": "Mean", "sd": "SD", "q1": "Q1", "median": "Median", "q3": "Q3", "max": "Largest"}


def statistics(climate: Climate, station: str, unit: str | None) -> Any:
    own = climate.summary.set_index("station").loc[station]
    calms = BLANK if pd.isna(own["calm_share"]) else f"{own['calm_share']:.1%}"
    return stack(
        tag("h2", station, unit and f" ({unit})"),
        table(_LEVELS.values(), [[number(own[name]) for name in _LEVELS]], text_columns=0),
        muted(
            f"{own['count']:,.0f} values, {own['missing']:,.0f} missing or rejected; {calms} calm. "
            f"Skewness {number(own['skew'])}, excess kurtosis {number(own['kurtosis'])}."
        ),
        cls="statistics",
    )


def fits(climate: Climate, station: str) -> Any:
    own = climate.fits[climate.fits["station"] == station]
    if own.empty:
        return stack(tag("h2", "Fits"), muted("None could be made: see the notes."))
    lines = []
    for fit in own.itertuples():
        colour, dash = CURVES[fit.distribution]
        statistic = number(fit.anderson_darling, 1)
        lines.append(
            [
                key(colour, fit.distribution, DASHES[dash]),
                tag("span", fit.description.replace("_1", "₁").replace("_2", "₂"), cls="small"),
                tag("b", statistic) if fit.best else statistic,
                number(fit.aic - own["aic"].min(), 0),
            ]
        )
    return stack(
        tag("h2", "Fits"),
        table(["Distribution", "Parameters", "A²", "ΔAIC"], lines, text_columns=2),
        muted(
            "The lowest Anderson–Darling A², in bold, fits best. It has no p-value, because "
            "successive values are not independent."
        ),
        cls="fits",
    )


def correlations(climate: Climate, station: str) -> Any:
    matrix = climate.correlations.pivot(index="first", columns="second", values="correlation")
    if len(matrix) < 2:
        return None
    reading = "Pearson's r, over the times that each pair shares."
    if len(matrix) > _LARGEST_MATRIX:
        matrix = matrix[[station]].drop(index=station).sort_values(station, ascending=False)
    lines = [[name, *map(_shaded, values)] for name, values in matrix.iterrows()]
    header = ["", *(tag("div", name, style="white-space:normal") for name in matrix.columns)]
    return stack(
        tag("h2", "Correlations"), table(header, lines), muted(reading), cls="correlations"
    )


def _shaded(correlation: float) -> Any:
    share = 0 if pd.isna(correlation) else round(50 * correlation**2)
    shade = f"background:color-mix(in srgb, {MEASURED} {share}%, transparent);padding:0 6px"
    return tag("div", number(correlation), style=shade)
