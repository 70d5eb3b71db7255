"""A station's climate: its months, its yearly and daily cycles, and its distribution."""

import calendar
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.times import DAY_MS
from seavet.methods.series.climate import Climate
from seavet_dashboard.text.palette import GUIDE, MEASURED, SERIES, THRESHOLD
from seavet_dashboard.views.elements import Drawing
from seavet_dashboard.views.layers import boxes, dots, line, padded, segments

# distribution: (colour, dash)
CURVES = {
    "Weibull": (THRESHOLD, "solid"),
    "lognormal": (SERIES[2], "dashed"),
    "beta": (SERIES[3], "dotted"),
    "mixture": (SERIES[1], "dashdot"),
}
_MONTH_TIPS = [
    ("month", "@month"), ("mean", "@y{0.00}"), ("sd", "@sd{0.00}"), ("largest", "@max{0.00}"),
    ("values", "@count"), ("missing", "@missing"),
]  # fmt: skip


def months(climate: Climate, station: str, label: str) -> Drawing:
    own = climate.monthly[climate.monthly["station"] == station]
    x = own["month"].to_numpy("datetime64[ms]").astype(float)
    mean, sd = own["mean"], own["sd"]
    more: dict[str, Any] = {
        name: own[name].to_numpy() for name in ("sd", "max", "count", "missing")
    }
    more["month"] = own["month"].dt.strftime("%b %Y").tolist()
    layers = [
        segments("spread", (x, mean - sd), (x, mean + sd), MEASURED, alpha=0.35, line_width=3),
        line("mean", x, mean, MEASURED, line_width=1),
        dots("means", x, mean, MEASURED, "mean", more, hover_tooltips=_MONTH_TIPS),
        dots("largest", x, own["max"], THRESHOLD, "largest", marker="triangle"),
    ]
    across = padded(x - 15 * DAY_MS, x + 15 * DAY_MS, share=0.01)
    up = padded(*(each.to_numpy(float) for each in (mean - sd, mean + sd, own["max"])))
    return Drawing(layers, "month", label, across, up, {"time_axis": True})


def cycle(table: pd.DataFrame, part: str, station: str, labels: tuple[str, str]) -> Drawing:
    """The mean by "month" or by "hour", inside the middle half of the values."""
    own = table[table["station"] == station]
    others = [
        np.r_[each[[part, "mean"]].to_numpy(float), [[np.nan, np.nan]]]
        for name, each in table.groupby("station")
        if name != station
    ]
    x, (across, up) = own[part].to_numpy(float), np.vstack([np.empty((0, 2)), *others]).T
    layers = [
        line(
            "others", across, up, GUIDE, "other stations" * bool(others), alpha=0.7,
            line_dash="dashed", line_width=1,
        ),
        boxes("middle", (x - 0.35, x + 0.35), (own["q1"], own["q3"]), MEASURED, fill_alpha=0.2),
        line("mean", x, own["mean"], MEASURED, "mean", line_width=2),
        dots("means", x, own["mean"], MEASURED),
    ]  # fmt: skip
    ticks: list[Any] = list(range(0, 24, 3))
    if part == "month":
        ticks = [(month, calendar.month_abbr[month][0]) for month in range(1, 13)]
    heights = padded(up, *(own[name].to_numpy(float) for name in ("q1", "q3", "mean")))
    return Drawing(layers, *labels, padded(x - 0.5, x + 0.5, share=0), heights, {"xticks": ticks})


def distribution(climate: Climate, station: str, label: str, unit: str | None) -> Drawing:
    classes, curves = (
        table[table["station"] == station] for table in (climate.histogram, climate.curves)
    )
    bars = (classes["left"], classes["right"]), (0, classes["density"])
    layers = [boxes("histogram", *bars, MEASURED, fill_alpha=0.3, line_alpha=0.1)]
    for name, (colour, dash) in CURVES.items():
        own = curves[curves["distribution"] == name]
        look: dict[str, Any] = {"line_dash": dash, "line_width": 2}
        layers.append(line(name, own["speed"], own["density"], colour, name, **look))
    # A fitted density can be unbounded at zero, so the bars set the scale.
    top = 1.25 * float(np.max(classes["density"].to_numpy(float), initial=0.0)) or 1.0
    return Drawing(layers, label, f"density (per {unit})" if unit else "density", None, (0, top))
