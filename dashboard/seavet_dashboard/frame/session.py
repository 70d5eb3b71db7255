"""One tab's place in the workspace: its dataset and settings, and what others do to them."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from bokeh.document import Document

from seavet.core.errors import CancelledError, InputError, WorkspaceError
from seavet.core.progress import Progress, silent
from seavet.detectors.recipe import Recipe
from seavet.review.findings import Findings
from seavet.review.station import Station
from seavet.review.vetting import Review
from seavet.workspace import Dataset, Workspace
from seavet.workspace.catalogue import by_station
from seavet_dashboard.frame import rights, sight
from seavet_dashboard.frame.cursor import Change, Cursor
from seavet_dashboard.frame.feedback import Feedback
from seavet_dashboard.frame.jobs import Jobs
from seavet_dashboard.frame.queue_filter import QueueFilter
from seavet_dashboard.frame.scope import NO_ROWS
from seavet_dashboard.server.downloads import Downloads

__all__ = ["NO_ROWS", "Change", "Session"]


class Session(Cursor):
    """Pages read this and call its methods; the app passes each `Change` to the open page."""

    def __init__(
        self, workspace: Workspace, reviewer: str, document: Document, downloads: Downloads
    ) -> None:
        super().__init__()
        self.workspace, self.reviewer, self._downloads = workspace, reviewer, downloads
        self.may_change = rights.may_change(document)
        self.feedback = Feedback()
        self.jobs = Jobs(document, self.feedback)
        self.log = workspace.journal.read()
        self.datasets = workspace.datasets()
        self.dataset: Dataset | None = None
        self.page_name = "home"
        self.page_state: dict[str, object] = {}  # what a page keeps between visits, by its name
        self._openings = 0
        self._news = ""  # what someone else last did to this dataset
        # The app sets these, and `changed`.
        self.go: Callable[..., None] = lambda page, dataset=None, event=None: None
        self.order_browser: Callable[..., None] = lambda order, value="": None

    @property
    def recipe(self) -> Recipe:
        return self.review.findings.recipe

    @property
    def basis(self) -> tuple[object, ...]:
        """A page that was built on another basis is of no further use."""
        return self._openings, self.has_review and self.recipe.method

    @property
    def group(self) -> list[Dataset]:
        """The datasets of the current one's station."""
        return _group_of(self.dataset, self.datasets)

    def is_open(self, name: str) -> bool:
        return self.has_review and self.review.observations.name == name

    def check_may_change(self) -> None:
        rights.check_may_change()

    def check_seen(self) -> None:
        """Refuse, unless what is selected is what the browser had painted when it sent this."""
        self.check_may_change()
        self.catch_up()
        news, self._news = self._news, ""
        if not sight.was_painted(self.sight) or "open" in self.jobs.running:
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
        """Load a dataset with the rest of its station, and stand on the first open event."""
        workspace, before = self.workspace, self.station
        dataset = workspace.dataset(name)
        group = _group_of(dataset, workspace.datasets())

        def load(progress: Progress) -> tuple[Review, Station | None]:
            station = workspace.station(dataset.name, progress, before) if len(group) > 1 else None
            review = station.reviews[dataset.variable] if station else None
            review = review or workspace.review(dataset.name, progress)
            _ = (station or review).queue  # worked out here, off the event loop
            return review, station

        def loaded(found: tuple[Review, Station | None]) -> None:
            other = self.dataset is None or self.dataset.id != dataset.id
            self.dataset, self.whole = dataset, True
            self._take(*found)
            if self.review.log is not self.log:
                self.log = workspace.journal.read()
                self._take_in(self.review.findings)
            self._openings += 1
            if other:
                self.filter = QueueFilter.opening_on(self.scope.queue)
            self._stand_on(self.next_open_event())
            with suppress(WorkspaceError):  # a read-only workspace can still be looked at
                if workspace.setting(self._bookmark) != dataset.name:
                    workspace.save_setting(self._bookmark, dataset.name)
            then()

        def failed(error: Exception) -> None:
            self.changed(Change.CATALOGUE)  # the menu goes back to the dataset that is open
            if not isinstance(error, CancelledError):
                self.feedback.fail(error)

        self.jobs.drop(keep=lambda job: job not in ("settings", "open"))
        ready = [(each, workspace.loaded(each)) for each in group]
        if all(found is not None and not found.needs_refit(each.recipe) for each, found in ready):
            loaded(load(silent))
        else:
            self.jobs.run("open", f"Opening {dataset.name}", load, loaded, failed)

    def point_at(self, name: str | None) -> None:
        """Make a dataset the current one, without loading it."""
        self.dataset = None if name is None else self.workspace.dataset(name)
        self._scope, self.station, self.whole = None, None, False
        self.filter = QueueFilter()
        self._stand_on(None)
        self._openings += 1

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
                except Exception:  # so the preview must go too
                    self._show(self.workspace.findings(self.dataset.name), Change.FINDINGS)
                    raise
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
            if self.jobs.drop(keep=lambda job: job != "settings"):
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
            group, self.datasets = self.group, datasets
            if self.dataset is not None:
                self._follow_dataset(self.dataset, group)
            self.changed(Change.CATALOGUE)

    def download(
        self,
        file_name: str,
        write: Callable[[Path, Progress], object],
        then: Callable[[], None] = lambda: None,
    ) -> None:
        """Write a file in the background, and hand it to the browser."""

        def prepare(progress: Progress) -> str:
            return self._downloads.offer(file_name, lambda path: write(path, progress))

        def hand_over(address: str) -> None:
            self.order_browser("download", address)
            then()

        self.jobs.run(f"download {file_name}", f"Writing {file_name}", prepare, hand_over)

    def _follow_dataset(self, old: Dataset, group: list[Dataset]) -> None:
        """Settings and data belong to the workspace, so another reviewer's change shows here."""
        new = next((each for each in self.datasets if each.id == old.id), None)
        if new is None:
            self._lose_dataset(old)
            return
        self.dataset = new
        if not self.has_review:
            return

        def marks(datasets: list[Dataset]) -> dict[int, object]:
            return {e.id: (e.version, e.id != new.id and e.recipe_text) for e in datasets}

        if marks(self.group) != marks([old, *(each for each in group if each.id != old.id)]):
            latest = max(self.group, key=lambda each: each.run)
            self._tell_news(f"{latest.changed_by} changed {latest.name}.")
            self._reopen(new.name)
        elif new.run != old.run and new.recipe != self.recipe:
            self._tell_news(f"{new.changed_by} changed the settings of {new.name}.")
            self.apply(new.recipe, save=False)

    def _reopen(self, name: str) -> None:
        event = self.event_name

        def resume() -> None:
            self.go(None, None, event if event and self.scope.find(event) is not None else None)

        self.open(name, resume)

    def _lose_dataset(self, old: Dataset) -> None:
        """It has been merged into another, or removed."""
        was_open = self.has_review
        heir: str | None
        try:
            heir, fate = self.workspace.dataset(old.name).name, "merged into another dataset"
        except InputError:
            heir, fate = next((each.name for each in self.datasets), None), "removed"
        if was_open:
            self._tell_news(f"{old.name} has been {fate}.")
        if was_open and heir is not None:
            self.open(heir, lambda: self.go(None))
        else:
            self.point_at(heir)
            if was_open:
                self.go(None)

    def _tell_news(self, news: str) -> None:
        self._news = f"{news} "
        self.feedback.say(news, "lasting")

    def _take_in(self, findings: Findings) -> None:
        """These findings of the open dataset, under the log as it now is."""
        station = self.station
        if station is None:
            self._take(Review.of(findings, self.log, self.review), None)
            return
        if findings is not self.review.findings:
            station = station.with_findings(findings)
        if station.lead.log is not self.log:
            station = station.with_log(self.log)
        self._take(station.reviews[findings.observations.variable], station)

    def _show(
        self, findings: Findings, change: Change, choose: Callable[[], int | None] | None = None
    ) -> None:
        old = self.scope
        self._take_in(findings)
        if choose is not None:
            self._stand_on(choose())
            change |= Change.SELECTION | Change.EVENT
        else:
            change |= self._follow_event(old)
        if findings.recipe.method != old.review.findings.recipe.method:
            self.go(None)  # another detector may have another page
        else:
            self.changed(change)


def _group_of(dataset: Dataset | None, datasets: list[Dataset]) -> list[Dataset]:
    groups = by_station(datasets).values()
    return next((each for each in groups if dataset and dataset.id in [e.id for e in each]), [])
