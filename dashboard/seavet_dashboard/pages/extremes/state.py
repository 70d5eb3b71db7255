"""The fit behind the Extremes page: it follows the settings and the review, off the event loop."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any

import pandas as pd

from seavet import extremes
from seavet.core.errors import InputError
from seavet.core.observations import Observations
from seavet.core.progress import Progress
from seavet.methods.extremes.comparators import Comparison
from seavet.methods.extremes.curves import MeanExcess, ReturnCurve
from seavet.methods.extremes.design import DesignSettings
from seavet.methods.extremes.regions import Region
from seavet.methods.extremes.summaries import Interval
from seavet.methods.extremes.thresholds import Aggregate, ThresholdFit
from seavet.results.design_values import DesignValues, design_values
from seavet.review.vetting import Review
from seavet_dashboard.frame.feedback import explain
from seavet_dashboard.frame.session import Session
from seavet_dashboard.text.options import in_page_words

AVERAGED = "aggregate"
OTHER_METHODS = extremes.COMPARATORS | {AVERAGED: "Averaged over thresholds"}
_FIT, _DETAIL = "extremes fit", "extremes detail"
_SHORTEST_CURVE_YEARS = 200.0


class News(Flag):
    SETTINGS = auto()
    FIT = auto()
    PEAKS = auto()
    THRESHOLDS = auto()
    OTHERS = auto()


@dataclass(frozen=True, eq=False)
class Picture:
    """An analysis with what is drawn of it."""

    analysis: extremes.Analysis
    parameters: dict[str, Interval]
    regions: tuple[Region, ...]
    curve: ReturnCurve


@dataclass(frozen=True, eq=False)
class Fit:
    """`all_data` is `vetted` itself where the review leaves nothing out."""

    design: DesignValues
    vetted: Picture
    all_data: Picture | None


class Study:
    """The fit comes first. The slower results follow once the settings have come to rest.

    Each result is None until it is there. `heard` is told of every arrival.
    """

    def __init__(
        self,
        session: Session,
        source: Callable[[], Observations | Review],
        settings: DesignSettings,
        defaults: DesignSettings,
        save: Callable[[DesignSettings], None],
    ) -> None:
        self._jobs, self._source, self._save = session.jobs, source, save
        self.settings, self.defaults = settings, defaults
        self.heard: Callable[[News], None] = lambda news: None
        self.fit: Fit | None = None
        self.error = ""
        self.peaks: pd.DataFrame | None = None
        self.thresholds: tuple[tuple[ThresholdFit, ...], MeanExcess] | None = None
        self.others: dict[str, Comparison | Aggregate | str] = {}  # text says why there is none
        self.compared: set[str] = set()
        self._scans_thresholds = self._outdated = False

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
            lambda _: _fit(source, settings),
            self._arrive,
            lambda error: self._arrive(None, explain(error)),
        )

    def compare(self, method: str, wanted: bool) -> None:
        if method in OTHER_METHODS:
            (self.compared.add if wanted else self.compared.discard)(method)
            self._add_details()
            self.heard(News.OTHERS)

    def scan_thresholds(self, wanted: bool) -> None:
        self._scans_thresholds = wanted
        self._add_details()

    def _arrive(self, fit: Fit | None, error: str = "") -> None:
        self.fit, self.error = fit, error
        self.peaks, self.thresholds, self.others = None, None, {}
        if self._outdated:
            self.refit()
        self._add_details()
        self.heard(News.FIT | News.OTHERS)

    def _add_details(self) -> None:
        if self.fit is None or _FIT in self._jobs.running:
            return
        design = self.fit.design
        vetted, period = design.vetted, design.settings.period

        if self.peaks is None:
            self._run("Weighing the peaks", lambda _: design.peaks, self._show_peaks)
        if self.thresholds is None and self._scans_thresholds and vetted.threshold is not None:
            self._run(
                "Trying other thresholds",
                lambda _: (
                    extremes.threshold_stability(vetted, period),
                    extremes.mean_excess(vetted),
                ),
                self._show_thresholds,
            )
        for method in self.compared - set(self.others):
            self._compare(design, method)

    def _compare(self, design: DesignValues, method: str) -> None:
        periods, widest = [design.settings.period], design.settings.probabilities[-1:]

        def work(progress: Progress) -> Comparison | Aggregate | str:
            try:
                if method == AVERAGED:
                    return extremes.aggregate(design.vetted, None, periods, widest)
                return extremes.compare(design.vetted, method, periods, widest, progress=progress)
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

    def _show_thresholds(self, found: tuple[tuple[ThresholdFit, ...], MeanExcess]) -> None:
        self.thresholds = found
        self.heard(News.THRESHOLDS)


def _fit(source: Observations | Review, settings: DesignSettings) -> Fit:
    def picture(analysis: extremes.Analysis) -> Picture:
        return Picture(
            analysis,
            analysis.parameters(),
            extremes.credible_regions(analysis.posterior, settings.probabilities),
            extremes.return_curve(analysis, max(_SHORTEST_CURVE_YEARS, 2 * settings.period)),
        )

    design = design_values(source, settings)
    vetted, every = picture(design.vetted), design.all_data
    if every is None:
        return Fit(design, vetted, None)
    return Fit(design, vetted, vetted if every is design.vetted else picture(every))
