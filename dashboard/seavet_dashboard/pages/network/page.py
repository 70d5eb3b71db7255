"""Reviewing a station network with the spatial consistency test."""

import numpy as np

from seavet_dashboard.frame.page import ReviewPage
from seavet_dashboard.frame.session import Session
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.pages.network.focus import Focus
from seavet_dashboard.pages.network.hourglass import Hourglass
from seavet_dashboard.pages.network.profile import Profile
from seavet_dashboard.pages.network.ranking import Ranking
from seavet_dashboard.pages.network.station_map import NetworkMap
from seavet_dashboard.pages.network.time_slider import TimeBar
from seavet_dashboard.pages.series.page import SeriesPage
from seavet_dashboard.text.flags import flag_sentences

_NAME_COLUMNS = ("station_name", "name")


class NetworkPage(ReviewPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        focus = self._focus = Focus(session)
        stations = NetworkMap(session, focus)
        self.parts = [focus, *self.parts, stations]
        self.keys |= {"w": stations.stations.show_whole, "v": stations.next_colouring}
        self.key_help = {
            "w": "Show the whole network",
            "v": "Colour by value, score or state",
            "z": "Zoom to the hourglass's curves, or out again",
            "ArrowLeft ArrowRight": "Previous and next time",
            "r": "Next station that fails again and again",
        }
        plots = [across(stations.view, share=6)]
        if focus.has_circles:
            hourglass, profile = Hourglass(session, focus), Profile(session, focus)
            self.parts += [hourglass, profile]
            self.keys["z"] = hourglass.toggle_waist
            plots.append(across(hourglass.view, profile.view, share=5))
        if not focus.has_times:
            self.lay_out(down(*plots))
            return
        time, ranking = TimeBar(focus), Ranking(session, self.decider, focus)
        self.parts += [time, ranking]
        self.keys |= {
            "ArrowLeft": lambda: time.step(-1),
            "ArrowRight": lambda: time.step(1),
            "r": ranking.choose_next,
        }
        self.lay_out(down(time.view, *plots), [ranking.view])

    def explain(self, row: int) -> list[str]:
        """`row` is an event's worst value, and the plots may have moved on to another instant."""
        case = self._focus.case or self._focus.explain(row)
        when = "" if case.row == row else f"The plots show {self._focus.when}."
        sentences = [self._station(row), when, case.reason, *case.remarks]
        if not self._focus.has_circles:
            sentences += flag_sentences(self.session.review.findings, row)
        return [" ".join(filter(None, sentences))]

    def _station(self, row: int) -> str:
        """What the heading does not say: an event's has the station's id, a selection's nothing."""
        extras = self.session.review.observations.extras
        names = [extras[each].iloc[row] for each in extras if str(each).lower() in _NAME_COLUMNS]
        if self.session.event is None:
            names = [*self._focus.names(np.array([row])), *names]
        known = ", ".join(dict.fromkeys(name for name in names if isinstance(name, str)))
        return known and f"Station {known}."


def placed_page(session: Session) -> ReviewPage:
    """A plug-in may run on stations that have no position."""
    return (NetworkPage if session.review.observations.has_position else SeriesPage)(session)


PAGE = placed_page
