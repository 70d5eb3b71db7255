"""The buoy on a map, with the tracks of the storms that passed it."""

import numpy as np
import pandas as pd
from bokeh import events, models

from seavet.core.geodesy import KM_PER_DEGREE
from seavet.storms.lines import circle, track_segments
from seavet.storms.strength import STRENGTHS
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.plots.figures import Chart, key
from seavet_dashboard.frame.plots.linked import enclosed
from seavet_dashboard.frame.plots.maps import Map
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.text.html import row, tag
from seavet_dashboard.text.palette import GUIDE, SELECTION
from seavet_dashboard.text.wording import moment

# By strength class. A stronger storm is also drawn wider.
_COLOURS = np.array(
    [
        GUIDE,
        GUIDE,
        GUIDE,
        "#56b4e9",
        "#009e73",
        "#e6c100",
        "#e69f00",
        "#d55e00",
        "#b02a4e",
        "#8a1f9e",
    ]
)
_WIDTHS = np.array([1, 1, 1, 1.2, 1.8, 2.6, 3.2, 3.8, 4.4, 5])
_LEGEND = {3: "TD", 4: "TS", 5: "1", 6: "2", 7: "3", 8: "4", 9: "5"}
_DRAWN = ("x0", "y0", "x1", "y1", "name", "when", "strength", "colour", "width")
_CLICK_SHARE = 0.03  # of the map's height


class StormMap:
    """The selected events' storms stand out. A click on a track selects its events."""

    def __init__(self, session: Session, share: float = 1) -> None:
        self._session = session
        observations = session.review.observations
        self._station = next(s for s in observations.station_slices if observations.position(s))
        self._position = observations.position(self._station) or (0.0, 0.0)
        latitude, longitude = (np.array([each]) for each in self._position)
        self._map = Map(latitude, longitude, least=13)
        plot = self._map.plot
        self._all, self._chosen = (models.ColumnDataSource({n: [] for n in _DRAWN}) for _ in "ab")
        self._ring = models.ColumnDataSource({"x": [], "y": []})
        self._names = models.ColumnDataSource({"x": [], "y": [], "name": []})
        self._legs = pd.DataFrame(columns=["storm_id", *_DRAWN])
        self._radius: float | None = None
        self._shown: list[str] | None = None
        ends = ("x0", "y0", "x1", "y1")
        faint = plot.segment(*ends, source=self._all, color="colour", line_width=1.2, alpha=0.4)
        plot.segment(
            *ends,
            source=self._chosen,
            color="colour",
            line_width="width",
            line_cap="round",
            name="storm",
        )
        plot.line("x", "y", source=self._ring, color=GUIDE, line_dash="dashed")
        plot.scatter(
            self._map.longitudes(longitude), latitude, marker="hex", size=11, color=SELECTION,
            line_color="white",
        )  # fmt: skip
        plot.text(
            "x", "y", "name", source=self._names, text_color="#2f8fd0", text_font_size="13px",
            text_font_style="bold", text_align="right", x_offset=-8,
        )  # fmt: skip
        tips = [("storm", "@name"), ("time", "@when"), ("strength", "@strength")]
        plot.add_tools(models.HoverTool(renderers=[faint], tooltips=tips, visible=False, limit=1))
        plot.add_tools(models.LassoSelectTool(renderers=[], continuous=False))
        plot.on_event(events.Tap, guarded(self._click))
        plot.on_event(events.SelectionGeometry, guarded(self._enclose))
        if session.review.findings.tracks is None:
            self.view = Chart(
                "Map", "Give --tracks to see the storms that passed.", plot, share=share
            ).view
        else:
            legend = [
                tag("span", key(_COLOURS[c], text), title=STRENGTHS[c])
                for c, text in _LEGEND.items()
            ]
            reading = "Click a track for its events."
            self.view = Chart(
                "Storms", reading, plot, row(legend, style="gap:2px"), share=share
            ).view

    def refresh(self, change: Change) -> None:
        review = self._session.review
        tracks, passes = review.findings.tracks, review.findings.passes(self._station)
        if tracks is None or passes is None:
            return
        if self._radius != self._session.recipe.storm_radius_degrees:
            self._radius, self._shown = self._session.recipe.storm_radius_degrees, None
            legs = track_segments(tracks, passes["storm_id"], self._map.centre)
            self._legs = legs.assign(
                when=[moment(time) for time in legs["time"]],
                colour=_COLOURS[legs["strength_class"]],
                width=_WIDTHS[legs["strength_class"]],
            )
            self._all.data = _columns(self._legs)
            x, y = circle(*self._position, self._radius * KM_PER_DEGREE)
            self._ring.data = {"x": self._map.longitudes(x), "y": y}
        chosen = np.unique(review.events.of_row[self._session.selection])
        storms = (
            review.evidence.storms["storm_id"].iloc[chosen[chosen >= 0]].dropna().unique().tolist()
        )
        if storms != self._shown:
            self._shown = storms
            legs = self._legs[self._legs["storm_id"].isin(storms)]
            self._chosen.data = _columns(legs)
            # Each name goes on its track, a little way from the buoy.
            away = np.hypot(legs["x0"] - self._map.centre, legs["y0"] - self._position[0])
            spots = legs.loc[(away - 4).abs().sort_values().index].drop_duplicates("storm_id")
            self._names.data = {
                "x": spots["x0"].tolist(), "y": spots["y0"].tolist(), "name": spots["name"].tolist()
            }  # fmt: skip

    def _click(self, event: events.Tap) -> None:
        x0, y0, x1, y1 = (self._legs[name].to_numpy(float) for name in ("x0", "y0", "x1", "y1"))
        along = (event.x - x0) * (x1 - x0) + (event.y - y0) * (y1 - y0)
        share = np.clip(along / np.maximum((x1 - x0) ** 2 + (y1 - y0) ** 2, 1e-12), 0, 1)
        distance = np.hypot(x0 + share * (x1 - x0) - event.x, y0 + share * (y1 - y0) - event.y)
        y_range = self._map.plot.y_range
        if len(distance) and distance.min() < _CLICK_SHARE * (y_range.end - y_range.start):
            self._select_storms([self._legs["storm_id"].iloc[int(distance.argmin())]])

    def _enclose(self, event: events.SelectionGeometry) -> None:
        inside = enclosed(event, self._legs["x0"].to_numpy(float), self._legs["y0"].to_numpy(float))
        if inside is not None and len(inside):
            self._select_storms(self._legs["storm_id"].iloc[inside].unique().tolist())

    def _select_storms(self, storms: list[str]) -> None:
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


def _columns(legs: pd.DataFrame) -> dict[str, list[object]]:
    return {name: legs[name].tolist() for name in _DRAWN}
