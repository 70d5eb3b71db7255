"""What one queue covers: the events of one variable, or those of a whole station."""

from collections.abc import Collection, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers
from seavet.review.states import SETTLED
from seavet.review.station import Selection, Station
from seavet.review.vetting import Review

NO_ROWS: Integers = np.empty(0, dtype=np.int64)


class Scope:
    """One variable. An event goes by its index in `queue`."""

    def __init__(self, review: Review) -> None:
        self.review = review
        self.reviews: Mapping[str, Review] = {review.observations.variable: review}

    @cached_property
    def queue(self) -> pd.DataFrame:
        """The events in the order of review. `reason` is the one given, or else suggested."""
        queue = self._events()
        reasons = queue["suggested_reason"].to_numpy(object, na_value="", copy=True)
        for variable, review in self.reviews.items():
            given = np.array([each.reason for each in review.standing.decisions] + [""], object)
            standing = review.standing.verdict[review.events.peak]
            own = np.flatnonzero((standing >= 0) & SETTLED[review.event_states])
            reasons[self._of_own(variable, own)] = given[standing[own]]
        return queue.assign(reason=reasons)

    @property
    def states(self) -> np.ndarray:
        return self.review.event_states

    @property
    def grouping(self) -> object:
        """The same object for as long as the events keep their indices."""
        return self.review.events

    def rows(self, event: int) -> dict[str, Integers]:
        """Its observations, the leading variable's first."""
        return {self.review.observations.variable: self.review.events.rows(event)}

    def rows_of(self, events: Integers) -> dict[str, Integers]:
        found = {}
        for variable, review in self.reviews.items():
            queued = np.flatnonzero(review.queued)
            found[variable] = queued[np.isin(self.events_at(variable, queued), events)]
        return {variable: rows for variable, rows in found.items() if len(rows)}

    def lead(self, event: int) -> tuple[Review, int]:
        """The review of the variable that speaks for the event, and its own index there."""
        return self.review, event

    def anchor(self, event: int) -> tuple[str, int]:
        """Its worst observation, which is the last to go as a threshold rises."""
        review, own = self.lead(event)
        return review.observations.variable, int(review.events.peak[own])

    def events_at(self, variable: str, rows: Integers) -> Integers:
        """The event of each row, or -1."""
        own = self.reviews[variable].events.of_row[rows]
        found = np.full(len(own), -1)
        found[own >= 0] = self._of_own(variable, own[own >= 0])
        return found

    def event_at(self, variable: str, row: int) -> int | None:
        event = (
            int(self.events_at(variable, np.array([row]))[0]) if variable in self.reviews else -1
        )
        return event if event >= 0 else None

    def touched(self, picked: Selection) -> set[int]:
        found = [np.unique(self.events_at(variable, rows)) for variable, rows in picked.items()]
        return {int(event) for events in found for event in events if event >= 0}

    def find(self, name: str) -> int | None:
        return self.review.find_event(name.partition("@")[0])

    def name(self, event: int) -> str:
        return self.review.events.ids[event]

    def reasons(self, event: int) -> list[str]:
        return self.review.evidence.suggestions.reasons(event)

    def interval(
        self, first: float, last: float, variables: Collection[str], like: Selection
    ) -> dict[str, Integers]:
        """The rows from one instant to another, at the stations that `like` touches, if any."""
        stations = {
            station
            for variable, rows in like.items()
            for station in self.reviews[variable].observations.table["station"].iloc[rows].unique()
        }
        found = {}
        for variable in variables:
            observations = self.reviews[variable].observations
            inside = (first <= observations.instants) & (observations.instants <= last)
            for station, rows in observations.station_slices.items():
                if stations and station not in stations:
                    inside[rows] = False
            found[variable] = np.flatnonzero(inside)
        return found

    def _events(self) -> pd.DataFrame:
        return self.review.queue

    def _of_own(self, variable: str, own: Integers) -> Integers:
        return own


class StationScope(Scope):
    """Every variable of a station, with what happened to several at once as one event."""

    def __init__(self, review: Review, station: Station) -> None:
        super().__init__(review)
        self.reviews, self._station = station.reviews, station

    @cached_property
    def states(self) -> np.ndarray:
        return self._station.queue["state"].to_numpy()

    @property
    def grouping(self) -> object:
        return self._station.events

    def rows(self, event: int) -> dict[str, Integers]:
        return self._station.rows(event)

    def lead(self, event: int) -> tuple[Review, int]:
        owner, own = self._station.events.parts(event)[0]
        return list(self.reviews.values())[owner], own

    def find(self, name: str) -> int | None:
        return self._station.find_event(name)

    def name(self, event: int) -> str:
        return self._station.events.frame["id"].iloc[event]

    def reasons(self, event: int) -> list[str]:
        return self._station.events.reasons(event)

    def _events(self) -> pd.DataFrame:
        return self._station.queue

    def _of_own(self, variable: str, own: Integers) -> Integers:
        return self._station.events.of_event[list(self.reviews).index(variable)][own]
