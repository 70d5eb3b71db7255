"""Stations at one instant, in any plot of the network page."""

from bokeh import events
from bokeh.plotting import figure

from seavet.core.arrays import Floats
from seavet_dashboard.frame.plots.linked import LinkedPoints
from seavet_dashboard.frame.session import Session
from seavet_dashboard.pages.network.focus import Focus


class NetworkPoints(LinkedPoints):
    """Picking a flag chooses its event, without a jump to that event's worst instant."""

    def __init__(self, session: Session, focus: Focus, plot: figure, x: Floats, y: Floats) -> None:
        self.focus = focus
        super().__init__(session, plot, x, y, pin=False)

    def _click(self, event: events.Tap) -> None:
        with self.focus.holding_time():
            super()._click(event)

    def _enclose(self, event: events.SelectionGeometry) -> None:
        with self.focus.holding_time():
            super()._enclose(event)
