"""The fit behind the Extremes page: it follows the settings and the review, off the event loop."""

from collections.abc import Callable, Mapping
from enum import Flag, auto
from typing import Any

import pandas as pd

from seavet import extremes
from seavet.core.errors import InputError
from seavet.core.observations import Observations
from seavet.core.progress import Progress
from seavet.methods.extremes.comparators import Comparison
from seavet.methods.extremes.design import DesignSettings
from seavet.methods.extremes.thresholds import Aggregate
from seavet.results.design_values import DesignValues, ThresholdScan, design_values
from seavet.results.writers import write_table
from seavet.review.vetting import Review
from seavet_dashboard.frame.feedback import explain
from seavet_dashboard.frame.session import Session
from seavet_dashboard.text.options import in_page_words
from seavet_dashboard.views.extremes import AVERAGED, Others, Pictures

OTHER_METHODS = extremes.COMPARATORS | {AVERAGED: "Averaged over thresholds"}
_FIT, _DETAIL = "extremes fit", "extremes detail"


class News(Flag):
    SETTINGS = auto()
    FIT = auto()
    PEAKS = auto()
    THRESHOLDS = auto()
    OTHERS = auto()
    CHECKS = auto()
    BASIS = auto()


class Study:
    """The fit comes first. The slower results follow once the settings have come to rest.

    Each result is None until it is there. `heard` is told of every arrival. `checked` and `tabled`
    are the last designs whose checks and basis were worked out: they stay until the next are.
    """

    def __init__(
        self,
        session: Session,
        source: Callable[[], Observations | Review],
        settings: DesignSettings,
        defaults: DesignSettings,
        save: Callable[[DesignSettings], None],
    ) -> None:
        self._session, self._jobs, self._source, self._save = session, session.jobs, source, save
        self.settings, self.defaults = settings, defaults
        self.heard: Callable[[News], None] = lambda news: None
        self.fit: Pictures | None = None
        self.checked: DesignValues | None = None
        self.tabled: DesignValues | None = None
        self.error = ""
        self.peaks: pd.DataFrame | None = None
        self.thresholds: ThresholdScan | None = None
        self.others: dict[str, Comparison | Aggregate | str] = {}  # text says why there is none
        self.compared: set[str] = set()
        self._wanted: News | None = None
        self._outdated = False

    @property
    def shown_others(self) -> Others:
        found = {method: self.others.get(method, "") for method in self.compared}
        return {method: each for method, each in found.items() if not isinstance(each, str)}

    def change(self, values: Mapping[str, Any], final: bool = True) -> None:
        self.adopt(self.settings.changed(values), final)

    def adopt(self, settings: DesignSettings, final: bool = True) -> None:
        """Settings that are not final are this tab's preview, while a slider is dragged."""
        if settings != self.settings:
            self.settings = settings
            self.heard(News.SETTINGS)
            self.refit()
        if final:
            self._save(settings)

    def refit(self) -> None:
        # A fit under way is left to finish: replacing it would show nothing during a drag.
        self._outdated = _FIT in self._jobs.running
        if self._outdated:
            return
        self._jobs.drop(keep=lambda name: not name.startswith(_DETAIL))
        source, settings = self._source(), self.settings
        self._jobs.run(
            _FIT,
            "Fitting the extremes",
            lambda _: Pictures.of(design_values(source, settings)),
            self._arrive,
            lambda error: self._arrive(None, explain(error)),
        )

    def compare(self, method: str, wanted: bool) -> None:
        if method in OTHER_METHODS:
            (self.compared.add if wanted else self.compared.discard)(method)
            self._add_details()
            self.heard(News.OTHERS)

    def want(self, detail: News | None) -> None:
        """THRESHOLDS and BASIS are worked out only while they are shown."""
        self._wanted = detail
        self._add_details()

    def download_basis(self) -> None:
        if self.fit is None:
            raise InputError("There is no fit yet.")
        design = self.fit.design
        self._session.download(
            f"{design.observations.name}-design-basis.csv",
            lambda path, _: write_table(design.basis.frame(), path),
        )

    def _arrive(self, fit: Pictures | None, error: str = "") -> None:
        self.fit, self.error = fit, error
        self.peaks, self.thresholds, self.others = None, None, {}
        if fit is None:
            self.checked = self.tabled = None
        if self._outdated:
            self.refit()
        self._add_details()
        self.heard(News.FIT | News.OTHERS)

    def _add_details(self) -> None:
        if self.fit is None or _FIT in self._jobs.running:
            return
        design = self.fit.design
        if self.checked is not design:
            self._run(
                "Checking the fit", lambda _: design.checks, lambda _: self._show_checks(design)
            )
        if self.peaks is None:
            self._run("Weighing the peaks", lambda _: design.peaks, self._show_peaks)
        scans = self._wanted == News.THRESHOLDS and design.vetted.threshold is not None
        if scans and self.thresholds is None:
            self._run("Trying other thresholds", lambda _: design.threshold_scan, self._show_scan)
        if self._wanted == News.BASIS and self.tabled is not design:
            self._run(
                "Making the tables", lambda _: design.basis, lambda _: self._show_basis(design)
            )
        for method in self.compared - set(self.others):
            self._compare(design, method)

    def _compare(self, design: DesignValues, method: str) -> None:
        widest = design.settings.probabilities[-1:]

        def work(progress: Progress) -> Comparison | Aggregate | str:
            try:
                if method == AVERAGED:
                    return design.aggregate(None, widest)
                return design.compare(method, widest, progress)
            except InputError as error:
                return in_page_words(str(error))

        def show(found: Comparison | Aggregate | str) -> None:
            self.others[method] = found
            self.heard(News.OTHERS)

        self._run(OTHER_METHODS[method], work, show)

    def _run(self, label: str, work: Callable[[Progress], Any], done: Callable[..., None]) -> None:
        if f"{_DETAIL} {label}" not in self._jobs.running:
            self._jobs.run(f"{_DETAIL} {label}", label, work, done)

    def _show_peaks(self, peaks: pd.DataFrame) -> None:
        self.peaks = peaks
        self.heard(News.PEAKS)

    def _show_scan(self, scan: ThresholdScan) -> None:
        self.thresholds = scan
        self.heard(News.THRESHOLDS)

    def _show_checks(self, design: DesignValues) -> None:
        self.checked = design
        self.heard(News.CHECKS)

    def _show_basis(self, design: DesignValues) -> None:
        self.tabled = design
        self.heard(News.BASIS)
