"""A station's variables in lanes on one time axis, with like sensors in one lane."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from seavet.core.arrays import Floats, Integers
from seavet.core.observations import Observations
from seavet.core.quantities import broadest, traits
from seavet.detectors.hindcast.bias_history import BiasHistory
from seavet.readers.columns.sensors import sensor_of, statistic
from seavet.review.source_flags import marked
from seavet.review.states import State, States
from seavet.review.station import Station
from seavet.review.vetting import Review
from seavet_dashboard.text.palette import MEASURED, REFERENCE, SENSORS
from seavet_dashboard.views.bias_over_time import bias_label
from seavet_dashboard.views.elements import overlay
from seavet_dashboard.views.layers import (
    Layer,
    Span,
    band,
    dots,
    flags,
    line,
    padded,
    pinned,
    source_layer,
)
from seavet_dashboard.views.records import step_of, time_label, turn_of
from seavet_dashboard.views.traces import Points, averaged, storm_layers, traced

if TYPE_CHECKING:
    import holoviews as hv

_NO_ROWS: Integers = np.empty(0, dtype=np.int64)
_LEAST_HEIGHT = 2  # of the usual noise, so that a quiet sensor's last digit does not fill its lane
_MEANS_BEYOND = 4  # values to a bin


@dataclass(frozen=True, eq=False)
class Sensor:
    """One column at one site. Context is drawn, and not vetted."""

    observations: Observations
    rows: slice
    colour: str
    vetted: bool

    @property
    def name(self) -> str:
        return self.observations.variable

    @cached_property
    def instants(self) -> Floats:
        return self.observations.instants[self.rows].astype(float)

    def within(self, span: Span) -> slice:
        """Its rows in a span of time, and one more on each side."""
        first, stop = np.searchsorted(self.instants, span) + self.rows.start
        return slice(max(first - 1, self.rows.start), min(stop + 1, self.rows.stop))

    def times(self, rows: slice) -> Floats:
        return self.instants[rows.start - self.rows.start : rows.stop - self.rows.start]


@dataclass(frozen=True, eq=False)
class Lane:
    label: str  # with the unit
    sensors: tuple[Sensor, ...]
    bias_of: str = ""  # the variable, if this is its bias against a reference or its neighbours

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.sensors]

    @property
    def vetted(self) -> bool:
        return self.sensors[0].vetted

    @cached_property
    def turn(self) -> float | None:
        return turn_of(self.sensors[0].observations)


@dataclass(frozen=True, eq=False)
class Trace:
    """What is in view of one sensor, or of its reference."""

    name: str
    colour: str
    path: Points
    points: Points
    is_reference: bool = False
    extremes: Points | None = None  # the lowest and highest, where the path is of means


@dataclass(frozen=True, eq=False)
class Marks:
    """Single observations in view. An impossible value is pinned to the lane's edge."""

    x: Floats
    y: Floats
    states: States


def lanes_of(station: Station, site: str) -> list[Lane]:
    """The vetted variables by what they measure, each with its bias; and then the context."""
    vetted = {name: review.observations for name, review in station.reviews.items()}
    groups: dict[tuple[object, ...], list[Observations]] = {}
    for each in (*vetted.values(), *station.context.values()):
        if site in each.station_slices:
            groups.setdefault(_kinship(each, vetted), []).append(each)
    lanes = []
    for members in groups.values():
        sensors = tuple(
            Sensor(each, each.station_slices[site], colour, each.variable in vetted)
            for each, colour in zip(members, cycle(SENSORS))
        )
        lanes.append(Lane(_label(members, vetted), sensors))
        for sensor in sensors:
            lanes += _bias_lanes(station.reviews[sensor.name], site) if sensor.vetted else []
    return lanes


def _bias_lanes(review: Review, site: str) -> list[Lane]:
    """An offset of a few tenths is lost among storms, so it has a lane of its own."""
    offered = (each.result.offers_by_station(BiasHistory) for each in review.findings.detections)
    history = next((each[site] for each in offered if site in each), None)
    if history is None or (weeks := history.medians()).empty:
        return []
    variable, sensors = review.observations.variable, []
    lines = {f"{variable}, by {history.period} days": "bias", "usual for the season": "usual"}
    for (name, column), colour in zip(lines.items(), SENSORS, strict=False):
        made = Observations.build({"time": weeks["time"], "value": weeks[column]}, variable=name)
        sensors.append(Sensor(made, slice(0, len(made)), colour, False))
    return [Lane(bias_label(history, review.observations), tuple(sensors), variable)]


def _kinship(observations: Observations, vetted: dict[str, Observations]) -> tuple[object, ...]:
    name, quantity = observations.variable, observations.quantity
    if name not in vetted:
        parent = sensor_of(name, vetted)
        return (statistic(name), *_kinship(vetted[parent], vetted)) if parent else (name,)
    # A gust goes with the wind, but where waves come from says nothing of a vane.
    kind = quantity if observations.traits.circular else broadest(quantity)
    return (kind, observations.unit) if kind else (name,)


def _label(members: Sequence[Observations], vetted: dict[str, Observations]) -> str:
    first = members[0]
    if first.variable not in vetted:
        parent = sensor_of(first.variable, vetted)
        what = first.variable
        if parent and vetted[parent].quantity:
            what = f"{statistic(first.variable)} of {vetted[parent].traits.label}"
    elif len({each.quantity for each in members}) > 1:
        what = traits(broadest(first.quantity)).label
    else:
        return first.label
    return f"{what} ({first.unit})" if first.unit else what


def lane_traces(
    lane: Lane, station: Station, span: Span, bins: int, hidden: Collection[str] = ()
) -> tuple[list[Trace], Span]:
    """The lane's lines in a span of time, and the heights that hold them."""
    sensors, traces = [each for each in lane.sensors if each.name not in hidden], []
    overlaid = len(sensors) + any(each.observations.has_reference for each in sensors) > 1
    for sensor in sensors:
        observations, rows = sensor.observations, sensor.within(span)
        x, y, step = sensor.times(rows), observations.values[rows], step_of(observations)
        if sensor.vetted:
            impossible = station.reviews[sensor.name].findings.impossible[rows]
            y = np.where(impossible, np.nan, y) if impossible.any() else y
        lines = {False: y}
        if observations.has_reference:
            lines[True] = observations.references[rows]
        for is_reference, y in lines.items():
            names, nothing = (
                (sensor.name, REFERENCE if is_reference else sensor.colour),
                (x[:0], y[:0]),
            )
            if overlaid and not lane.turn and len(x) > _MEANS_BEYOND * bins:
                # The extremes of one line would hide the others, and any offset between them.
                along, (mean, low, high) = averaged(x, y, step, bins)
                extremes = None if is_reference else (low, high)
                traces.append(Trace(*names, (along, mean), nothing, is_reference, extremes))
                continue
            y = np.where(y < 0, y + lane.turn, y) if lane.turn else y
            path, points = traced(x, y, step, lane.turn, bins)
            points = nothing if is_reference and len(path[0]) else points
            traces.append(Trace(*names, path, points, is_reference))
    if lane.turn:
        return traces, (-0.03 * lane.turn, 1.03 * lane.turn)
    drawn = [y for each in traces for y in (each.path[1], *(each.extremes or ()))]
    return traces, _heights(lane, drawn)


def extremes_layer(parts: Iterable[tuple[Floats, Floats, Floats]]) -> Layer:
    """One shade for the (x, lowest, highest) of several lines."""
    gap = np.full((3, 1), np.nan)
    x, low, high = np.hstack([gap[:, :0], *(np.c_[np.array(each), gap] for each in parts)])
    shade = band("extremes", x, low, high, MEASURED)
    return replace(shade, look={**shade.look, "line_alpha": 0})


def _heights(lane: Lane, drawn: Sequence[Floats]) -> Span:
    low, high = padded(*drawn, share=0.06)
    first = lane.sensors[0].observations
    least = 0.0
    if first.unit in first.traits.units:
        least = _LEAST_HEIGHT * (first.traits.noise or 0) / first.traits.units[first.unit][0]
    room = max(least - (high - low), 0) / 2
    if first.traits.low == 0 and low - room < 0 and first.unit == first.traits.base_unit:
        return min(low, -0.06 * least), max(high, least)
    return low - room, high + room


def flag_marks(sensor: Sensor, station: Station, span: Span, heights: Span) -> Marks:
    """Our flags, in their states. Those of a long offset or drift run along the lane's floor."""
    if not sensor.vetted:
        return joined([])
    rows, review = sensor.within(span), station.reviews[sensor.name]
    found = rows.start + np.flatnonzero(review.states[rows] >= State.OPEN)
    marks = marks_at(sensor, station, found, heights)
    long = (review.findings.labels.stretch[found] > 0) & ~review.findings.impossible[found]
    return replace(marks, y=np.where(long, heights[0], marks.y))


def source_marks(sensor: Sensor, station: Station, span: Span, heights: Span) -> Marks:
    """The values that the file's own flags call bad or suspect."""
    rows, own = sensor.within(span), marked(sensor.observations) if sensor.vetted else None
    found = np.flatnonzero(own[0][rows] | own[1][rows]) if own else _NO_ROWS
    return marks_at(sensor, station, found + rows.start, heights)


def marks_at(sensor: Sensor, station: Station, rows: Integers, heights: Span) -> Marks:
    if not len(rows):
        return Marks(np.empty(0), np.empty(0), np.empty(0, dtype=np.int8))
    review, y = station.reviews[sensor.name], sensor.observations.values[rows]
    if turn := turn_of(sensor.observations):
        y = np.where((y < 0) & ~review.findings.impossible[rows], y + turn, y)
    y = pinned(y, review.findings.impossible[rows], heights)
    return Marks(sensor.instants[rows - sensor.rows.start], y, review.states[rows])


def whole_span(lanes: Sequence[Lane]) -> Span:
    ends = [sensor.instants[[0, -1]] for lane in lanes if lane.vetted for sensor in lane.sensors]
    return padded(*ends, share=0.004)


def lane_view(lane: Lane, station: Station, site: str, span: Span, bins: int) -> "hv.Overlay":
    """One lane as a figure of its own."""
    traces, heights = lane_traces(lane, station, span, bins)
    passes, (low, high) = station.lead.findings.passes(site), heights
    layers = storm_layers(passes, span, high, (high - low) / 7)
    if station.lead.observations.variable not in lane.names:
        del layers[1:]  # the storms are named once
    layers += [extremes_layer([(t.path[0], *t.extremes)]) for t in traces if t.extremes]
    for place, trace in enumerate(traces):
        name = "reference" if trace.is_reference else trace.name
        dash = "dashed" if trace.is_reference else "solid"
        drawn = len(trace.path[0]) > 0
        layers += [
            line(f"line {place}", *trace.path, trace.colour, name, line_dash=dash, line_width=1),
            dots(f"dots {place}", *trace.points, trace.colour, "" if drawn else name, size=2.5),
        ]
    ours, theirs = (
        joined([find(sensor, station, span, heights) for sensor in lane.sensors])
        for find in (flag_marks, source_marks)
    )
    layers += [source_layer(theirs.x, theirs.y), *flags(ours.states, ours.x, ours.y)]
    first = lane.sensors[0].observations
    return overlay(
        layers, time_label(first), lane.label, span, heights, time_axis=first.has_time, height=190
    )


def joined(marks: Sequence[Marks]) -> Marks:
    parts = [(np.empty(0), np.empty(0), np.empty(0, np.int8))]
    parts += [(each.x, each.y, each.states) for each in marks]
    x, y, states = map(np.concatenate, zip(*parts, strict=True))
    return Marks(x, y, states)
