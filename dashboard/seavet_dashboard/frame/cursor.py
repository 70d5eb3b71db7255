"""Where a reviewer stands in the queue: on an event, an interval or points picked in a plot."""

from collections.abc import Callable, Collection
from enum import Flag, auto

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers
from seavet.core.errors import InputError
from seavet.detectors.events import find_observation, slug
from seavet.review.states import AWAITING
from seavet.review.station import Station
from seavet.review.vetting import Review
from seavet_dashboard.frame import sight
from seavet_dashboard.frame.queue_filter import QueueFilter
from seavet_dashboard.frame.scope import NO_ROWS, Scope, StationScope

_STRIDES = 50  # a key moves the end of a long interval by this share of its length


class Change(Flag):
    FINDINGS = auto()  # flags or scores: another threshold, parameter or second detector
    DECISIONS = auto()  # the log has grown
    SELECTION = auto()  # other rows are selected
    EVENT = auto()  # the selection is a newly chosen event, or a place to zoom to
    QUEUE = auto()  # the queue's filter, order or scope
    CATALOGUE = auto()  # the workspace's datasets or their summaries
    REVIEW = FINDINGS | DECISIONS
    ALL = FINDINGS | DECISIONS | SELECTION | EVENT | QUEUE | CATALOGUE


class Cursor:
    """`review` is that of the open dataset, and `station` holds its siblings too, if it has any.

    While `whole` is true the queue is the station's, and `event` is an index into that.
    """

    def __init__(self) -> None:
        self.station: Station | None = None
        self.whole = False
        self.filter = QueueFilter()
        self.event: int | None = None  # None while what is picked is not one event
        self.picked: dict[str, Integers] = {}  # by variable: what the next decision is about
        self.interval: tuple[int, int] | None = None  # if that is all between two instants
        self.changed: Callable[[Change], None] = lambda change: None
        self._scope: Scope | None = None
        self._stride = 0

    @property
    def has_review(self) -> bool:
        return self._scope is not None

    @property
    def scope(self) -> Scope:
        """A page that declares its `needs` can count on one."""
        assert self._scope is not None
        return self._scope

    @property
    def review(self) -> Review:
        return self.scope.review

    @property
    def selection(self) -> Integers:
        """What is picked of the open dataset."""
        variable = self.review.observations.variable if self.has_review else ""
        return self.picked.get(variable, NO_ROWS)

    @selection.setter
    def selection(self, rows: Integers) -> None:
        self.picked = {self.review.observations.variable: rows} if len(rows) else {}
        self.interval = None

    @property
    def span(self) -> tuple[int, int] | None:
        """The first and last instant of what is picked."""
        reviews = self.scope.reviews
        instants = [reviews[name].observations.instants[rows] for name, rows in self.picked.items()]
        if self.interval is not None or not any(map(len, instants)):
            return self.interval
        return int(np.concatenate(instants).min()), int(np.concatenate(instants).max())

    @property
    def shown(self) -> pd.DataFrame:
        """The queue, filtered and sorted."""
        return self.filter.events(self.scope.queue)

    @property
    def event_name(self) -> str | None:
        return None if self.event is None else self.scope.name(self.event)

    @property
    def sight(self) -> str:
        """The digest of what a decision would now be about."""
        return sight.digest(self.scope.reviews, self.picked) if self.has_review else ""

    def take_whole(self, whole: bool) -> bool:
        """Queue the whole station, or the open dataset alone. Returns whether that is a change."""
        whole = whole and self.station is not None
        if whole == self.whole or not self.has_review:
            return False
        picked, span, was_event = self.picked, self.interval, self.event is not None
        self.whole, self.filter.kind = whole, "all"
        self._take(self.review, self.station)
        own = {name: rows for name, rows in picked.items() if name in self.scope.reviews}
        if own and not was_event:
            self.event, self.picked, self.interval = None, own, span
        else:
            self._stand_on(min(self.scope.touched(own), default=self.next_open_event()))
        return True

    def choose_named(self, name: str) -> None:
        """Stand on the event of a link, or on its first observation if that is flagged no more."""
        moment, _, wanted = name.partition("@")
        named = [each for each in self.scope.reviews if slug(each) == wanted]
        review = self.scope.reviews[named[0]] if named else self.review
        row = find_observation(review.observations, moment)
        if row is None:
            raise InputError(f"{review.observations.name} has no event '{name}'.")
        if self.scope.event_at(review.observations.variable, row) not in self.shown.index:
            self.filter = QueueFilter()
        self.select(np.array([row]), True, review.observations.variable)

    def choose_event(self, index: int | None) -> None:
        self._stand_on(index)
        self.changed(Change.SELECTION | Change.EVENT)

    def select(self, rows: Integers, zoom: bool = False, variable: str | None = None) -> None:
        """Select observations by their position in the table. A single flag chooses its event."""
        variable = variable or self.review.observations.variable
        if len(rows) == 1 and (event := self.scope.event_at(variable, rows[0])) is not None:
            self.choose_event(event)
        else:
            self.event, self.interval = None, None
            self.picked = {variable: np.unique(rows)} if len(rows) else {}
            self.changed(Change.SELECTION | Change.EVENT if zoom else Change.SELECTION)

    def pick(
        self, first: float, last: float, variables: Collection[str], site: str | None = None
    ) -> None:
        """Pick every value of these variables from one instant to another.

        Of a network, that is at `site`, or else at the stations of what is picked already.
        """
        self._stride = 0
        if site is not None:
            slices = {
                name: self.scope.reviews[name].observations.station_slices for name in variables
            }
            self.picked = {name: np.array([own[site].start]) for name, own in slices.items()}
        self._pick(round(min(first, last)), round(max(first, last)), variables)

    def nudge(self, end: int, by: int) -> None:
        """Move the start (`end` 0) or the end (1) of what is picked by a few of its time steps."""
        if (span := self.span) is None:
            raise InputError("Choose an event, or select an interval in a plot, first.")
        if self.interval is None or not self._stride:
            step = max(self.scope.reviews[name].observations.step or 1 for name in self._variables)
            self._stride = int(step * max(1, (span[1] - span[0]) // (step * _STRIDES)))
        ends = list(span)
        ends[end] += by * self._stride
        if ends[0] <= ends[1]:
            self._pick(ends[0], ends[1], self._variables)

    def go_to(self, instant: float, variable: str, within: float, site: str) -> bool:
        """Choose the variable's event nearest to an instant, if one is that near."""
        review = self.scope.reviews[variable]
        own = review.observations.station_slices[site]
        rows = own.start + np.flatnonzero(review.queued[own])
        away = np.abs(review.observations.instants[rows] - instant)
        if len(rows) and away.min() <= within:
            self.select(rows[[away.argmin()]], True, variable)
        return bool(len(rows) and away.min() <= within)

    def step(self, by: int) -> None:
        """Move through the queue as it is shown."""
        shown = self.shown.index
        if len(shown):
            here = self.event
            if here is None:  # go on from the event that was widened or trimmed
                here = min(self.scope.touched(self.picked), default=None) if self.interval else None
            place = shown.get_loc(here) + by if here in shown else 0
            self.choose_event(int(shown[np.clip(place, 0, len(shown) - 1)]))

    def next_open_event(self) -> int | None:
        """The first open event of the queue as shown, or else its first of any kind."""
        shown = self.shown.index.to_numpy()
        waiting = shown[AWAITING[self.scope.states[shown]]]
        return next((int(each[0]) for each in (waiting, shown) if len(each)), None)

    @property
    def _variables(self) -> list[str]:
        return list(self.picked) or [self.review.observations.variable]

    def _pick(self, first: int, last: int, variables: Collection[str]) -> None:
        self.picked = self.scope.interval(first, last, variables, self.picked)
        self.event, self.interval = None, (first, last)
        self.changed(Change.SELECTION)

    def _take(self, review: Review, station: Station | None) -> None:
        self.station = station
        self.whole = self.whole and station is not None
        self._scope = StationScope(review, station) if station and self.whole else Scope(review)

    def _follow_event(self, old: Scope) -> Change:
        """Stay on the event when the events have been found anew, or go on if it has gone."""
        if self.scope.grouping is old.grouping or (self.event is None and self.picked):
            return Change(0)
        index = None if self.event is None else self.scope.event_at(*old.anchor(self.event))
        self._stand_on(self.next_open_event() if index is None else index)
        return Change.SELECTION | Change.EVENT if index is None else Change.SELECTION

    def _stand_on(self, index: int | None) -> None:
        self.event, self.interval = index, None
        self.picked = {} if index is None else self.scope.rows(index)
