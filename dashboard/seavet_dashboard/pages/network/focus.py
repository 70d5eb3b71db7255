"""The station and the instant that the network page shows."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from seavet.core.arrays import Integers
from seavet.detectors.network.sct import NetworkTest, explain
from seavet.methods.spatial import Explanation
from seavet_dashboard.frame.session import NO_ROWS, Change, Session
from seavet_dashboard.text.wording import moment


class Focus:
    """Follows the selection: one observation, its explanation, and the others of its instant.

    `redrawn` says whether the latest change brought another explanation or instant, and
    `travelled` whether it brought another station.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        observations = self._observations = session.review.observations
        self.instants = np.unique(observations.instants) if observations.has_time else NO_ROWS
        self.step = 0  # the place of the shown instant among `instants`
        self.case: Explanation | None = None
        self.redrawn = self.travelled = False
        self.rows = self._rows_now()
        self._station: int | None = None
        self._holding = False

    @property
    def has_times(self) -> bool:
        return len(self.instants) > 1

    @property
    def when(self) -> str:
        return moment(np.datetime64(int(self.instants[self.step]), "ms"))

    @property
    def has_circles(self) -> bool:
        """Whether the result says in which circle each value was tested."""
        return self._session.review.findings.main.result.offers(NetworkTest) is not None

    def explain(self, row: int) -> Explanation:
        if self.has_circles:
            return explain(self._session.review.findings.main, row)
        return Explanation(row, "untested", "", np.nan, np.nan)

    def names(self, rows: Integers) -> list[str]:
        return self._observations.table["station"].array[rows].tolist()

    def refresh(self, change: Change) -> None:
        self.redrawn = self.travelled = False
        if not change & (Change.SELECTION | Change.FINDINGS):
            return
        row, shown = self._chosen_row(change), None if self.case is None else self.case.row
        self.redrawn = row != shown or row is None or bool(change & Change.FINDINGS)
        if not self.redrawn:
            return
        self.case = None if row is None else self.explain(row)
        if row is not None:
            station = int(self._observations.station_codes[row])
            self.travelled, self._station = station != self._station, station
            if self.has_times:
                self.step = int(np.searchsorted(self.instants, self._observations.instants[row]))
        self.rows = self._rows_now()

    def go_to(self, step: int) -> None:
        """Show another instant, and choose the same station there if it has a row."""
        self.step = int(np.clip(step, 0, len(self.instants) - 1))
        rows = self._rows_now()
        with self.holding_time():
            self._session.select(rows[self._observations.station_codes[rows] == self._station])

    @contextmanager
    def holding_time(self) -> Iterator[None]:
        """A flag that is picked meanwhile chooses its event, but the page keeps its instant."""
        self._holding = True
        try:
            yield
        finally:
            self._holding = False

    def _rows_now(self) -> Integers:
        if not self.has_times:
            return np.arange(len(self._observations))
        return np.flatnonzero(self._observations.instants == self.instants[self.step])

    def _chosen_row(self, change: Change) -> int | None:
        session = self._session
        review, rows = session.review, session.selection
        if session.event is not None:
            # An event opens at its worst, unless the reviewer came to it at this very instant.
            here = np.intersect1d(rows, self._rows_now(), assume_unique=True)
            stays = self._holding or not change & Change.EVENT
            return int(here[0] if stays and len(here) else review.events.peak[session.event])
        if not len(rows):
            return None
        # Several of the neighbours on show are best compared in the circle that they share.
        if len(rows) > 1 and self.case and np.isin(rows, self.case.neighbours["row"]).all():
            return self.case.row
        score = np.nan_to_num(np.abs(review.findings.main.result.score[rows]), nan=-1.0)
        return int(rows[np.lexsort((-score, ~review.queued[rows]))[0]])
