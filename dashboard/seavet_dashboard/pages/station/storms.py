"""The storms that passed a station: a list to go by, and the map with those in view."""

import numpy as np
import pandas as pd

from seavet.core.times import DAY_MS
from seavet_dashboard.frame.plots.storm_map import StormMap
from seavet_dashboard.frame.plots.timeline import in_context
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.station.window import Window
from seavet_dashboard.text.html import field, select
from seavet_dashboard.text.wording import moment
from seavet_dashboard.views.traces import pass_spans

_MOST_IN_BOLD = 3
_CLOSE_UP = 20 * DAY_MS


class StormGuide:
    def __init__(self, session: Session, window: Window) -> None:
        self._session, self._window = session, window
        self.view = View(actions={"storm": lambda place: self.go(int(place)) if place else None})

    @property
    def passes(self) -> pd.DataFrame | None:
        return self._window.station.lead.findings.passes(self._window.site)

    def in_view(self) -> list[int]:
        """The places of the passes in view, unless they are too many to tell apart."""
        (enters, leaves), (left, right) = pass_spans(self.passes), self._window.span
        found = np.flatnonzero((enters <= right) & (leaves >= left))
        return found.tolist() if len(found) <= _MOST_IN_BOLD else []

    def refresh(self, change: Change) -> None:
        passes = self.passes
        if passes is None or passes.empty:
            self.view.show()
            return
        ends = passes["name"], passes["time"], passes["distance_km"]
        names = {
            str(place): f"{name}, {moment(time)[:10]}, {km:.0f} km"
            for place, (name, time, km) in enumerate(zip(*ends, strict=True))
        }
        shown, (left, right) = self.in_view(), self._window.span
        chosen = str(shown[0]) if len(shown) == 1 and right - left < _CLOSE_UP else ""
        choice = select("storm", {"": "Go to a storm…"} | names, chosen, data_key=chosen)
        self.view.show(field("Storms that passed", choice))

    def go_near(self, instant: float, within: float) -> bool:
        enters, leaves = pass_spans(self.passes)
        away = np.maximum(enters - instant, instant - leaves)
        if near := bool((away <= within).any()):
            self.go(int(away.argmin()))
        return near

    def go(self, place: int) -> None:
        """Show a pass with the variables that a storm drives, on its first event if it has one."""
        session, window, passes = self._session, self._window, self.passes
        assert passes is not None
        queue = session.scope.queue
        tied = (queue["storm_id"] == passes["storm_id"].iloc[place]) & (
            queue["station"] == window.site
        )
        session.choose_event(int(tied.idxmax()) if tied.any() else None)
        first, last = (float(ends[place]) for ends in pass_spans(passes))
        driven = [
            each.name
            for each in window.sensors
            if each.observations.traits.storm_sign and each.observations.traits.companion
        ]
        window.show(in_context(first, last, window.step, window.whole), [*session.picked, *driven])


class StationMap(StormMap):
    """The storms in view stand out, and a click on a track goes to its pass."""

    def __init__(self, session: Session, guide: StormGuide) -> None:
        self._guide = guide
        super().__init__(session, reading="Click a track to go there.")
        self.plot.toolbar_location = None
        self.plot.axis.major_label_text_font_size = "10px"

    def chosen_storms(self) -> list[str]:
        passes = self._guide.passes
        return [] if passes is None else passes["storm_id"].iloc[self._guide.in_view()].tolist()

    def select_storms(self, storms: list[str]) -> None:
        passes = self._guide.passes
        if passes is not None and (own := passes["storm_id"].isin(storms).to_numpy()).any():
            self._guide.go(int(own.argmax()))
