"""Reviewing a whole station."""

from seavet_dashboard.frame.page import Part
from seavet_dashboard.frame.parts import Later
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.station_page import StationFrame
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.station.headings import LaneChart
from seavet_dashboard.pages.station.overview import Overview
from seavet_dashboard.pages.station.storms import StationMap, StormGuide
from seavet_dashboard.pages.station.window import Window
from seavet_dashboard.text.flags import flag_sentences
from seavet_dashboard.text.html import field, select

_MAP_PIXELS = 280, 230
_ZOOM = 2.5


class StationPage(StationFrame):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        window = self._window = Window(session)
        window.moved = self._redraw
        storms, lanes = StormGuide(session, window), LaneChart(session, window)
        overview = Overview(session, window, storms)
        lesser: list[Part] = [overview]
        self._sites = View(actions={"site": window.visit})
        upper, height = across(overview.view), overview.height
        if len(window.sites) == 1 and session.review.observations.has_position:
            chart = StationMap(session, storms)
            chart.view.styles |= {"flex": f"0 0 {_MAP_PIXELS[0]}px"}
            lesser.append(chart)
            upper.append(chart.view)
            height = max(height, _MAP_PIXELS[1])
        upper.styles |= {"flex": f"0 0 min({height}px, 36%)"}
        self._in_view: list[Part] = [lanes, storms, *lesser]
        self.parts = [window, *self.parts, lanes, storms, *map(Later, lesser)]
        self.keys |= {
            "w": window.show_whole,
            "z": window.show_picked,
            "p": lanes.gestures.toggle_panning,
            "ArrowLeft": lambda: window.slide(-0.5),
            "ArrowRight": lambda: window.slide(0.5),
            "-": lambda: window.zoom(_ZOOM),
            **dict.fromkeys("+=", lambda: window.zoom(1 / _ZOOM)),
        }
        self.key_help |= {
            "z": "Back to the event or the interval",
            "p": "Make a drag move the time axis, or pick an interval again",
            "ArrowLeft ArrowRight": "Look earlier and later",
            "+ -": "Zoom in and out",
        }
        controls = [self._sites] * (len(window.sites) > 1)
        controls += [storms.view] * (window.station.lead.findings.tracks is not None)
        self.lay_out_station(down(upper, lanes.view), [*controls, lanes.choices])

    def refresh(self, change: Change) -> None:
        super().refresh(change)
        sites = self._window.sites
        if len(sites) > 1:
            choice = select("site", dict(zip(sites, sites, strict=True)), self._window.site)
            self._sites.show(field("Station", choice))

    def explain(self, row: int) -> list[str]:
        """`row` is of the variable that leads what is picked."""
        leading = self._window.station.reviews[next(iter(self.session.picked))]
        return flag_sentences(leading.findings, row)

    def _redraw(self) -> None:
        for part in self._in_view:
            part.refresh(Change(0))


PAGE = StationPage
