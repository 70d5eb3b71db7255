"""The four charts of a station's climate."""

from seavet.core.observations import Observations
from seavet.methods.series.climate import Climate
from seavet_dashboard.frame.plots.canvas import legend
from seavet_dashboard.frame.plots.figures import Chart, rendered
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.views.climate import cycle, distribution, months

_MIDDLE_HALF = "A bar holds the middle half of the values."


class ClimateCharts:
    def __init__(self, observations: Observations) -> None:
        self._label, self._unit = observations.label, observations.unit
        self._charts = monthly, year, day, spread = (
            Chart("Months", "A bar is one standard deviation each way.", None),
            Chart("Yearly cycle", _MIDDLE_HALF, None),
            Chart("Daily cycle", _MIDDLE_HALF, None),
            Chart("Distribution", "Bars are the values above calm.", None),
        )
        self.view = down(monthly.view, across(year.view, day.view), spread.view)

    def show(self, climate: Climate, station: str, zone: str) -> None:
        label = self._label
        drawings = (
            months(climate, station, label),
            cycle(climate.annual_cycle, "month", station, ("month", label)),
            cycle(climate.daily_cycle, "hour", station, (f"hour ({zone})", label)),
            distribution(climate, station, label, self._unit),
        )
        for chart, drawing in zip(self._charts, drawings, strict=True):
            chart.replace(rendered(drawing.view()))
            chart.caption(legend(drawing.layers))
        self._charts[1].view.visible = not climate.annual_cycle.empty
        self._charts[2].view.visible = not climate.daily_cycle.empty
