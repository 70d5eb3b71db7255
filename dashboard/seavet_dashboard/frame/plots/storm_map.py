"""The buoy on a map, with the tracks of the storms that passed it."""

import numpy as np
from bokeh import events, models

from seavet.storms.strength import STRENGTHS
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.plots.figures import Chart, key
from seavet_dashboard.frame.plots.linked import enclosed
from seavet_dashboard.frame.plots.maps import Map
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.text.html import row, tag
from seavet_dashboard.views.maps import (
    STORM_REACH,
    STRENGTH_COLOURS,
    buoy_layers,
    passing_layer,
    storm_layers,
    storm_legs,
)

_LEGEND = {3: "TD", 4: "TS", 5: "1", 6: "2", 7: "3", 8: "4", 9: "5"}
_CLICK_SHARE = 0.03  # of the map's height


class StormMap:
    """The selected events' storms stand out. A click on a track selects its events."""

    def __init__(
        self, session: Session, share: float = 1, reading: str = "Click a track for its events."
    ) -> None:
        self._session = session
        observations = session.review.observations
        self._station = next(s for s in observations.station_slices if observations.position(s))
        self._position = observations.position(self._station) or (0.0, 0.0)
        latitude, longitude = (np.array([each]) for each in self._position)
        self._map = Map(latitude, longitude, least=STORM_REACH)
        self.plot = plot = self._map.plot
        self._radius: float | None = None
        self._shown: list[str] | None = None
        self._load()
        tips = [("storm", "@name"), ("time", "@when"), ("strength", "@strength")]
        self._map.canvas.add_tips(["passing"], tips)
        plot.add_tools(models.LassoSelectTool(renderers=[], continuous=False))
        plot.on_event(events.Tap, guarded(self._click))
        plot.on_event(events.SelectionGeometry, guarded(self._enclose))
        if session.review.findings.tracks is None:
            self.view = Chart(
                "Map", "Import a track file to see the storms.", plot, share=share
            ).view
        else:
            legend = [
                tag("span", key(STRENGTH_COLOURS[c], text), title=STRENGTHS[c])
                for c, text in _LEGEND.items()
            ]
            self.view = Chart(
                "Storms", reading, plot, row(legend, style="gap:2px"), share=share
            ).view

    def refresh(self, change: Change) -> None:
        if self._radius != self._session.recipe.storm_radius_degrees:
            self._load()
        storms = self.chosen_storms()
        if storms != self._shown:
            self._shown = storms
            self._map.canvas.draw(storm_layers(self._legs, storms, self._place))

    def chosen_storms(self) -> list[str]:
        review = self._session.review
        chosen = np.unique(review.events.of_row[self._session.selection])
        storms = review.evidence.storms["storm_id"].iloc[chosen[chosen >= 0]]
        return storms.dropna().unique().tolist()

    def _load(self) -> None:
        findings, centre = self._session.review.findings, self._map.centre
        self._radius, self._shown = findings.recipe.storm_radius_degrees, None
        self._legs = storm_legs(findings, self._station, centre)
        self._place = self._position[0], centre
        self._map.canvas.draw(
            [
                passing_layer(self._legs),
                *storm_layers(self._legs, [], self._place),
                *buoy_layers(
                    self._position, centre, None if findings.tracks is None else self._radius
                ),
            ]
        )

    def _click(self, event: events.Tap) -> None:
        x0, y0, x1, y1 = (self._legs[name].to_numpy(float) for name in ("x0", "y0", "x1", "y1"))
        along = (event.x - x0) * (x1 - x0) + (event.y - y0) * (y1 - y0)
        share = np.clip(along / np.maximum((x1 - x0) ** 2 + (y1 - y0) ** 2, 1e-12), 0, 1)
        distance = np.hypot(x0 + share * (x1 - x0) - event.x, y0 + share * (y1 - y0) - event.y)
        y_range = self._map.plot.y_range
        if len(distance) and distance.min() < _CLICK_SHARE * (y_range.end - y_range.start):
            self.select_storms([self._legs["storm_id"].iloc[int(distance.argmin())]])

    def _enclose(self, event: events.SelectionGeometry) -> None:
        inside = enclosed(event, self._legs["x0"].to_numpy(float), self._legs["y0"].to_numpy(float))
        if inside is not None and len(inside):
            self.select_storms(self._legs["storm_id"].iloc[inside].unique().tolist())

    def select_storms(self, storms: list[str]) -> None:
        """Select the storms' events; for storms with none, what was measured as they passed."""
        session = self._session
        review, passes = session.review, session.review.findings.passes(self._station)
        tied = np.flatnonzero(review.evidence.storms["storm_id"].isin(storms))
        if len(tied) == 1:
            session.choose_event(int(tied[0]))
        elif len(tied):
            session.select(np.flatnonzero(np.isin(review.events.of_row, tied)), zoom=True)
        elif passes is not None:
            times, during = review.observations.table["time"], False
            for each in passes[passes["storm_id"].isin(storms)].itertuples():
                during = during | times.between(each.enters, each.leaves).to_numpy()
            session.select(np.flatnonzero(during), zoom=True)
            session.feedback.say("Nothing was flagged during that pass.")
