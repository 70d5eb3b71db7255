"""A fit of extremes: its credible regions, and its return levels."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from seavet import extremes
from seavet.core.arrays import Floats
from seavet.core.observations import Observations
from seavet.methods.extremes.comparators import Comparison
from seavet.methods.extremes.curves import ReturnCurve
from seavet.methods.extremes.distributions import Theta
from seavet.methods.extremes.hazard import ALL_STORMS, Hazard
from seavet.methods.extremes.regions import PROBABILITIES, Region
from seavet.methods.extremes.thresholds import Aggregate
from seavet.results.design_values import DesignValues, design_values
from seavet.review.states import State
from seavet_dashboard.text import palette
from seavet_dashboard.views import layers
from seavet_dashboard.views.elements import overlay
from seavet_dashboard.views.layers import Layer, Span, padded
from seavet_dashboard.views.subjects import as_review
from seavet_dashboard.views.traces import thinned

if TYPE_CHECKING:
    import holoviews as hv

AVERAGED = "aggregate"
PERIOD_LABEL = "return period (years)"
Others = Mapping[str, Comparison | Aggregate]
# method: (its name in a legend, colour, dash)
_METHODS = {
    "delta": ("delta", palette.THRESHOLD, "dotted"),
    "profile": ("profile", palette.SERIES[1], "dashdot"),
    "bootstrap": ("bootstrap", palette.SERIES[2], "solid"),
    "metropolis": ("Metropolis", palette.SERIES[3], "dashed"),
    "goda": ("Goda", palette.SERIES[3], "dotdash"),
    "gumbel": ("Gumbel", palette.SERIES[2], "dotted"),
    "weibull": ("Weibull", palette.SERIES[4], "dashed"),
    AVERAGED: ("averaged", palette.SELECTION, "dotdash"),
}
_SHORTEST_CURVE_YEARS = 200.0
_LESSER_TYPE = palette.SERIES[3]


@dataclass(frozen=True, eq=False)
class Picture:
    """A hazard with what is drawn of it, worked out ahead so that a page need not wait."""

    hazard: Hazard
    regions: Mapping[str, tuple[Region, ...]]  # by type of storm, the leading one first
    ends: Theta  # where on the leading type's region the paper's interval arises
    curve: ReturnCurve

    @classmethod
    def of(cls, hazard: Hazard, probabilities: Iterable[float]) -> "Picture":
        period, wanted = hazard.periods[0], list(probabilities)
        names = sorted(hazard.types, key=lambda name: name != hazard.leading_type)
        regions = {n: extremes.credible_regions(hazard.types[n].posterior, wanted) for n in names}
        leading = hazard.leading
        ends = leading.region_ends(max(period, 2 / leading.rate))
        curve = hazard.curve(max(_SHORTEST_CURVE_YEARS, 2 * period))
        return cls(hazard, regions, ends, curve)


@dataclass(frozen=True, eq=False)
class Pictures:
    """`all_data` is None where there is no review, or where it has left nothing out."""

    design: DesignValues
    vetted: Picture
    all_data: Picture | None

    @classmethod
    def of(cls, design: DesignValues, probabilities: Iterable[float] | None = None) -> "Pictures":
        wanted, every = list(probabilities or design.settings.probabilities), design.all_data
        beside = None if every is None or every is design.vetted else Picture.of(every, wanted)
        return cls(design, Picture.of(design.vetted, wanted), beside)


def credible_regions(subject: object, probabilities: Iterable[float] | None = None) -> "hv.Overlay":
    """Where the true shape ξ and scale σ lie, by default with 50%, 90% and 95% probability.

    `subject` comes from `seavet.extremes.analyse`, from `seavet.open` or from its `return_values`;
    or it is what `seavet.read` or `seavet.detect` returns, which is fitted with the defaults.
    Triangles mark the parameters that give `region_lower` and `region_upper`.
    """
    if isinstance(subject, extremes.Analysis):
        hazard = Hazard({ALL_STORMS: subject}, subject.periods or (50.0,))
        drawn = region_layers(Picture.of(hazard, probabilities or PROBABILITIES))
        return overlay(drawn, *region_labels(None), *line_spans(drawn))
    return regions_figure(Pictures.of(as_design(subject), probabilities))


def as_design(subject: object) -> DesignValues:
    if isinstance(subject, DesignValues):
        return subject
    if callable(fit := getattr(subject, "return_values", None)):
        return as_design(fit())
    return design_values(subject if isinstance(subject, Observations) else as_review(subject))


def regions_figure(pictures: Pictures) -> "hv.Overlay":
    drawn = region_layers(pictures.vetted, pictures.all_data)
    return overlay(drawn, *region_labels(pictures.design.observations.unit), *line_spans(drawn))


def levels_figure(pictures: Pictures, others: Others | None = None) -> "hv.Overlay":
    label = pictures.design.observations.label
    drawn = level_layers(pictures, others)
    return overlay(drawn, PERIOD_LABEL, label, *level_spans(pictures), logx=True)


def with_unit(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit else label


def region_labels(unit: str | None, scale: str = "scale σ") -> tuple[str, str]:
    return "shape ξ", with_unit(scale, unit)


def outline(regions: Iterable[Region]) -> tuple[Floats, Floats]:
    """The regions' lines as one, with NaN between them."""
    lines = [np.r_[line, [[np.nan, np.nan]]] for region in regions for line in region.lines]
    x, y = np.vstack([np.empty((0, 2)), *lines]).astype(np.float32).T
    return x.copy(), y.copy()


def region_layers(
    vetted: Picture | None, all_data: Picture | None = None, others: Others | None = None
) -> list[Layer]:
    """Every layer is there, empty if it has nothing to show."""
    (name, leading), *lesser = vetted.regions.items() if vetted else [("", ())]
    label, lesser_name, lesser_regions = "", "", lesser[0][1] if lesser else ()
    if vetted and lesser:
        shares = vetted.hazard.shares(vetted.hazard.periods[0])
        label, lesser_name = (f"{each} {shares[each]:.0%}" for each in (name, lesser[0][0]))
    every = [region for each in all_data.regions.values() for region in each] if all_data else []
    drawn = [
        layers.uprights("zero", 0.0, palette.GUIDE, line_alpha=0.6, line_width=1),
        layers.area("inside", *outline(leading[-1:]), palette.VETTED, fill_alpha=0.13),
        _curve("all", *outline(every), palette.ALL_DATA, "all data", "dashed"),
        _curve("lesser type", *outline(lesser_regions), _LESSER_TYPE, lesser_name),
        _curve("vetted", *outline(leading), palette.VETTED, label or "vetted" * bool(all_data)),
    ]
    for method, (label, colour, dash) in _METHODS.items():
        regions = others[method].regions if others and method in others else ()
        drawn.append(_curve(method, *outline(regions), colour, label, dash))
    return drawn + _end_layers(vetted)


def _end_layers(vetted: Picture | None) -> list[Layer]:
    drawn = []
    for place, (name, marker) in enumerate((("least", "inverted_triangle"), ("most", "triangle"))):
        end, label = Theta(np.empty(0), np.empty(0), 0.0), ""
        # A gev region has a third dimension, so its ends lie on no outline that is drawn.
        if vetted and vetted.hazard.threshold is not None and np.size(vetted.ends.shape):
            level = vetted.hazard.return_values[0]
            value = (level.region_lower, level.region_upper)[place]
            end = vetted.ends.take([place if vetted.hazard.sign > 0 else 1 - place])
            label = "" if value is None else f"{name} {value:.4g}"
        drawn.append(
            layers.dots(
                name, end.shape, end.scale, palette.THRESHOLD, label, marker=marker, size=10
            )
        )
    return drawn


def line_spans(drawn: Iterable[Layer]) -> tuple[Span, Span]:
    lines = [each.columns for each in drawn if each.mark == "line"]
    return padded(*(each["x"] for each in lines)), padded(*(each["y"] for each in lines))


def level_layers(pictures: Pictures | None, others: Others | None = None) -> list[Layer]:
    """The fit in its interval, and the peaks in the colours of their states."""
    x = y = low = high = every_x = every_y = at = value = np.empty(0)
    peaks: tuple[Floats, Floats] = (x, x)
    looks, band, methods = [], "", {}
    if pictures is not None:
        design, curve = pictures.design, pictures.vetted.curve
        hazard, level = design.vetted, design.return_values[0]
        x, y, low, high = curve.periods, curve.predictive, curve.lower, curve.upper
        at, value = np.array([level.period]), np.array([level.predictive])
        if pictures.all_data is not None:
            every_x, every_y = pictures.all_data.curve.periods, pictures.all_data.curve.predictive
        shown = (hazard.peaks >= 0) & np.isfinite(curve.peak_periods)
        peaks = curve.peak_periods[shown], curve.peak_values[shown]
        states = design.fit.station.states[hazard.peaks[shown]]
        looks = [palette.LOOKS[State(max(state, State.PASSED))] for state in states]
        band = f"{100 * hazard.settings.credibility:g}% interval"
        methods = {name: _levels_of(each, x, hazard) for name, each in (others or {}).items()}
    drawn = [
        layers.band("interval", x, low, high, palette.VETTED, band),
        layers.uprights("period", at, palette.GUIDE, line_dash="dotted"),
        _curve("all", every_x, every_y, palette.ALL_DATA, "all data", "dashed"),
        layers.line("vetted", x, y, palette.VETTED, line_width=2.2),
    ]
    for method, (label, colour, dash) in _METHODS.items():
        drawn.append(_curve(method, *methods.get(method, (x[:0], x[:0])), colour, label, dash))
    colours = {"colour": [look.colour for look in looks], "shape": [e.marker for e in looks]}
    return [
        *drawn,
        layers.dots("peaks", *peaks, "colour", more=colours, marker="shape", size=6),
        layers.dots("answer", at, value, palette.VETTED, marker="diamond", size=13),
    ]


def level_spans(pictures: Pictures) -> tuple[Span, Span]:
    """A heavy tail, and even more its band, would flatten the peaks: so it may run off the top."""
    curve, sign = pictures.vetted.curve, pictures.design.vetted.sign
    values = sign * curve.peak_values[np.isfinite(curve.peak_periods)]
    low, high = values.min(), values.max()
    answers = [
        sign * e.hazard.return_values[0].predictive
        for e in (pictures.vetted, pictures.all_data)
        if e
    ]
    top = max(high, *answers)
    top = max(
        top, min(max(sign * curve.upper[-1], sign * curve.lower[-1]), top + 0.7 * (top - low))
    )
    ends = sign * np.array([low, min(top, high + 4 * (high - low or 1.0))])
    return (curve.periods[0] / 1.2, curve.periods[-1]), padded(ends)


def series_layers(design: DesignValues | None) -> list[Layer]:
    """The series that was fitted, such as a corrected hindcast, with its peaks."""
    x = y = np.empty(0)
    if design is not None:
        record = design.vetted.record
        x, y = thinned(np.asarray(record.times), record.sign * record.values, record.step)
    return [layers.line("series", x, y, palette.MEASURED, line_width=1), *peak_layers(design)]


def peak_layers(design: DesignValues | None, measured_only: bool = False) -> list[Layer]:
    """What goes over a record: the threshold, and a box around each peak."""
    x = y = cut_x = cut_y = np.empty(0)
    threshold = None
    if design is not None:
        hazard, instants = design.vetted, design.peak_instants
        shown = design.peak_rows >= 0 if measured_only else np.isfinite(instants)
        x, y, threshold = instants[shown], hazard.peak_values[shown], hazard.threshold
        cut_x, cut_y = x[hazard.open_ended[shown]], y[hazard.open_ended[shown]]
    level = [] if threshold is None else [threshold]
    hollow: dict[str, Any] = {"fill_alpha": 0, "line_width": 1.5}
    return [
        layers.levels("threshold", level, palette.THRESHOLD, "threshold", line_dash="dashed"),
        layers.dots("peaks", x, y, palette.FIT, "peak", marker="square", size=9, **hollow),
        layers.dots(
            "bounds", cut_x, cut_y, palette.FIT, "cut short" * bool(len(cut_x)),
            marker="diamond", size=19, **hollow,
        ),
    ]  # fmt: skip


def _levels_of(
    found: Comparison | Aggregate, periods: Floats, hazard: Hazard
) -> tuple[Floats, Floats]:
    if isinstance(found, Aggregate) or found.level is None:
        return periods[:0], periods[:0]
    periods = periods[periods * hazard.leading.rate > 1]
    return periods, np.array([found.level(1 / (each * hazard.leading.rate)) for each in periods])


def _curve(name: str, x: Floats, y: Floats, colour: str, label: str, dash: str = "solid") -> Layer:
    return layers.line(name, x, y, colour, label * bool(len(x)), line_dash=dash, line_width=1.7)
