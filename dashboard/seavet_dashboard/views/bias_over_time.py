"""How far a record lies from its reference, week by week, with its long faults."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from seavet.core.observations import Observations
from seavet.detectors.hindcast.bias_history import BiasHistory
from seavet.review.states import State
from seavet_dashboard.text.palette import FIT, GUIDE, LOOKS, MEASURED
from seavet_dashboard.views import elements, layers
from seavet_dashboard.views.layers import Layer, Span

if TYPE_CHECKING:
    import holoviews as hv

_WILD = 0.005  # the share of weeks at either end that may lie off the plot


def bias_layers(history: BiasHistory, states: Sequence[State], span: Span) -> list[Layer]:
    """`states` has one for each of the history's faults; PASSED for one that is not queued."""
    weeks, faults = history.medians(), history.faults
    time = weeks["time"].to_numpy().astype(np.int64)
    starts, ends = [each.start for each in faults], [each.end for each in faults]
    sizes = [_size(history, each.size) for each in faults]
    colours = [LOOKS[state].colour for state in states]
    said = [
        f"{each.kind} of {size}, {'not queued' if state == State.PASSED else state.word}"
        for each, size, state in zip(faults, sizes, states, strict=True)
    ]
    more = {"colour": colours, "said": said}
    stretches = layers.boxes(
        "stretches", (starts, ends), ([span[0]] * len(faults), [span[1]] * len(faults)), "colour",
        more=more, fill_alpha=0.25,
    )  # fmt: skip
    middles = np.add(starts, ends) / 2
    labels = [
        size if state == State.PASSED else f"{LOOKS[state].symbol} {size}"
        for state, size in zip(states, sizes, strict=True)
    ]
    top = [span[1]] * len(faults)
    return [
        stretches,
        layers.levels("agreement", 0, GUIDE, line_dash="dotted"),
        layers.line("medians", time, weeks["bias"], MEASURED, f"median of {history.period} days"),
        layers.line("usual", time, weeks["usual"], FIT, "usual for the season"),
        layers.words("sizes", middles, top, labels, text_align="center", text_baseline="top"),
    ]


def bias_span(history: BiasHistory) -> Span:
    ends = history.medians()["bias"].quantile([_WILD, 1 - _WILD]).to_numpy()
    low, high = layers.padded(ends, np.zeros(1), share=0.1)
    return low, high + 0.25 * (high - low)  # room for the sizes


def bias_label(history: BiasHistory, observations: Observations) -> str:
    unit = "%" if history.scale.relative else observations.unit
    return f"bias ({unit})" if unit else "bias"


def bias_figure(
    history: BiasHistory, states: Sequence[State], observations: Observations
) -> "hv.Overlay":
    span, label = bias_span(history), bias_label(history, observations)
    drawn = bias_layers(history, states, span)
    return elements.overlay(drawn, "time (UTC)", label, y_span=span, time_axis=True)


def _size(history: BiasHistory, level: float) -> str:
    shown = float(history.scale.shown(level))
    return (f"{shown:+.0f}%" if history.scale.relative else f"{shown:+.2g}").replace("-", "−")
