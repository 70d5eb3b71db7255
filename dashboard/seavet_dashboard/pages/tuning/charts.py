"""The scores under the cut-off; and flags, precision, recall and cost against the threshold."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from bokeh import events, models

from seavet.core.arrays import Floats
from seavet.detectors.detection import Detection
from seavet.results.tuning.sweeps import score_distribution, threshold_span
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.plots.canvas import Canvas, legend
from seavet_dashboard.frame.plots.figures import Chart, fixed_range, new_figure, set_range
from seavet_dashboard.pages.tuning.axes import ThresholdAxis, mark_counts
from seavet_dashboard.text.palette import GUIDE
from seavet_dashboard.views.layers import padded
from seavet_dashboard.views.tuning import curve_layers, mark_layers, score_layer


class ScoresChart:
    def __init__(self, detection: Detection) -> None:
        plot = self._plot = new_figure(
            f"size of the score ({detection.detector.score_label})",
            "values",
            x_axis_type="log",
            x_range=fixed_range((0.1, 10)),
            y_range=fixed_range((0, 1)),
            tools="",
        )
        plot.toolbar_location = None
        plot.xaxis[0].formatter = models.CustomJSTickFormatter(
            code="return `${+tick.toPrecision(3)}`"
        )
        self._canvas = Canvas(plot, [score_layer(score_distribution(detection)), *mark_layers([])])
        self._canvas.add_tips(["bars"], [("score", "@x0 to @x1"), ("values", "@count{0,0}")])
        self._span = np.ones(2)
        self._shown: Detection | None = None
        reading = "Flagged beyond the line. The first bar holds all below."
        self.view = Chart("Scores", reading, plot, legend(mark_layers([]))).view

    def show(self, detection: Detection, tried: Detection | None) -> None:
        if detection is not self._shown:
            bins, self._shown = score_distribution(detection), detection
            self._canvas.draw([score_layer(bins)])
            self._span = np.array([bins["left"].min(), bins["right"].max()])
            mark_counts(self._plot, 0, bins["count"].max())
        cutoffs = [each.result.cutoff for each in (detection, tried) if each]
        cutoffs = [each for each in cutoffs if 0 < each < np.inf]
        left, right = padded(np.log10(np.r_[self._span, cutoffs]), share=0.02)
        set_range(self._plot.x_range, (10**left, 10**right))
        self._canvas.draw(mark_layers(cutoffs))


@dataclass(frozen=True)
class Curves:
    title: str
    reading: str
    y_label: str
    names: tuple[str, ...]
    empty: str = "No labels or planted errors yet"
    shares: bool = False  # else counts


COUNTS = Curves(
    "Flags and events",
    "Click to try a threshold.",
    "number",
    ("values flagged", "events"),
    "Not counted yet",
)
SKILL = Curves(
    "Precision and recall",
    "The alarms that are right, and the faults found.",
    "share (%)",
    ("precision", "recall"),
    shares=True,
)
COST = Curves(
    "Cost",
    "The lowest wins, and is then tested on unseen labels.",
    "cost (a false alarm is 1)",
    ("cost",),
)


class CurveChart:
    """Lines against the threshold. A click calls `chosen` with the threshold there."""

    def __init__(
        self, curves: Curves, detection: Detection, chosen: Callable[[float], None]
    ) -> None:
        self._curves, self._chosen = curves, chosen
        low, high, scale = threshold_span(detection)
        self._axis = ThresholdAxis(scale)
        self._ends = self._axis.place([low, high])
        plot = self._plot = new_figure(
            detection.parameters.settings()[detection.detector.threshold].label,
            curves.y_label,
            x_range=fixed_range(padded(self._ends)),
            y_range=fixed_range((-4, 104)),
            tools="",
        )
        plot.toolbar_location = None
        self._canvas = Canvas(plot)
        self._shown: pd.DataFrame | None = None
        self._empty = models.Label(
            x=12, y=30, x_units="screen", y_units="screen", text=curves.empty, text_color=GUIDE,
            text_font_size="13px",
        )  # fmt: skip
        plot.add_layout(self._empty)
        self._draw(np.empty(0), [np.empty(0) for _ in curves.names])
        entries = legend(self._canvas.layers.values())
        tips = [(name, f"@value{index}{{0,0.[0]}}") for index, name in enumerate(curves.names)]
        tips.insert(0, ("threshold", "@threshold"))
        self._canvas.add_tips(curves.names[:1], tips, mode="vline")
        plot.on_event(events.Tap, lambda event: guarded(self._tapped)(event.x))
        self.view = Chart(curves.title, curves.reading, plot, entries).view

    def show(
        self, curve: pd.DataFrame | None, columns: Sequence[str], thresholds: Sequence[float]
    ) -> None:
        """`thresholds` are the one in force and, if there is one, that which is tried."""
        if curve is not self._shown:
            self._shown = curve
            frame = pd.DataFrame(columns=["threshold", *columns]) if curve is None else curve
            x, *lines = (frame[name].to_numpy(float) for name in ("threshold", *columns))
            self._draw(x, lines)
        places = self._axis.place(thresholds)
        self._axis.mark(self._plot, *padded(self._ends, places, share=0.03))
        self._canvas.draw(mark_layers(places.tolist()))

    def _draw(self, thresholds: Floats, lines: list[Floats]) -> None:
        curves = dict(zip(self._curves.names, lines, strict=True))
        places = self._axis.place(thresholds)
        self._canvas.draw(curve_layers(places, thresholds, curves, self._curves.shares))
        self._empty.visible = not len(thresholds)
        if not self._curves.shares:
            counts = np.concatenate(lines) if len(thresholds) else np.zeros(1)
            mark_counts(self._plot, counts.min(), counts.max())

    def _tapped(self, place: float) -> None:
        self._chosen(self._axis.threshold(float(np.clip(place, *self._ends))))
