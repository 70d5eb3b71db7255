"""The circle that decided a station: its hourglass, and its values against elevation."""

from typing import TYPE_CHECKING

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.core.observations import Observations
from seavet.detectors.network.sct import explain
from seavet.methods.spatial import Explanation
from seavet_dashboard.text.palette import FIT, GUIDE, MEASURED, SELECTION, THRESHOLD
from seavet_dashboard.views.elements import overlay
from seavet_dashboard.views.layers import Layer, Span, area, dots, flags, line, padded
from seavet_dashboard.views.subjects import as_review, title_of, worst_row

if TYPE_CHECKING:
    import holoviews as hv

RESIDUALS = ("analysis_residual", "cv_residual")
_NO_CURVE = np.empty((0, 2))
# curve: (colour, label, dash, width)
_CURVES = {
    "redundant": (GUIDE, "1:1", "dotted", 1.2),
    "isolated": (MEASURED, "1+1/ε²", "solid", 1),
    "typical": (FIT, "χ = μ", "solid", 2),
    "t_plus": (THRESHOLD, "threshold", "solid", 2),
    "t_minus": (THRESHOLD, "", "solid", 2),
}


def hourglass(
    subject: object, station: str | None = None, *, row: int | None = None
) -> "hv.Overlay":
    """Figure 4 of [Lussana2021], for the circle that decided one observation of a network.

    `subject` is a run of the method `sct`, from `seavet.detect` or `seavet.open`. The observation
    is the worst of `station`, the one at position `row` of the table, or else the worst of all.
    """
    review = as_review(subject)
    case = explain(review.findings.main, worst_row(review, station) if row is None else row)
    spans = hourglass_spans(case)
    if spans is None:
        raise InputError(f"That observation has no hourglass. {case.reason}")
    rows, observations = case.neighbours["row"].to_numpy(np.int64), review.observations
    x, y = (case.neighbours[name].to_numpy(float) for name in RESIDUALS)
    own = rows == case.row
    name = str(observations.table["station"].iloc[case.row])
    layers = [
        *hourglass_layers(case),
        *circle_layers(case, *RESIDUALS, observations),
        *flags(review.states[rows], x, y),
        dots("chosen", x[own], y[own], SELECTION, name, size=14, fill_alpha=0),
    ]
    return overlay(
        layers, *hourglass_labels(case, observations.unit), *spans, title=title_of(observations)
    )


def hourglass_labels(case: Explanation, unit: str | None) -> tuple[str, str]:
    transformed = {0.0: "log scale", 0.5: "square-root scale"}.get(case.box_cox, "Box–Cox scale")
    scale = unit if case.box_cox == 1 else transformed
    suffix = f" ({scale})" if scale else ""
    return f"analysis residual{suffix}", f"cv residual{suffix}"


def hourglass_layers(case: Explanation) -> list[Layer]:
    curves = case.hourglass
    suspect = _suspect_area(curves) if curves else _NO_CURVE
    layers = [area("suspect", suspect[:, 0], suspect[:, 1], THRESHOLD, fill_alpha=0.12)]
    for name, (colour, label, dash, width) in _CURVES.items():
        x, y = curves.get(name, _NO_CURVE).T.copy()
        layers.append(line(name, x, y, colour, label, line_dash=dash, line_width=width))
    return layers


def hourglass_spans(case: Explanation, waist: bool = False) -> tuple[Span, Span] | None:
    """Room for the curves, and unless only the `waist` is wanted, for every station."""
    if not case.hourglass:
        return None
    shown = np.vstack([case.hourglass["t_plus"], case.hourglass["t_minus"]])
    if not waist:
        shown = np.vstack([shown, case.neighbours[list(RESIDUALS)]])
    width, height = (float(1.15 * reach) or 1.0 for reach in np.nanmax(np.abs(shown), axis=0))
    return (-width, width), (-height, height)


def circle_layers(case: Explanation, x: str, y: str, observations: Observations) -> list[Layer]:
    """Two columns of the circle's stations against each other."""
    layers, inner = [], case.neighbours["inner"].to_numpy(bool)
    for name, members, fill in (("inner", inner, 0.75), ("outer", ~inner, 0)):
        own = case.neighbours[members]
        more = {each: own[each].to_numpy(float) for each in ("value", "cv_residual", "score")}
        more["station"] = observations.table["station"].array[own["row"].to_numpy(int)].tolist()
        layers.append(dots(name, own[x], own[y], MEASURED, name, more, size=6, fill_alpha=fill))
    return layers


def profile_layers(case: Explanation, across: str) -> list[Layer]:
    """The background against the column `across`, and the chosen station's estimate and ranges."""
    x, background, own = _profile(case, across)
    order = np.argsort(x) if len(case.profile) else np.empty(0, int)
    apart = slice(0) if len(case.profile) else slice(None)
    valid, admissible = (
        (np.repeat(own, 2), np.tile(span, len(own)))
        for span in (case.valid_range, case.admissible_range)
    )
    return [
        line("admissible", *admissible, GUIDE),
        line("valid", *valid, SELECTION, line_width=20, alpha=0.3),
        line("profile", x[order], background[order], FIT, line_width=2),
        dots("background", x[apart], background[apart], FIT, marker="dash", size=9),
        dots(
            "estimate", own, np.full(len(own), case.estimate), THRESHOLD, marker="diamond",
            size=13, fill_alpha=0, line_width=1.8,
        ),
    ]  # fmt: skip


def profile_spans(case: Explanation, across: str) -> tuple[Span, Span] | None:
    x, background, own = _profile(case, across)
    if not len(own):
        return None
    # The admissible range is so wide that making room for it would flatten everything else.
    marks = np.array([*case.valid_range, case.estimate])
    values = case.neighbours["value"].to_numpy(float)
    return padded(x, share=0.07), padded(values, background, marks, share=0.1)


def _profile(case: Explanation, across: str) -> tuple[Floats, Floats, Floats]:
    x, background = (case.neighbours[name].to_numpy(float) for name in (across, "background"))
    return x, background, x[case.neighbours["row"].to_numpy() == case.row]


def _suspect_area(curves: dict[str, Floats]) -> Floats:
    """Both ends of the hourglass, from each threshold curve outwards."""
    ends = []
    for side, name in enumerate(("t_minus", "t_plus")):
        far = [curves["isolated"][side], curves["redundant"][side]]
        ends += [curves[name], *far, [np.nan, np.nan]]
    return np.vstack(ends[:-1])
