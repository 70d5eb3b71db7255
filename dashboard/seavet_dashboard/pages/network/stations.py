"""The network at one instant, with the circles and neighbours that decided the chosen station."""

import numpy as np
from bokeh import events, models
from bokeh.palettes import Viridis256

from seavet.core.arrays import Floats, Integers
from seavet.methods.spatial import Explanation
from seavet.review.states import State
from seavet.storms.lines import circle
from seavet_dashboard.frame.plots.maps import Map
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.pages.network.focus import Focus
from seavet_dashboard.pages.network.points import NetworkPoints
from seavet_dashboard.text.palette import GUIDE, LOOKS, SELECTION

COLOURINGS = ("value", "score", "state")
_STATE_WORDS = [state.word for state in State]
_UNTESTED = (State.NOT_EVALUATED, State.MISSING)
_CROWD = 1500  # with more stations in view, those that would hide each other are drawn as one
_CELL_PIXELS = 3
_LEAST_DEGREES = 0.02
_OUTER_IN_VIEW = 1.7  # the zoom takes in the outer circle if that is at most this much wider


class Stations(NetworkPoints):
    """Only what is in view goes to the browser, so the size of the network hardly matters."""

    def __init__(self, session: Session, focus: Focus) -> None:
        self.colouring = COLOURINGS[0]
        observations = session.review.observations
        latitude, longitude = observations.column("latitude"), observations.column("longitude")
        placed = observations.placed
        self._longitude = np.where(placed, longitude, np.nan)
        self._map = Map(latitude[placed], longitude[placed], least=_LEAST_DEGREES)
        self._home_centre, self._placed = self._map.centre, placed
        plot = self._map.plot
        self._inner, self._outer = (models.ColumnDataSource({"x": [], "y": []}) for _ in "io")
        self._spokes = models.ColumnDataSource({"x0": [], "y0": [], "x": [], "y": []})
        plot.line("x", "y", source=self._inner, color=SELECTION, line_width=1.5, name="inner")
        plot.line("x", "y", source=self._outer, color=SELECTION, line_dash="dashed", name="outer")
        plot.segment(
            "x0", "y0", "x", "y", source=self._spokes, color=SELECTION, alpha=0.3, name="neighbours"
        )
        self._mapper = models.LinearColorMapper(palette=Viridis256, nan_color=GUIDE)
        self._dots = plot.scatter("x", "y", source=models.ColumnDataSource(), name="stations")
        self._dots.glyph.update(line_color=GUIDE, line_width=0.5)
        self._untested = {
            state: plot.scatter(
                "x", "y", source=models.ColumnDataSource(), marker=LOOKS[state].marker,
                color=LOOKS[state].colour, fill_alpha=0, line_width=1.2, name=state.word,
            )
            for state in _UNTESTED
        }  # fmt: skip
        self._bar = models.ColorBar(
            color_mapper=self._mapper, width=8, padding=5, background_fill_alpha=0
        )
        self._bar.ticker = models.BasicTicker(desired_num_ticks=4)
        plot.add_layout(self._bar, "right")
        super().__init__(session, focus, plot, np.full(len(latitude), np.nan), latitude)
        self.rings.glyph.size = 22
        self._flag_glyph = plot.select_one({"name": "flags"}).glyph
        words = models.CustomJSHover(args={"words": _STATE_WORDS}, code="return words[value]")
        tips = [("station", "@station"), ("value", "@value{0.[000]}"), ("score", "@score{0.0}")]
        plot.add_tools(
            models.HoverTool(
                renderers=[self._dots, *self._untested.values()],
                tooltips=[*tips, ("state", "@state{word}")],
                formatters={"@state": words},
                visible=False,
                limit=1,
            )
        )
        self._map.moved = self.redraw
        self._frame_whole()

    def refresh(self, change: Change) -> None:
        case = self.focus.case
        if self.focus.redrawn:
            if case is not None and self._placed[case.row] and self.focus.travelled:
                self._look_at(case)
            self.redraw()
        elif change & Change.DECISIONS:
            self.redraw()
        else:
            super().refresh(change)

    def show_whole(self) -> None:
        self._frame_whole()
        self.redraw()

    def _frame_whole(self) -> None:
        self._map.centre = self._home_centre
        self._map.look_at(self.y[self._placed], self._longitude[self._placed], _LEAST_DEGREES)

    def colour_by(self, colouring: str) -> None:
        self.colouring, plain = colouring, colouring == "state"
        mapped = {"field": colouring, "transform": self._mapper}
        self._dots.glyph.fill_color = LOOKS[State.PASSED].colour if plain else mapped
        self._bar.visible = not plain

    def draw_background(self) -> None:
        review, now = self.session.review, self.focus.rows
        self.x = np.full(len(self.y), np.nan)
        self.x[now] = self._map.longitudes(self._longitude[now])
        rows, count = self._in_view(now)
        size = 9 if count <= 200 else 7 if count <= 600 else 5 if count <= _CROWD else 3.5
        states = review.states[rows]
        for state, renderer in self._untested.items():
            renderer.data_source.data = self._columns(rows[states == state])
            renderer.glyph.size = size + 1
        tested = rows[~np.isin(states, _UNTESTED)]
        self._dots.data_source.data = self._columns(tested)
        self._dots.glyph.update(size=size, line_alpha=float(count <= _CROWD))
        # A flag is an outline round its station, unless there is no colour there to hide.
        plain = self.colouring == "state"
        self._flag_glyph.update(
            size=size + (3 if plain or count > _CROWD else 6), fill_alpha=0.9 * plain
        )
        self._flag_glyph.line_width = 2 if count <= _CROWD else 1.3
        self._scale_colours(tested)
        self._draw_circles(self.focus.case)

    def _in_view(self, rows: Integers) -> tuple[Integers, int]:
        """The rows to draw, worst on top, and how many stations they stand for."""
        review, (width, height) = self.session.review, self.pixels
        rows = rows[np.argsort(np.nan_to_num(np.abs(review.findings.main.result.score[rows])))]
        across, up = self._in_pixels(self.x[rows], self.y[rows])
        inside = (across >= 0) & (across <= width) & (up >= 0) & (up <= height)
        rows, across, up = rows[inside], across[inside], up[inside]
        if len(rows) <= _CROWD:
            return rows, len(rows)
        cells = (across // _CELL_PIXELS) * (height + 1) + up // _CELL_PIXELS
        cells = cells * len(State) + review.states[rows]
        last = len(rows) - 1 - np.unique(cells[::-1], return_index=True)[1]
        return rows[np.sort(last)], len(rows)

    def _columns(self, rows: Integers) -> dict[str, object]:
        review = self.session.review
        return {
            "x": self.x[rows],
            "y": self.y[rows],
            "station": self.focus.names(rows),
            "value": review.observations.values[rows],
            "score": np.abs(review.findings.main.result.score[rows]).astype(np.float32),
            "state": review.states[rows],
        }

    def _scale_colours(self, rows: Integers) -> None:
        """Values are scaled to the unflagged ones in view, so a gross error flattens nothing."""
        review = self.session.review
        low, high = 0.0, review.findings.main.result.cutoff
        if self.colouring == "value":
            values = review.observations.values[rows[~review.queued[rows]]]
            low, high = np.percentile(values, [1, 99]) if len(values) else (0.0, 1.0)
        self._mapper.update(low=float(low), high=float(high if high > low else low + 1))

    def _draw_circles(self, case: Explanation | None) -> None:
        if case is None or case.centre is None:
            for source in (self._inner, self._outer, self._spokes):
                source.data = {name: [] for name in source.data}
            return
        radii = ((self._inner, case.inner_radius_km), (self._outer, case.outer_radius_km))
        for source, radius in radii:
            source.data = dict(zip("xy", self._ring(case, radius), strict=True))
        rows = case.neighbours["row"].to_numpy()
        rows = rows[rows != case.row]
        start = np.full(len(rows), case.row)
        self._spokes.data = {
            "x0": self.x[start], "y0": self.y[start], "x": self.x[rows], "y": self.y[rows]
        }  # fmt: skip

    def _ring(self, case: Explanation, radius_km: float) -> tuple[Floats, Floats]:
        latitude, longitude = case.centre or (self.y[case.row], self._longitude[case.row])
        return circle(latitude, float(self._map.longitudes(np.array(longitude))), radius_km)

    def _look_at(self, case: Explanation) -> None:
        if not self.focus.has_circles:
            return
        reach = max([case.inner_radius_km, *case.neighbours["distance_km"]])
        if not case.hourglass or case.outer_radius_km <= _OUTER_IN_VIEW * reach:
            reach = case.outer_radius_km
        self._map.centre = self._home_centre
        x, y = self._ring(case, reach)
        if np.abs(x - self._home_centre).max() > 180:  # move the map's seam away from the circle
            self._map.centre = float(self._map.longitudes(self._longitude[case.row]))
        self._map.look_at(np.r_[y, self.y[case.row]], np.r_[x, self._longitude[case.row]], 0.001)

    def _reset(self, event: events.Reset) -> None:
        self.show_whole()
