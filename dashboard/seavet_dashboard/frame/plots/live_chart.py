"""A chart of a view's layers that follows a slider."""

from collections.abc import Sequence
from typing import Any

from bokeh import models

from seavet_dashboard.frame.plots.canvas import Canvas, legend
from seavet_dashboard.frame.plots.figures import Chart, fixed_range, new_figure, set_range
from seavet_dashboard.frame.widgets.view import Actions
from seavet_dashboard.views.layers import Layer, Span

_LEAST_FILLED, _ROOM = 0.7, 0.04


class LiveChart(Chart):
    """`layers` are those of the view with no data, and `options` those of `new_figure`."""

    def __init__(
        self,
        title: str,
        how_to_read: str,
        labels: tuple[str, str],
        layers: Sequence[Layer],
        actions: Actions | None = None,
        **options: Any,
    ) -> None:
        options |= {"x_range": fixed_range((1, 2)), "y_range": fixed_range((0, 1))}
        self.plot = new_figure(labels[0], labels[1], **options)
        self.canvas = Canvas(self.plot, layers)
        super().__init__(title, how_to_read, self.plot, actions=actions)

    def draw(
        self, layers: Sequence[Layer], spans: tuple[Span, Span] | None, *controls: Any
    ) -> None:
        """An axis moves only when it must, so that it is the curves that are seen to move."""
        self.canvas.draw(layers)
        self.caption(*controls, legend(layers) if spans else None)
        if spans:
            _follow(self.plot.x_range, spans[0], isinstance(self.plot.x_scale, models.LogScale))
            _follow(self.plot.y_range, spans[1], False)


def _follow(axis: models.Range1d, span: Span, exactly: bool) -> None:
    (low, high), start, end = span, axis.reset_start, axis.reset_end
    fits = start is not None and start <= low and high <= end
    if exactly or not fits or high - low < _LEAST_FILLED * (end - start):
        room = 0 if exactly else _ROOM * (high - low)
        set_range(axis, (low - room, high + room), home=True)
