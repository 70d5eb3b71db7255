"""What the flags and the decisions do to the calibration of the hindcast."""

from typing import Any, NamedTuple

import numpy as np

from seavet.core.arrays import Mask
from seavet.core.errors import InputError
from seavet.core.progress import Progress
from seavet.methods.extremes.design import DesignSettings
from seavet.methods.regression.calibration import Calibration
from seavet.results.calibration import (
    VETTED_DATA,
    AnyCalibration,
    StormPeaks,
    TailCalibration,
    calibrated_pairs,
    storm_peaks,
    unvetted_calibrations,
    vetted_calibration,
)
from seavet.results.companions import companion
from seavet.results.writers import write_table
from seavet_dashboard.frame.feedback import explain
from seavet_dashboard.frame.page import ReviewPage
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import down
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.calibration.curves import CalibrationCharts
from seavet_dashboard.text.calibrations import calibration_sentence, sector_rows, skill_table
from seavet_dashboard.text.html import button, callout, muted, row, select, stack, tag

# choice: (its label, the method, the sectors)
_CORRECTIONS = {
    "mean": ("Curve through the mean", "mean", None),
    "tail": ("Correction of the tail", "tail", None),
    "sectors": ("Correction of the tail, by sector", "tail", DesignSettings.sectors),
}


class _Fitted(NamedTuple):
    calibrations: dict[str, AnyCalibration]
    storms: StormPeaks | None


class CalibrationPage(ReviewPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        observations = session.review.observations
        directed = companion(observations, observations.traits.direction, None) is not None
        offered = {"mean": True, "tail": observations.has_time, "sectors": directed}
        self._options = {name: each[0] for name, each in _CORRECTIONS.items() if offered[name]}
        self._correction = "mean"
        self._charts = CalibrationCharts(session)
        actions = {"download": self._download, "correction": self._choose}
        self._figures = View(actions=actions, css_classes=["skill"])
        self._unvetted: tuple[Mask, dict[str, Calibration]] | None = None
        self._fitted_to: Mask | None = None
        self._shown: _Fitted | None = None
        self.parts.append(self._charts)
        self._show_figures(muted("Fitting…"))
        self.lay_out(down(self._figures, self._charts.view, gap=12))

    def refresh(self, change: Change) -> None:
        super().refresh(change)
        if not change & Change.REVIEW:
            return
        pairs = self.session.review.use_for_calibration
        if self._fitted_to is None or not np.array_equal(self._fitted_to, pairs):
            self._fit()
        elif self._shown:
            self._show(self._shown)

    def _choose(self, correction: str) -> None:
        if correction in self._options:
            self._correction = correction
            self._fit()

    def _fit(self) -> None:
        review, (_, method, sectors) = self.session.review, _CORRECTIONS[self._correction]
        self._fitted_to = review.use_for_calibration

        def fit(progress: Progress) -> _Fitted:
            impossible = review.findings.impossible
            if self._unvetted is None or not np.array_equal(self._unvetted[0], impossible):
                self._unvetted = impossible, unvetted_calibrations(review.findings)
            vetted = vetted_calibration(review, method, sectors)
            return _Fitted({**self._unvetted[1], VETTED_DATA: vetted}, storm_peaks(review, vetted))

        self.session.jobs.run("calibration", "Calibrating", fit, self._show, self._refuse)

    def _show(self, fitted: _Fitted) -> None:
        review, self._shown = self.session.review, fitted
        vetted, unit = fitted.calibrations[VETTED_DATA], review.observations.unit
        self._charts.show(*fitted)
        left_out, which = (
            review.paired.sum() - vetted.pairs,
            "every open, deferred or confirmed flag",
        )
        if isinstance(vetted, TailCalibration):
            which = "confirmed flags, and undecided ones that last a week"
        factors = ", ".join(f"{name} {factor}" for name, _, _, factor in sector_rows(vetted))
        self._show_figures(
            tag("p", calibration_sentence(vetted, fitted.storms, unit), cls="lead"),
            tag("div", skill_table(fitted.calibrations, unit), cls="dense"),
            muted(
                f"Storm factors: {factors}. " * bool(factors),
                f"Vetted data leaves out {left_out:,} pairs: {which}. Overriding a flag brings its "
                "pairs back; flagging a value takes it out.",
            ),
        )

    def _refuse(self, error: Exception) -> None:
        self._fitted_to, self._shown = None, None
        self._charts.show({}, None)
        self._show_figures(callout(explain(error), warning=True))

    def _show_figures(self, *content: Any) -> None:
        choice = select("correction", self._options, self._correction, aria_label="Correction")
        download = button("Download calibrated hindcast", "download", disabled=not self._shown)
        self._figures.show(stack(*content, row(choice, tag("span", cls="grow"), download)))

    def _download(self, _: str) -> None:
        review, (_, method, sectors) = self.session.review, _CORRECTIONS[self._correction]
        if not self._shown:
            raise InputError("There is no calibration yet.")
        self.session.download(
            f"{review.observations.name}-calibrated.csv",
            lambda path, _: write_table(
                calibrated_pairs(review, vetted_calibration(review, method, sectors)), path
            ),
        )


PAGE = CalibrationPage
