"""A station's whole record at a glance: a row for each variable, marked by how far it is vetted."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask, true_runs
from seavet.review.source_flags import marked
from seavet.review.states import State
from seavet.review.station import Station
from seavet_dashboard.text import palette
from seavet_dashboard.views.elements import overlay
from seavet_dashboard.views.lanes import Sensor
from seavet_dashboard.views.layers import Layer, Span, boxes
from seavet_dashboard.views.records import step_of, time_label
from seavet_dashboard.views.traces import pass_spans

if TYPE_CHECKING:
    import holoviews as hv

BINS = 450
# kind: (colour, its share of the row's height). The more that it asks for, the taller it stands.
_KINDS = {
    "data": (palette.PRESENT, 0.3),
    "signed off": (palette.SIGNED, 0.44),
    "file's flag": (palette.SOURCE_FLAG, 0.74),
    "decided": (palette.DECIDED, 0.6),
    "open": (palette.LOOKS[State.OPEN].colour, 0.86),
}


def coverage(sensors: Sequence[Sensor], station: Station, site: str, span: Span) -> "hv.Overlay":
    first = sensors[0].observations
    layers = [pass_layer(station.lead.findings.passes(site), span, len(sensors))]
    layers += coverage_layers(sensors, station, span)
    ticks = [(-place, each.name) for place, each in enumerate(sensors)]
    heights = 0.5 - len(sensors), 0.5
    return overlay(
        layers, time_label(first), "", span, heights, time_axis=first.has_time, yticks=ticks
    )


def coverage_layers(sensors: Sequence[Sensor], station: Station, span: Span) -> list[Layer]:
    """The first sensor's row is at height 0, the next at −1, and so on. A gap is left blank."""
    edges = np.linspace(*span, BINS + 1)
    runs: dict[str, list[Floats]] = {kind: [np.empty((3, 0))] for kind in _KINDS}
    for place, sensor in enumerate(sensors):
        half_step = step_of(sensor.observations) / 2
        for kind, rows in _rows_by_kind(sensor, station).items():
            left, right = _runs(sensor.instants[rows], half_step, edges)
            runs[kind].append(np.array([left, right, np.full(len(left), -place)]))
    layers = []
    for kind, (colour, share) in _KINDS.items():
        left, right, row = np.hstack(runs[kind])
        up = row - share / 2, row + share / 2
        layers.append(boxes(kind, (left, right), up, colour, kind if len(left) else ""))
    return layers


def pass_layer(passes: pd.DataFrame | None, span: Span, rows: int) -> Layer:
    """The storms that passed, behind all the rows."""
    enters, leaves = pass_spans(passes)
    right = np.maximum(leaves, enters + (span[1] - span[0]) / BINS)
    up = np.full(len(enters), 0.5 - rows), np.full(len(enters), 0.5)
    names = {"name": [] if passes is None else passes["name"].tolist()}
    label = "storm" if len(enters) else ""
    return boxes("storms", (enters, right), up, palette.STORM_SHADE, label, names, fill_alpha=0.4)


def _rows_by_kind(sensor: Sensor, station: Station) -> dict[str, Mask]:
    review = station.reviews[sensor.name]
    states, own = review.states[sensor.rows], marked(sensor.observations)
    present = states != State.MISSING
    rows = {
        "data": present,
        "signed off": present & (review.signed[sensor.rows] >= 0),
        "decided": states > State.DEFERRED,
        "open": (states >= State.OPEN) & (states <= State.DEFERRED),
    }
    return rows | ({"file's flag": (own[0] | own[1])[sensor.rows]} if own else {})


def _runs(instants: Floats, half_step: float, edges: Floats) -> tuple[Floats, Floats]:
    """The stretches of bins that hold any of the instants, each of which lasts for one step.

    >>> _runs(np.array([1.5, 2.5, 7.5]), 0.4, np.arange(11.0))
    (array([1., 7.]), array([3., 8.]))
    """
    before = np.searchsorted(instants, edges[:-1] - half_step)
    held = np.searchsorted(instants, edges[1:] + half_step) > before
    starts, stops = true_runs(held)
    return edges[starts], edges[stops]
