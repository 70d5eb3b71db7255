"""What the plots of one circle's stations share."""

import numpy as np
from bokeh import events
from bokeh.plotting import figure

from seavet.methods.spatial import Explanation
from seavet_dashboard.frame.plots.canvas import Canvas
from seavet_dashboard.frame.plots.figures import fixed_range, new_figure, set_range
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.pages.network.focus import Focus
from seavet_dashboard.pages.network.points import NetworkPoints
from seavet_dashboard.views.layers import Layer, Span, words
from seavet_dashboard.views.network import circle_layers

NO_CASE = Explanation(-1, "untested", "", np.nan, np.nan)
_TIPS = [
    ("station", "@station"),
    ("value", "@value{0.[000]}"),
    ("less its estimate", "@cv_residual{+0.00}"),
    ("score here", "@score{0.0}"),
]


def circle_figure(x_label: str, y_label: str) -> figure:
    plot = new_figure(x_label, y_label, x_range=fixed_range((-1, 1)), y_range=fixed_range((-1, 1)))
    plot.xaxis.ticker.desired_num_ticks = 4
    return plot


class CirclePlot(NetworkPoints):
    """Two columns of the circle's stations against each other. A subclass adds its curves."""

    def __init__(self, session: Session, focus: Focus, plot: figure, x: str, y: str) -> None:
        self._columns = x, y
        self.canvas = Canvas(plot, self.case_layers(NO_CASE))
        self.canvas.draw(circle_layers(NO_CASE, x, y, session.review.observations))
        self.canvas.add_tips(["inner", "outer"], _TIPS)
        nowhere = np.full(len(session.review.observations), np.nan)
        super().__init__(session, focus, plot, nowhere, nowhere.copy())
        plot.remove_tools(self.box)  # the toolbar of a low plot has no room for it
        plot.toolbar.active_drag = self.lasso
        self.spans: tuple[Span, Span] = (-1, 1), (-1, 1)

    def case_layers(self, case: Explanation) -> list[Layer]:
        raise NotImplementedError

    def fit_to(self, case: Explanation) -> tuple[Span, Span] | None:
        """Word the chart for this case, and give the spans that hold it, if it has anything."""
        raise NotImplementedError

    def refresh(self, change: Change) -> None:
        if self.focus.redrawn:
            self.show_case()
        else:
            super().refresh(change)

    def show_case(self) -> None:
        case = self.focus.case or NO_CASE
        neighbours, spans = case.neighbours, self.fit_to(case)
        rows = neighbours["row"].to_numpy(np.int64)
        x, y = (neighbours[name].to_numpy(float) for name in self._columns)
        self.x[:] = self.y[:] = np.nan
        self.x[rows], self.y[rows] = x, y
        lack = ["Choose a station." if case.row < 0 else "This value was not tested."] * (not spans)
        middle = np.zeros(len(lack))
        self.canvas.draw(
            [
                *self.case_layers(case),
                *circle_layers(case, *self._columns, self.session.review.observations),
                words("message", middle, middle, lack, text_align="center", text_font_size="13px"),
            ]
        )
        self.spans = spans or ((-1, 1), (-1, 1))
        self.frame()

    def frame(self) -> None:
        set_range(self.plot.x_range, self.spans[0])
        set_range(self.plot.y_range, self.spans[1])
        self.redraw()

    def _reset(self, event: events.Reset) -> None:
        self.frame()
