"""Direction against direction, unrolled so that north is no edge between the two."""

from dataclasses import dataclass

import numpy as np
from bokeh import models

from seavet.core.arrays import Floats, Mask
from seavet.methods.circular import CircularFit
from seavet.methods.circular.angles import wrap
from seavet.methods.circular.comparison import Comparison
from seavet.review.vetting import Review
from seavet_dashboard.frame.plots.density import DensityPlot
from seavet_dashboard.frame.plots.figures import Chart, key, padded, set_range
from seavet_dashboard.frame.session import Session
from seavet_dashboard.text.palette import FIT, THRESHOLD

_TURN = np.array([0.0, 360.0])


@dataclass(frozen=True, eq=False)
class Alignment:
    """One station's offsets, under the flags and decisions in force."""

    comparison: Comparison
    station: str
    kept: Mask
    vetted: CircularFit | None
    tolerance: float  # degrees either side of the fitted offset

    @classmethod
    def of(cls, review: Review, station: str, before: "Alignment | None") -> "Alignment":
        """`before` itself if it still holds, as it does after most decisions."""
        main, kept = review.findings.main, review.use_for_calibration
        comparison: Comparison = main.result.diagnostics
        if before and before.comparison is comparison and before.station == station:
            if np.array_equal(before.kept, kept):
                return before
            tolerance = before.tolerance
        else:
            tolerance = comparison.tolerance(main.parameters.as_dict()["level"], station)
        return cls(comparison, station, kept, comparison.offset(kept, station), tolerance)

    @property
    def fitted(self) -> CircularFit | None:
        """The fit that the scores come from."""
        return self.comparison.fits.get(self.station)

    @property
    def unvetted(self) -> CircularFit | None:
        return self.comparison.with_flagged.get(self.station)

    @property
    def differences(self) -> Floats:
        """For every observation; NaN at other stations."""
        rows = self.comparison.stations[self.station]
        own = np.full(len(self.kept), np.nan)
        own[rows] = self.comparison.difference[rows]
        return own

    def has_pairs_of(self, other: "Alignment | None") -> bool:
        return (
            other is not None
            and other.station == self.station
            and other.comparison.difference is self.comparison.difference
        )


class DirectionsChart:
    def __init__(self, session: Session, share: float = 1) -> None:
        self._session = session
        self._shown: Alignment | None = None
        observations = session.review.observations
        nowhere = np.full(len(observations), np.nan)
        labels = (
            f"{observations.reference_name or 'reference'} (°)",
            f"{observations.variable} (°)",
        )
        self.points = DensityPlot(session, nowhere, nowhere, labels, ((-8, 368), (-180, 540)))
        plot = self.points.plot
        for axis in plot.axis:
            label_as_compass(axis)
        self._offset = models.ColumnDataSource({"x": [], "y": []})
        self._limits = models.ColumnDataSource({"xs": [], "ys": []})
        plot.line("x", "y", source=self._offset, color=FIT, line_width=1.5, name="offset")
        plot.multi_line(
            "xs", "ys", source=self._limits, color=THRESHOLD, line_width=1.5, line_dash="dashed"
        )
        self.view = Chart(
            "Direction against direction",
            "The vertical axis runs on past north, so 1° lies next to 359°.",
            plot,
            key(FIT, "offset"),
            key(THRESHOLD, "cut-off", "╍"),
            share=share,
        ).view

    def show(self, alignment: Alignment) -> None:
        centre = alignment.fitted.degrees if alignment.fitted else 0.0
        if not alignment.has_pairs_of(self._shown):
            x = self._session.review.findings.main.result.columns["reference_degrees"]
            y = x + centre + wrap(alignment.differences - centre, 360)
            self.points.x, self.points.y = np.where(np.isfinite(y), x, np.nan), y
            set_range(self.points.plot.y_range, padded(y, _TURN + centre, share=0.04), home=True)
            self.points.redraw()
        self._shown = alignment
        x = _TURN if alignment.vetted else np.empty(0)
        offset = alignment.vetted.degrees if alignment.vetted else 0.0
        self._offset.data = {"x": x, "y": x + centre + wrap(np.array(offset - centre), 360)}
        sides = (-1, 1) if np.isfinite(alignment.tolerance) else ()
        self._limits.data = {
            "xs": [_TURN for _ in sides],
            "ys": [_TURN + centre + side * alignment.tolerance for side in sides],
        }


def label_as_compass(axis: models.Axis) -> None:
    """Ticks that name the direction, however many turns the axis has made."""
    tick_in_degrees(axis)
    axis.formatter = models.CustomJSTickFormatter(
        code="""const angle = +(((tick % 360) + 360) % 360).toFixed(2)
        return angle + ({0: " N", 90: " E", 180: " S", 270: " W"}[angle] ?? "")"""
    )


def tick_in_degrees(axis: models.Axis) -> None:
    axis.ticker = models.CompositeTicker(
        tickers=[
            models.AdaptiveTicker(max_interval=10, num_minor_ticks=0),
            *(models.SingleIntervalTicker(interval=each) for each in (30, 90)),
        ]
    )
