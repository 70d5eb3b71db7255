"""Tuning one detector: what the analyst has chosen, and what has been worked out from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from seavet.core.errors import CancelledError
from seavet.core.parameters import Parameters
from seavet.core.progress import Progress, silent
from seavet.detectors.detection import Detection
from seavet.results import tuning
from seavet.results.tuning.summary import Tuning, recommended
from seavet_dashboard.frame.feedback import explain
from seavet_dashboard.frame.session import Session
from seavet_dashboard.pages.tuning.choices import PLANTED, Choices


@dataclass(frozen=True, eq=False)
class Preview:
    """Settings that are tried, and not yet in force."""

    detection: Detection
    change: tuning.Change


@dataclass(eq=False)
class Bench:
    """It outlasts a visit to another page, so that reviewing an event costs no new sweep."""

    choices: Choices = field(default_factory=Choices)
    log: tuple[str, pd.DataFrame] | None = None  # the uploaded intervals, with their file's name
    swept: tuning.Sweep | None = None
    planted: tuple[Detection, tuning.PlantedTuning] | None = None  # and what the search began from
    replaced: Parameters | None = None  # by the last change that was applied


class Tuner:
    """Calls `changed` whenever there is something new to draw."""

    def __init__(self, session: Session, changed: Callable[[], None]) -> None:
        self.session, self._changed = session, changed
        self.method = str(session.page_state.get("tuning method"))
        if self.method not in session.recipe.detectors:
            self.method = session.recipe.method
        self.bench = self._bench()
        self.tuned: Tuning | None = None
        self.tuned_from = self.detection.parameters
        self.preview: Preview | None = None
        self.problem = ""  # why there is no result
        self._by_hand = False  # whether the preview is the analyst's own

    @property
    def detection(self) -> Detection:
        detections = self.session.review.findings.detections
        return next(each for each in detections if each.detector.name == self.method)

    @property
    def swept(self) -> tuning.Sweep | None:
        """The sweep of the settings in force, once there is one."""
        swept, gap_hours = self.bench.swept, self.session.recipe.gap_hours
        fits = swept and _same(swept.detection, self.detection) and swept.gap_hours == gap_hours
        return swept if fits else None

    def is_running(self, job: str) -> bool:
        return job in self.session.jobs.running

    def start_over(self) -> None:
        """The settings in force have changed."""
        self._drop("preview", "plant", "sweep")
        self.preview, self._by_hand = None, False
        if self.swept is None:
            self.sweep()
        self.weigh()

    def sweep(self) -> None:
        detection, earlier, recipe = self.detection, self.bench.swept, self.session.recipe

        def work(progress: Progress) -> tuning.Sweep:
            return tuning.sweep(
                detection, gap_hours=recipe.gap_hours, earlier=earlier, progress=progress
            )

        def done(swept: tuning.Sweep) -> None:
            self.bench.swept = swept
            self.weigh()

        self._run("sweep", "Counting flags at each threshold", work, done)

    def choose(self, name: str, text: str) -> None:
        """A planting was made under the old choices, so only another source leaves it standing."""
        self.bench.choices = self.bench.choices.changed(name, text)
        if name != "source":
            self.bench.planted = None
        self._drop("plant")
        self._by_hand = False
        self.weigh()

    def weigh(self) -> None:
        """Show the result for the chosen evidence. Labels need no rerun, so they follow at once."""
        bench, review, swept = self.bench, self.session.review, self.swept
        choices, log = bench.choices, bench.log
        self._drop("labels")

        def work(progress: Progress) -> Tuning | None:
            assert swept is not None
            labels = choices.labels(review, log)
            if labels is None:
                return None
            return tuning.tune_to_labels(
                swept, labels, miss_cost=choices.miss_cost, by=choices.by, split=choices.split
            )

        if choices.source != PLANTED and swept is not None:
            self._run("labels", "Scoring the labels", work, self._show, self._refuse)
            return
        if choices.source == PLANTED and bench.planted:
            start, tuned = bench.planted
            now = self.detection
            applied = now.observations is start.observations and now.parameters == tuned.parameters
            if applied or _same(start, now):
                self._show(tuned, start.parameters)
                return
        self._show(None)

    def plant(self) -> None:
        detection, review, choices = self.detection, self.session.review, self.bench.choices

        def work(progress: Progress) -> tuning.PlantedTuning:
            return tuning.tune_by_planting(
                detection, choices.kind, choices.size, count=choices.count, length=choices.length,
                known_bad=tuning.labels_from_review(review).bad, trust_flags=choices.trust_flags,
                search=choices.search, miss_cost=choices.miss_cost, by=choices.by,
                progress=progress,
            )  # fmt: skip

        def done(tuned: tuning.PlantedTuning) -> None:
            self.bench.planted, self._by_hand = (detection, tuned), False
            self.weigh()

        self.problem = ""
        self._run("plant", "Searching", work, done, self._refuse)

    def try_threshold(self, value: float | str) -> None:
        """Other parameters that are being tried stay as they are."""
        tried = self.preview.detection if self.preview else self.detection
        self.try_out(tried.parameters.changed({tried.detector.threshold: value}))

    def try_out(self, parameters: Parameters, by_hand: bool = True) -> None:
        now, gap_hours = self.detection, self.session.recipe.gap_hours
        tried = self.preview.detection if self.preview else now
        nearest = tried if now.needs_refit(parameters) else now
        self._by_hand = by_hand
        self._drop("preview")

        def work(progress: Progress) -> Preview | None:
            if parameters == now.parameters:
                return None
            after = nearest.with_parameters(parameters, progress)
            return Preview(after, tuning.compare(now, after, gap_hours))

        def done(preview: Preview | None) -> None:
            self.preview = preview
            self._changed()

        if nearest.needs_refit(parameters):
            self._run("preview", "Trying the settings", work, done)
        else:
            done(work(silent))

    def apply(self) -> None:
        if self.preview is not None and not self.is_running("preview"):
            self._put_in_force(self.preview.detection.parameters)

    def put_back(self) -> None:
        if self.bench.replaced is not None:
            self._put_in_force(self.bench.replaced)

    def _put_in_force(self, parameters: Parameters) -> None:
        self.bench.replaced = self.detection.parameters
        self.session.apply(self.session.recipe.with_parameters(self.method, parameters))

    def _show(self, tuned: Tuning | None, start: Parameters | None = None) -> None:
        now = self.detection.parameters
        self.tuned, self.tuned_from, self.problem = tuned, start or now, ""
        if self._by_hand:
            self._changed()
        else:
            self.try_out(recommended(tuned, now) if tuned else now, by_hand=False)

    def _refuse(self, error: Exception) -> None:
        self._show(None)
        self.problem = explain(error)
        self._changed()

    def _run(
        self,
        name: str,
        label: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        refuse: Callable[[Exception], None] | None = None,
    ) -> None:
        def failed(error: Exception) -> None:
            if not isinstance(error, CancelledError):
                (refuse or self.session.feedback.fail)(error)
            self._changed()

        self.session.jobs.run(name, label, work, done, failed)
        self._changed()

    def _drop(self, *jobs: str) -> None:
        self.session.jobs.drop(keep=lambda job: job not in jobs)
        self.session.feedback.changed()

    def _bench(self) -> Bench:
        """Only the latest is kept, since it holds on to the data."""
        state, place = self.session.page_state, (self.detection.observations.name, self.method)
        bench = state.get("tuning")
        if not isinstance(bench, Bench) or state.get("tuning place") != place:
            bench = Bench(Choices.suiting(self.session.review))
            state.update({"tuning": bench, "tuning place": place})
        return bench


def _same(one: Detection, other: Detection) -> bool:
    return one.observations is other.observations and one.parameters == other.parameters
