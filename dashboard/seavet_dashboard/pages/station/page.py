"""Reviewing every variable of a station in one queue."""

from seavet_dashboard.frame.session import Session
from seavet_dashboard.frame.station_page import StationFrame
from seavet_dashboard.frame.widgets.view import View


class StationPage(StationFrame):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.lay_out_station(View())


PAGE = StationPage
