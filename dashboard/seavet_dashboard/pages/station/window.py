"""What the station page has in view: the site, the stretch of time and the lanes."""

from collections.abc import Callable

import numpy as np

from seavet.review.station import Station
from seavet_dashboard.frame.plots.timeline import in_context
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.views.lanes import Lane, Sensor, lanes_of, whole_span
from seavet_dashboard.views.layers import Span
from seavet_dashboard.views.records import step_of

_USUAL_LANES = 4
_MOST_LANES = 7
_FEWEST_STEPS = 6  # in view


class Window:
    """`moved` is called when it has changed of itself, and not through the session."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.moved: Callable[[], None] = lambda: None
        reviews = self.station.reviews.values()
        self.sites = sorted({site for each in reviews for site in each.observations.station_slices})
        self.hidden: set[str] = set()  # sensors that the reviewer has switched off
        self._chosen: dict[str, bool] = {}  # and lanes switched on or off, by their first sensor
        self._bearing: list[str] = []
        self._enter(self.sites[0])

    @property
    def station(self) -> Station:
        assert self._session.station is not None
        return self._session.station

    @property
    def shown(self) -> list[Lane]:
        """Lanes that bear on the event, or that the reviewer chose; then the most telling."""
        need = {name: place for place, name in reversed(list(enumerate(self._bearing)))}

        def rank(lane: Lane) -> tuple[int, int]:
            traits = lane.sensors[0].observations.traits
            if self._chosen.get(lane.names[0]):
                return 0, 0
            if places := [need[name] for name in lane.names if name in need]:
                return 1, min(places)
            driven = traits.storm_sign and traits.companion  # waves are judged by wind and pressure
            return 2, self.lanes[0].sensors[0].observations.traits.sea_state and not driven

        def offered(lane: Lane) -> bool:
            return self._chosen.get(lane.names[0], lane.vetted or lane.names[0] in need)

        ranked = sorted(filter(offered, self.lanes), key=rank)
        asked, bearing = (sum(rank(lane)[0] <= level for lane in ranked) for level in (0, 1))
        # No other lane takes the place of one that is switched off, or makes way for one.
        usual = _USUAL_LANES + sum(1 if on else -1 for on in self._chosen.values())
        kept = ranked[: max(usual, min(bearing, _MOST_LANES), asked, 1)]
        return [lane for lane in self.lanes if lane in kept] or self.lanes[:1]

    @property
    def sensors(self) -> list[Sensor]:
        """Those that are vetted, lane by lane."""
        return [sensor for lane in self.lanes if lane.vetted for sensor in lane.sensors]

    def refresh(self, change: Change) -> None:
        session = self._session
        if change & Change.EVENT and session.picked and (span := session.span) is not None:
            name, rows = next(iter(session.picked.items()))
            stations = self.station.reviews[name].observations.table["station"]
            if len(rows) and stations.iloc[rows[0]] != self.site:
                self._enter(stations.iloc[rows[0]])
            self.span = in_context(*span, self.step, self.whole)
            self._bearing = (
                [*session.picked] if session.event is None else self._witnesses(session.event)
            )
            self._bring_up(*session.picked)
        elif change & Change.SELECTION:
            in_view = {name for lane in self.shown for name in lane.names}
            self._bring_up(*session.picked)
            if not in_view >= session.picked.keys():
                self._bearing = [*session.picked, *self._bearing]
            if session.interval is not None:
                self._keep_in_view(*session.interval)

    def show(self, span: Span, bearing: list[str] | None = None) -> None:
        """Move to a stretch of time, within the record; and perhaps to other variables."""
        self._place(span)
        if bearing is not None:
            self._bearing = bearing
            self._bring_up(*bearing)
        self.moved()

    def show_whole(self) -> None:
        self.show(self.whole)

    def show_picked(self) -> None:
        if (span := self._session.span) is not None:
            self.show(in_context(*span, self.step, self.whole))

    def slide(self, share: float) -> None:
        left, right = self.span
        self.show((left + share * (right - left), right + share * (right - left)))

    def zoom(self, factor: float) -> None:
        middle, reach = sum(self.span) / 2, factor * (self.span[1] - self.span[0]) / 2
        self.show((middle - reach, middle + reach))

    def visit(self, site: str) -> None:
        if site in self.sites:
            span = self.span
            self._enter(site)
            self._place(span)
            self._session.select(np.empty(0, dtype=np.int64))

    def toggle_lane(self, lane: Lane) -> None:
        key, wanted = lane.names[0], lane not in self.shown
        if self._chosen.pop(key, None) is None or (lane in self.shown) != wanted:
            self._chosen[key] = wanted
        self.moved()

    def toggle_sensor(self, name: str) -> None:
        self.hidden ^= {name}
        self.moved()

    def _witnesses(self, event: int) -> list[str]:
        review, own = self._session.scope.lead(event)
        biased = review.observations.variable if review.evidence.long[own] else None
        bias = [lane.names[0] for lane in self.lanes if lane.bias_of == biased]
        return [*bias, *self.station.events.bearing(event)]

    def _enter(self, site: str) -> None:
        self.site, self.lanes = site, lanes_of(self.station, site)
        self.span = self.whole = whole_span(self.lanes)
        self.step: float = step_of(self.lanes[0].sensors[0].observations)

    def _bring_up(self, *names: str) -> None:
        """Nothing is decided out of sight."""
        self.hidden -= set(names)
        for lane in self.lanes:
            if self._chosen.get(lane.names[0]) is False and set(names) & set(lane.names):
                del self._chosen[lane.names[0]]

    def _keep_in_view(self, first: float, last: float) -> None:
        """An end that the keys have moved just past the edge takes the edge along."""
        left, right = self.span
        margin = 0.1 * (right - left)
        if left - margin < first < left:
            self._place((first - margin, right))
        elif right < last < right + margin:
            self._place((left, last + margin))

    def _place(self, span: Span) -> None:
        start, end = self.whole
        width = min(max(span[1] - span[0], _FEWEST_STEPS * self.step), end - start)
        left = min(max(sum(span) / 2 - width / 2, start), end - width)
        self.span = left, left + width
