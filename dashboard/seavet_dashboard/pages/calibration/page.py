"""What the flags and the decisions do to the calibration of the hindcast."""

import numpy as np

from seavet.core.arrays import Mask
from seavet.core.errors import InputError
from seavet.core.progress import Progress
from seavet.methods.regression.calibration import Calibration
from seavet.results.calibration import (
    VETTED_DATA,
    calibrated_pairs,
    unvetted_calibrations,
    vetted_calibration,
)
from seavet.results.writers import write_table
from seavet_dashboard.frame.feedback import explain
from seavet_dashboard.frame.page import ReviewPage
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.calibration.curves import CalibrationCharts
from seavet_dashboard.report.skill import skill_table
from seavet_dashboard.text.html import button, callout, muted, row, stack, tag


class CalibrationPage(ReviewPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._charts = CalibrationCharts(session)
        self._figures = View(actions={"download": self._download}, css_classes=["skill"])
        self._unvetted: tuple[Mask, dict[str, Calibration]] | None = None
        self._fitted_to: Mask | None = None
        self._shown: dict[str, Calibration] = {}
        self.parts.append(self._charts)
        self._show_figures(muted("Fitting…"))
        plots = across(self._charts.curves.view, self._charts.quantiles.view)
        self.lay_out(down(self._figures, plots, gap=12))

    def refresh(self, change: Change) -> None:
        super().refresh(change)
        if not change & Change.REVIEW:
            return
        review = self.session.review
        if self._fitted_to is not None and np.array_equal(
            self._fitted_to, review.use_for_calibration
        ):
            if self._shown:
                self._show(self._shown)
            return
        self._fitted_to = review.use_for_calibration

        def fit(progress: Progress) -> dict[str, Calibration]:
            impossible = review.findings.impossible
            if self._unvetted is None or not np.array_equal(self._unvetted[0], impossible):
                self._unvetted = impossible, unvetted_calibrations(review.findings)
            return self._unvetted[1] | {VETTED_DATA: vetted_calibration(review)}

        self.session.jobs.run("calibration", "Calibrating", fit, self._show, self._refuse)

    def _show(self, calibrations: dict[str, Calibration]) -> None:
        review, self._shown = self.session.review, calibrations
        self._charts.show(calibrations)
        left_out = int(np.sum(review.paired & ~review.use_for_calibration))
        self._show_figures(
            skill_table(calibrations, review.observations.unit),
            muted(
                f"Vetted data leaves out {left_out:,} pairs: every open, deferred or confirmed "
                "flag. Overriding a flag brings its pairs back; flagging a value takes it out."
            ),
        )

    def _refuse(self, error: Exception) -> None:
        self._fitted_to, self._shown = None, {}
        self._charts.show({})
        self._show_figures(callout(explain(error), warning=True))

    def _show_figures(self, *content: object) -> None:
        heading = tag("h2", "What the flags do to the calibration", cls="grow")
        download = button("Download calibrated hindcast", "download", disabled=not self._shown)
        self._figures.show(stack(row(heading, download), *content))

    def _download(self, _: str) -> None:
        review = self.session.review
        if not self._shown:
            raise InputError("There is no calibration yet.")
        self.session.download(
            f"{review.observations.name}-calibrated.csv",
            lambda path, _: write_table(calibrated_pairs(review, vetted_calibration(review)), path),
        )


PAGE = CalibrationPage
