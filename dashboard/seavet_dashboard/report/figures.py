"""The report's pictures. They are images, so that they print and need no script."""

import base64
import io
from collections.abc import Mapping

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from seavet.core.arrays import Floats
from seavet.extremes import credible_regions, return_curve
from seavet.methods.regression.calibration import Calibration
from seavet.results.calibration import ALL_DATA, POSSIBLE_DATA, VETTED_DATA
from seavet.results.design_values import DesignValues
from seavet.review.states import State
from seavet.review.vetting import Review
from seavet_dashboard.text import palette
from seavet_dashboard.text.html import muted, tag

_MARKERS = {
    "circle": "o", "triangle": "^", "diamond": "D", "star": "*", "square": "s", "x": "x",
    "inverted_triangle": "v", "plus": "P",
}  # fmt: skip
_CURVES = {
    ALL_DATA: (palette.ALL_DATA, "--"),
    POSSIBLE_DATA: (palette.SERIES[2], "-."),
    VETTED_DATA: (palette.FIT, "-"),
}


def overview(review: Review) -> Markup:
    """A network on its coordinates; anything else in time."""
    observations = review.observations
    figure, (axes,) = _panels(1)
    if review.findings.main.detector.family == "network":
        x, y = observations.column("longitude"), observations.column("latitude")
        _label(axes, "longitude (°E)", "latitude (°N)")
        caption = "The stations, with every flag in its state."
    else:
        x = observations.instants.astype("datetime64[ms]" if observations.has_time else float)
        y = _pinned(review)
        _label(axes, "time (UTC)" if observations.has_time else "row", observations.label)
        caption = "The record, with every flag in its state. Impossible values sit on the edge."
    _points(axes, review, x, y)
    axes.legend(frameon=False, ncols=6, loc="lower center", bbox_to_anchor=(0.5, 1))
    return _image(figure, caption)


def calibration(review: Review, calibrations: Mapping[str, Calibration]) -> Markup:
    observations = review.observations
    figure, (pairs, quantiles) = _panels(2)
    _points(pairs, review, observations.references, _pinned(review), named=False)
    pairs.set_ylim(pairs.get_ylim())
    x = np.linspace(0, np.nanmax(observations.references[review.use_for_calibration]), 80)
    for name, found in calibrations.items():
        colour, dash = _CURVES[name]
        pairs.plot(x, found.apply(x), dash, color=colour, label=name.lower())
    vetted = calibrations[VETTED_DATA].quantiles
    quantiles.plot(
        vetted.hindcast, vetted.measured, "^", color=palette.THRESHOLD, ms=3, label="raw"
    )
    quantiles.plot(
        vetted.calibrated, vetted.measured, "o", color=palette.FIT, ms=3, label="calibrated"
    )
    for axes in (pairs, quantiles):
        axes.axline((0, 0), slope=1, color=palette.GUIDE, linestyle=":", linewidth=1)
        _label(axes, f"hindcast {observations.label}", f"buoy {observations.label}")
        axes.legend(frameon=False, loc="lower right")
    return _image(
        figure, "The pairs with each calibration curve, and the quantiles of the vetted pairs."
    )


def return_levels(design: DesignValues) -> Markup:
    figure, (levels, regions) = _panels(2)
    curve = return_curve(design.vetted)
    levels.fill_between(
        curve.periods, curve.lower, curve.upper, color=palette.VETTED, alpha=0.15, lw=0
    )
    levels.plot(curve.peak_periods, curve.peak_values, ".", color="#333333", ms=4, label="peaks")
    analyses = [("vetted", design.vetted, palette.VETTED, "-")]
    if design.all_data is not None and design.all_data is not design.vetted:
        analyses.append(("all data", design.all_data, palette.ALL_DATA, "--"))
    for name, analysis, colour, dash in analyses:
        curve = return_curve(analysis)
        levels.plot(curve.periods, curve.predictive, dash, color=colour, label=name)
        for region in credible_regions(analysis.posterior, design.settings.probabilities):
            for line in region.lines:
                regions.plot(*line.T, dash, color=colour, linewidth=1)
    if levels.get_ylim()[1] > design.limit:  # a runaway tail would flatten the peaks
        levels.set_ylim(curve.peak_values.min(), design.limit)
    levels.set_xscale("log")
    levels.xaxis.set_major_formatter(ScalarFormatter())
    levels.legend(frameon=False, loc="upper left")
    unit = design.observations.unit
    _label(levels, "return period (years)", design.observations.label)
    _label(regions, "shape ξ", f"scale σ ({unit})" if unit else "scale σ")
    percents = ", ".join(f"{percent}%" for percent in design.settings.regions)
    return _image(
        figure, f"Return levels with their interval, and the credible regions ({percents})."
    )


def _pinned(review: Review) -> Floats:
    values, impossible = review.observations.values, review.findings.impossible
    real = values[~impossible & np.isfinite(values)]
    if not len(real):
        return values
    margin = 0.06 * np.ptp(real)
    return np.clip(values, real.min() - margin, real.max() + margin)


def _points(axes: Axes, review: Review, x: np.ndarray, y: Floats, named: bool = True) -> None:
    plain = review.states < State.OPEN
    size = 0.8 if plain.sum() > 20_000 else 2.5
    axes.plot(x[plain], y[plain], ".", color=palette.MEASURED, ms=size, alpha=0.45, mew=0.3)
    for state in State:
        rows, look = review.states == state, palette.LOOKS[state]
        if state >= State.OPEN and rows.any():
            name = state.word if named else None
            axes.plot(x[rows], y[rows], _MARKERS[look.marker], color=look.colour, ms=4, label=name)


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(9, 3 if count == 1 else 3.6), layout="constrained")
    panels = list(figure.subplots(1, count, squeeze=False)[0])
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.2)
    return figure, panels


def _label(axes: Axes, x: str, y: str) -> None:
    # Labels quote column names, which Matplotlib would read as TeX between dollar signs.
    axes.set_xlabel(x, parse_math=False)
    axes.set_ylabel(y, parse_math=False)


def _image(figure: Figure, caption: str) -> Markup:
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=150)
    source = f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"
    return tag("figure", tag("img", src=source, alt=caption), tag("figcaption", muted(caption)))
