"""One tab's place in the workspace: its dataset, its review and what is selected."""

from collections.abc import Callable
from contextlib import suppress
from enum import Flag, auto
from pathlib import Path

import numpy as np
from bokeh.document import Document

from seavet.core.arrays import Integers
from seavet.core.errors import CancelledError, InputError, WorkspaceError
from seavet.core.progress import Progress
from seavet.detectors.events import find_observation
from seavet.detectors.recipe import Recipe
from seavet.review.findings import Findings
from seavet.review.states import AWAITING
from seavet.review.vetting import Review
from seavet.workspace import Dataset, Workspace
from seavet_dashboard.frame import rights, sight
from seavet_dashboard.frame.feedback import Feedback
from seavet_dashboard.frame.jobs import Jobs
from seavet_dashboard.frame.queue_filter import QueueFilter
from seavet_dashboard.server.downloads import Downloads

NO_ROWS: Integers = np.empty(0, dtype=np.int64)


class Change(Flag):
    FINDINGS = auto()  # flags or scores: another threshold, parameter or second detector
    DECISIONS = auto()  # the log has grown
    SELECTION = auto()  # other rows are selected
    EVENT = auto()  # the selection is a newly chosen event, or a place to zoom to
    QUEUE = auto()  # the queue's filter, order or scope
    CATALOGUE = auto()  # the workspace's datasets or their summaries
    REVIEW = FINDINGS | DECISIONS
    ALL = FINDINGS | DECISIONS | SELECTION | EVENT | QUEUE | CATALOGUE


class Session:
    """Pages read this and call its methods; the app passes each `Change` to the open page."""

    def __init__(
        self, workspace: Workspace, reviewer: str, document: Document, downloads: Downloads
    ) -> None:
        self.workspace, self.reviewer, self._downloads = workspace, reviewer, downloads
        self.may_change = rights.may_change(document)
        self.feedback = Feedback()
        self.jobs = Jobs(document, self.feedback)
        self.log = workspace.journal.read()
        self.datasets = workspace.datasets()
        self.dataset: Dataset | None = None
        self._review: Review | None = None
        self.filter = QueueFilter()
        self.selection = NO_ROWS  # the current event's rows, or those picked in a plot
        self.event: int | None = None  # None while the selection is not one event
        self.page_state: dict[str, object] = {}  # what a page keeps between visits, by its name
        self._openings = 0
        self._news = ""  # what someone else last did to this dataset
        # The app sets these.
        self.changed: Callable[[Change], None] = lambda change: None
        self.go: Callable[..., None] = lambda page, dataset=None, event=None: None
        self.order_browser: Callable[..., None] = lambda order, value="": None

    @property
    def has_review(self) -> bool:
        return self._review is not None

    @property
    def review(self) -> Review:
        """The open dataset. A page that declares its `needs` can count on one."""
        assert self._review is not None
        return self._review

    @property
    def recipe(self) -> Recipe:
        return self.review.findings.recipe

    @property
    def basis(self) -> tuple[object, ...]:
        """A page that was built on another basis is of no further use."""
        return self._openings, self.has_review and self.recipe.method

    @property
    def event_name(self) -> str | None:
        return None if self.event is None else self.review.events.ids[self.event]

    @property
    def sight(self) -> str:
        """The digest of what a decision would now be about."""
        return sight.digest(self.review, self.selection) if self.has_review else ""

    def is_open(self, name: str) -> bool:
        return self.has_review and self.review.observations.name == name

    def check_may_change(self) -> None:
        rights.check_may_change()

    def check_seen(self) -> None:
        """Refuse, unless what is selected is what the browser had painted when it sent this."""
        self.check_may_change()
        self.catch_up()
        news, self._news = self._news, ""
        if not sight.was_painted(self.sight):
            raise InputError(
                f"Nothing was saved: what you saw had changed when your decision arrived. {news}"
                "Look at what is shown now, and decide again.",
                code="unseen",
            )

    @property
    def _bookmark(self) -> str:
        return f"dataset of {self.reviewer}"

    def last_dataset(self) -> str | None:
        """Where this reviewer stopped."""
        return self.workspace.setting(self._bookmark)

    def open(self, name: str, then: Callable[[], None]) -> None:
        """Load a dataset, and stand on its first open event."""

        def loaded(findings: Findings) -> None:
            if self.dataset is None or self.dataset.name != name:
                self.filter = QueueFilter()
            self.dataset = self.workspace.dataset(name)
            self._review = Review.of(findings, self.log)
            self._openings += 1
            self._stand_on(self.next_open_event())
            with suppress(WorkspaceError):  # a read-only workspace can still be looked at
                if self.workspace.setting(self._bookmark) != name:
                    self.workspace.save_setting(self._bookmark, name)
            then()

        def load(progress: Progress) -> Findings:
            return self.workspace.findings(name, progress)

        def failed(error: Exception) -> None:
            self.changed(Change.CATALOGUE)  # the menu goes back to the dataset that is open
            if not isinstance(error, CancelledError):
                self.feedback.fail(error)

        self.jobs.drop(keep=lambda job: job != "settings")
        dataset = self.workspace.dataset(name)
        ready = self.workspace.loaded(dataset)
        if ready is not None and not ready.needs_refit(dataset.recipe):
            loaded(self.workspace.findings(name))
        else:
            self.jobs.run("open", f"Opening {name}", load, loaded, failed)

    def point_at(self, name: str) -> None:
        """Make a dataset the current one, without loading it."""
        self.dataset, self._review = self.workspace.dataset(name), None
        self.filter, self.event, self.selection = QueueFilter(), None, NO_ROWS
        self._openings += 1

    def choose_named(self, name: str) -> None:
        """Stand on the event of a link, or on its first observation if that is flagged no more."""
        row = find_observation(self.review.observations, name)
        if row is None:
            self.feedback.say(f"{self.review.observations.name} has no event '{name}'.", "error")
        else:
            if self.review.events.of_row[row] not in self.filter.events(self.review).index:
                self.filter = QueueFilter()
            self.select(np.array([row]), zoom=True)

    def choose_event(self, index: int | None) -> None:
        self._stand_on(index)
        self.changed(Change.SELECTION | Change.EVENT)

    def select(self, rows: Integers, zoom: bool = False) -> None:
        """Select observations by their position in the table. A single flag chooses its event."""
        events = self.review.events
        if len(rows) == 1 and events.of_row[rows[0]] >= 0:
            self.choose_event(int(events.of_row[rows[0]]))
        else:
            self.event, self.selection = None, np.unique(rows)
            self.changed(Change.SELECTION | Change.EVENT if zoom else Change.SELECTION)

    def step(self, by: int) -> None:
        """Move through the queue as it is shown."""
        shown = self.filter.events(self.review).index
        if len(shown):
            place = shown.get_loc(self.event) + by if self.event in shown else 0
            self.choose_event(int(shown[np.clip(place, 0, len(shown) - 1)]))

    def next_open_event(self, among: Integers | None = None) -> int | None:
        """The first open event of `among` (the queue as shown), or else its first of any kind."""
        if among is None:
            among = self.filter.events(self.review).index.to_numpy()
        waiting = among[AWAITING[self.review.event_states[among]]]
        return next((int(each[0]) for each in (waiting, among) if len(each)), None)

    def apply(self, recipe: Recipe, save: bool = True) -> None:
        """Change the settings: at once if no refit is needed, otherwise in the background.

        Unsaved settings are this tab's preview while a slider is dragged.
        """
        findings = self.review.findings
        if not self.may_change and self.dataset and recipe != self.dataset.recipe:
            self.changed(Change.FINDINGS)
            self.check_may_change()

        def adopt(fresh: Findings) -> None:
            if save and self.dataset and recipe.to_toml() != self.dataset.recipe_text:
                try:
                    self.workspace.save_settings(fresh, self.reviewer)
                except Exception:
                    self.changed(Change.FINDINGS)
                    raise
                self.datasets = self.workspace.datasets()
                self.dataset = self.workspace.dataset(self.dataset.name)
            if fresh.recipe != self.recipe:
                self._show(fresh, Change.FINDINGS)

        def refused(error: Exception) -> None:
            self.changed(Change.FINDINGS)  # the controls go back to what is in force
            if not isinstance(error, CancelledError):
                self.feedback.fail(error)

        def refit(progress: Progress) -> Findings:
            return findings.with_recipe(recipe, progress)

        if findings.needs_refit(recipe):
            self.jobs.run("settings", "Running the detector", refit, adopt, refused)
        else:
            self.jobs.drop(keep=lambda job: job != "settings")
            self.feedback.changed()
            adopt(findings if recipe == findings.recipe else findings.with_recipe(recipe))

    def catch_up(self, choose: Callable[[], int | None] | None = None) -> None:
        """Take in what has been written since, here or by anyone else.

        `choose` names the event to stand on afterwards, so that the page is drawn only once.
        """
        log, datasets = self.workspace.journal.read(), self.workspace.datasets()
        if log is not self.log:
            self.log = log
            if self.has_review:
                self._show(self.review.findings, Change.DECISIONS, choose)
            else:
                self.changed(Change.DECISIONS)
        if datasets is not self.datasets:
            self.datasets = datasets
            self._follow_dataset()
            self.changed(Change.CATALOGUE)

    def download(self, file_name: str, write: Callable[[Path, Progress], object]) -> None:
        """Write a file in the background, and hand it to the browser."""

        def prepare(progress: Progress) -> str:
            return self._downloads.offer(file_name, lambda path: write(path, progress))

        def hand_over(address: str) -> None:
            self.order_browser("download", address)

        self.jobs.run(f"download {file_name}", f"Writing {file_name}", prepare, hand_over)

    def _follow_dataset(self) -> None:
        """Settings and data belong to the workspace, so another reviewer's change shows here."""
        old = self.dataset
        new = next((each for each in self.datasets if old and each.name == old.name), None)
        if old is None or new is None or new.run == old.run:
            return
        self.dataset = new
        if not self.has_review:
            return
        if new.files != old.files:
            self._tell_news(f"{new.changed_by} imported {new.name} again.")
            self.open(new.name, lambda: self.go(None))
        elif new.recipe != self.recipe:
            self._tell_news(f"{new.changed_by} changed the settings of {new.name}.")
            self.apply(new.recipe, save=False)

    def _tell_news(self, news: str) -> None:
        self._news = f"{news} "
        self.feedback.say(news, "lasting")

    def _show(
        self, findings: Findings, change: Change, choose: Callable[[], int | None] | None = None
    ) -> None:
        old = self.review
        self._review = Review.of(findings, self.log, old)
        if choose is not None:
            self._stand_on(choose())
            change |= Change.SELECTION | Change.EVENT
        elif self.review.events is not old.events and (
            self.event is not None or not len(self.selection)
        ):
            # An event's worst observation is the last to go as the threshold rises.
            peak = [] if self.event is None else [old.events.peak[self.event]]
            index = next((int(each) for each in self.review.events.of_row[peak] if each >= 0), None)
            self._stand_on(self.next_open_event() if index is None else index)
            change |= Change.SELECTION | Change.EVENT if index is None else Change.SELECTION
        if findings.recipe.method != old.findings.recipe.method:
            self.go(None)  # another detector may have another page
        else:
            self.changed(change)

    def _stand_on(self, index: int | None) -> None:
        self.event = index
        self.selection = NO_ROWS if index is None else self.review.events.rows(index)
