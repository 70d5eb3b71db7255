"""Reviewing a station network with the spatial consistency test."""

import numpy as np

from seavet.detectors.network.sct import explain
from seavet_dashboard.frame.page import ReviewPage
from seavet_dashboard.frame.session import Session
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.pages.network.focus import Focus
from seavet_dashboard.pages.network.hourglass import Hourglass
from seavet_dashboard.pages.network.profile import Profile
from seavet_dashboard.pages.network.ranking import Ranking
from seavet_dashboard.pages.network.station_map import NetworkMap
from seavet_dashboard.pages.network.time_slider import TimeBar

_NAME_COLUMNS = ("station_name", "name")


class NetworkPage(ReviewPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        focus = self._focus = Focus(session)
        stations = NetworkMap(session, focus)
        hourglass, profile = Hourglass(session, focus), Profile(session, focus)
        self.parts = [focus, *self.parts, stations, hourglass, profile]
        self.keys |= {
            "w": stations.stations.show_whole,
            "v": stations.next_colouring,
            "z": hourglass.toggle_waist,
        }
        self.key_help = {
            "w": "Show the whole network",
            "v": "Colour by value, score or state",
            "z": "Zoom to the hourglass's curves, or out again",
            "ArrowLeft ArrowRight": "Previous and next time",
            "r": "Next station that fails again and again",
        }
        upper = across(stations.view, share=6)
        lower = across(hourglass.view, profile.view, share=5)
        if not focus.has_times:
            self.lay_out(down(upper, lower))
            return
        time, ranking = TimeBar(focus), Ranking(session, self.decider, focus)
        self.parts += [time, ranking]
        self.keys |= {
            "ArrowLeft": lambda: time.step(-1),
            "ArrowRight": lambda: time.step(1),
            "r": ranking.choose_next,
        }
        self.lay_out(down(time.view, upper, lower), [ranking.view])

    def explain(self, row: int) -> list[str]:
        """`row` is an event's worst value, and the plots may have moved on to another instant."""
        case = self._focus.case or explain(self.session.review.findings.main, row)
        when = "" if case.row == row else f"The plots show {self._focus.when}."
        sentences = [self._station(row), when, case.reason, *case.remarks]
        return [" ".join(filter(None, sentences))]

    def _station(self, row: int) -> str:
        """What the heading does not say: an event's has the station's id, a selection's nothing."""
        extras = self.session.review.observations.extras
        names = [extras[each].iloc[row] for each in extras if str(each).lower() in _NAME_COLUMNS]
        if self.session.event is None:
            names = [*self._focus.names(np.array([row])), *names]
        known = ", ".join(dict.fromkeys(name for name in names if isinstance(name, str)))
        return known and f"Station {known}."


PAGE = NetworkPage
