"""Maps in plain longitude and latitude: the land, storms' tracks and a network's stations."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.geodesy import KM_PER_DEGREE, wrap_longitude
from seavet.review.findings import Findings
from seavet.review.vetting import Review
from seavet.storms.lines import circle, track_segments
from seavet_dashboard.text.palette import GUIDE, LAND, MEASURED, SELECTION, STORM_NAME
from seavet_dashboard.text.wording import moment
from seavet_dashboard.views.coastlines import outlines
from seavet_dashboard.views.elements import geographic_overlay
from seavet_dashboard.views.layers import (
    Layer,
    Span,
    area,
    dots,
    flags,
    line,
    padded,
    segments,
    words,
)

if TYPE_CHECKING:
    import holoviews as hv

STORM_REACH = 13.0  # degrees across a buoy's map
# By strength class. A stronger storm is also drawn wider.
STRENGTH_COLOURS = np.array(
    [*[GUIDE] * 3, "#56b4e9", "#009e73", "#e6c100", "#e69f00", "#d55e00", "#b02a4e", "#8a1f9e"]
)
_WIDTHS = np.array([1, 1, 1, 1.2, 1.8, 2.6, 3.2, 3.8, 4.4, 5])
_NAME_DEGREES = 4  # from the buoy, along the track
_FEW_STORMS = 6
_MOST_BUOY_NAMES = 60
_USUAL_RATIO = 1.8


def storm_map(review: Review, station: str) -> "hv.Overlay":
    """The storms that passed the station. Of many, those that an event is tied to stand out."""
    findings = review.findings
    latitude, longitude = position = findings.observations.position(station) or (0.0, 0.0)
    centre = float(wrap_longitude(np.array(longitude)))
    legs = storm_legs(findings, station, centre)
    named = legs["storm_id"].unique()
    if len(named) > _FEW_STORMS:
        named = review.evidence.storms["storm_id"].dropna().unique()
    layers = [
        passing_layer(legs),
        *storm_layers(legs, named, (latitude, centre)),
        *buoy_layers(position, centre, findings.recipe.storm_radius_degrees),
    ]
    return _on_land(layers, (centre, latitude, STORM_REACH, STORM_REACH))


def network_map(review: Review) -> "hv.Overlay":
    """Every station, and the flags in their states."""
    observations = review.observations
    y, longitudes = observations.column("latitude"), observations.column("longitude")
    placed = observations.placed
    y, x = y[placed], wrap_longitude(longitudes[placed], middle_longitude(longitudes[placed]))
    _, once = np.unique(observations.station_codes[placed], return_index=True)
    layers = [
        dots("stations", x[once], y[once], MEASURED, "station", size=3, alpha=0.6),
        *flags(review.states[placed], x, y),
    ]
    return _on_land(layers, box_round(x, y, 0.02))


def middle_longitude(longitudes: Floats) -> float:
    """The middle of a map on which the dateline is no seam."""
    known = np.radians(longitudes[np.isfinite(longitudes)])
    middle = np.exp(1j * known).mean() if len(known) else 0
    return float(np.degrees(np.angle(middle))) if abs(middle) > 0.5 else 0.0


def box_round(x: Floats, y: Floats, least: float) -> tuple[float, ...]:
    """The middle, width and height of a box that holds the points."""
    (west, east), (south, north) = padded(x), padded(y)
    return (
        (west + east) / 2,
        (south + north) / 2,
        max(east - west, least),
        max(north - south, least),
    )


def true_spans(box: tuple[float, ...], ratio: float) -> tuple[Span, Span]:
    """Widen the box until a kilometre is as long eastward as northward, in a plot of this shape."""
    x, y, width, height = box
    ratio /= max(np.cos(np.radians(y)), 0.15)
    width, height = max(width, height * ratio), max(height, width / ratio)
    return (x - width / 2, x + width / 2), (y - height / 2, y + height / 2)


def land_layers(x: float, y: float, reach: float) -> list[Layer]:
    """The land within `reach` degrees of a place, in the detail that suits that."""
    box = (x - min(reach, 400), max(y - reach, -90), x + min(reach, 400), min(y + reach, 90))
    land = lakes = np.empty((0, 2), dtype=np.float32)
    if box[1] < box[3]:  # not beyond a pole, and not of no size
        land, lakes = (outlines(*box, each).astype(np.float32) for each in (False, True))
    coast = np.concatenate([land, lakes])
    return [
        area("land", land[:, 0], land[:, 1], LAND, fill_alpha=0.22),
        line("coast", coast[:, 0], coast[:, 1], LAND, line_width=0.8),
    ]


def storm_legs(findings: Findings, station: str, centre: float) -> pd.DataFrame:
    """The legs of every storm that passed the station; none without tracks."""
    passes = findings.passes(station)
    if findings.tracks is None or passes is None:
        names = "storm_id x0 y0 x1 y1 name when strength colour width"
        return pd.DataFrame(columns=names.split())
    legs = track_segments(findings.tracks, passes["storm_id"], centre)
    return legs.assign(
        when=[moment(time) for time in legs["time"]],
        colour=STRENGTH_COLOURS[legs["strength_class"]],
        width=_WIDTHS[legs["strength_class"]],
    )


def passing_layer(legs: pd.DataFrame) -> Layer:
    return _track("passing", legs, line_width=1.2, alpha=0.4)


def storm_layers(
    legs: pd.DataFrame, storms: Iterable[str], position: tuple[float, float]
) -> list[Layer]:
    """These storms in bold, each with its name a little way from the buoy."""
    legs = legs[legs["storm_id"].isin(list(storms))]
    away = np.hypot(legs["x0"].astype(float) - position[1], legs["y0"].astype(float) - position[0])
    spots = legs.loc[(away - _NAME_DEGREES).abs().sort_values().index].drop_duplicates("storm_id")
    return [
        _track("storm", legs, line_width="width", line_cap="round"),
        words(
            "names", spots["x0"], spots["y0"], spots["name"].tolist(), STORM_NAME,
            text_font_size="13px", text_font_style="bold", text_align="right", x_offset=-8,
        ),
    ]  # fmt: skip


def buoy_layers(position: tuple[float, float], centre: float, radius: float | None) -> list[Layer]:
    """The buoy, and the `radius` in degrees within which a storm has passed it."""
    latitude, longitude = position[0], float(wrap_longitude(np.array(position[1]), centre))
    ring: tuple[Any, Any] = (
        circle(latitude, longitude, radius * KM_PER_DEGREE) if radius else ([], [])
    )
    return [
        line("radius", *ring, GUIDE, line_dash="dashed", line_width=1),
        dots("buoy", [longitude], [latitude], SELECTION, marker="hex", size=11, line_color="white"),
    ]


def fleet_layers(buoys: pd.DataFrame, colouring: str, centre: float) -> list[Layer]:
    """`buoys` has `name`, `latitude`, `longitude` and `open`. The dots' `worst` is `colouring`."""
    buoys = buoys.dropna(subset="latitude")
    x, y = wrap_longitude(buoys["longitude"].to_numpy(float), centre), buoys["latitude"].to_numpy()
    waiting, named = buoys["open"].to_numpy(), slice(None if len(buoys) <= _MOST_BUOY_NAMES else 0)
    more = {
        "name": buoys["name"].tolist(),
        "worst": buoys[colouring].to_numpy(float),
        "open": waiting,
        "size": 11 + 13 * np.sqrt(waiting / max(waiting.max(initial=0), 1)),
        "marker": ["circle" if count else "square" for count in waiting],
    }
    look: dict[str, Any] = {"y_offset": -19, "text_align": "center", "text_font_style": "bold"}
    return [
        dots("buoys", x, y, GUIDE, "", more, size="size", marker="marker"),
        words("names", x[named], y[named], more["name"][named], **look),
    ]


def _track(name: str, legs: pd.DataFrame, **look: Any) -> Layer:
    more = {each: legs[each].tolist() for each in ("name", "when", "strength", "colour")}
    more["width"] = legs["width"].to_numpy(float)
    ends = (legs["x0"], legs["y0"]), (legs["x1"], legs["y1"])
    return segments(name, *ends, "colour", "", more, **look)


def _on_land(layers: list[Layer], box: tuple[float, ...]) -> "hv.Overlay":
    across, up = true_spans(box, _USUAL_RATIO)
    land = land_layers(box[0], box[1], 0.6 * max(across[1] - across[0], up[1] - up[0]))
    return geographic_overlay([*land, *layers], across, (max(up[0], -90), min(up[1], 90)))
