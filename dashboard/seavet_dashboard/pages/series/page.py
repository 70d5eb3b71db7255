"""Reviewing stations against their own records and each other, by `arima` or `qartod`."""

import numpy as np

from seavet_dashboard.frame.page import ReviewPage
from seavet_dashboard.frame.plots.series_stack import StationStack
from seavet_dashboard.frame.plots.timeline import Line
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.pages.series.model import TYPE_WORDS, ModelPanel
from seavet_dashboard.pages.series.residuals import ResidualCharts
from seavet_dashboard.text.palette import FIT, MEASURED
from seavet_dashboard.text.wording import counted, number

_CHECK_WORDS = {
    "gross_range": ("range", "it lies outside the usual range"),
    "spike": ("spike", "it stands out from both neighbours"),
    "rate_of_change": ("rate", "it changed too fast"),
    "flat_line": ("flat", "it has stayed the same for too long"),
}


class SeriesPage(ReviewPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._modelled = session.recipe.method == "arima"
        self._stack = StationStack(session, self._lines(), "Record", selects=True)
        self._model = ModelPanel(session)
        self._residuals = ResidualCharts() if self._modelled else None
        self.keys["w"] = self._stack.show_whole
        plots = [self._stack.view]
        if self._residuals:
            plots.append(across(self._residuals.acf.view, self._residuals.histogram.view, share=2))
        self.lay_out(down(*plots), [self._model.view])

    def refresh(self, change: Change) -> None:
        session, stack = self.session, self._stack
        observations = session.review.observations
        stations = session.review.findings.main.result.diagnostics if self._modelled else {}
        if change & Change.FINDINGS:
            stretches = {name: series.stretches for name, series in stations.items()}
            stack.load(self._lines(), stretches, self._labels())
        chosen = observations.table["station"].iloc[session.selection[:1]].tolist()
        # A lasso in a lower panel must not send that panel to the top under the pointer.
        moves = change & Change.EVENT or session.event is not None
        rearranged = stack.choose(chosen[0] if chosen and moves else stack.station)
        if not change & Change.EVENT and (rearranged or change & Change.FINDINGS):
            stack.redraw()
        else:
            stack.refresh(change)
        if self._modelled:
            stack.caption("A gap shows the model's 95% band.", "filled")
        else:
            stack.caption("Each flag is named by the check that it failed.")
        self._model.show(stack.station)
        if self._residuals:
            self._residuals.show(stack.station, stations[stack.station], observations.unit)
        super().refresh(change)

    def explain(self, row: int) -> list[str]:
        sentences = [*self._elsewhere(row), *self._outlier(row), *self._failed_check(row)]
        return [" ".join(sentences)] if sentences else []

    def _column(self, name: str) -> np.ndarray | None:
        """From whichever of the dataset's detectors has it."""
        every = (each.result.columns for each in self.session.review.findings.detections)
        return next((columns[name] for columns in every if name in columns), None)

    def _lines(self) -> list[Line]:
        values = self.session.review.observations.values
        lines = [Line("observed", values, MEASURED)]
        if self._modelled:
            result = self.session.review.findings.main.result
            cleaned = result.columns["cleaned"]
            # Drawn only where it would be seen to leave the record, and a little either side.
            least = 0.02 * np.nanmin(np.abs(result.columns["impact"]), initial=np.inf)
            apart = np.convolve(np.abs(cleaned - values) > least, np.ones(5))[2:-2] > 0
            lines.append(Line("cleaned", np.where(apart, cleaned, np.nan), FIT, "dashed"))
        return lines

    def _labels(self) -> np.ndarray:
        findings = self.session.review.findings
        labels = np.full(len(findings.observations), "", dtype=object)
        for detection in reversed(findings.detections):
            columns, rows = detection.result.columns, np.flatnonzero(detection.result.flagged)
            if "outlier_type" in columns:
                labels[rows] = columns["outlier_type"][rows]
            elif "check" in columns:
                labels[rows] = [_CHECK_WORDS[check][0] for check in columns["check"][rows]]
        return labels

    def _outlier(self, row: int) -> list[str]:
        kinds, impact, cleaned = map(self._column, ("outlier_type", "impact", "cleaned"))
        if kinds is None or impact is None or cleaned is None or not kinds[row]:
            return []
        unit = self.session.review.observations.unit
        return [
            f"{kinds[row]}, {TYPE_WORDS[kinds[row]][1]}: its size is "
            f"{'+' * bool(impact[row] > 0)}{number(impact[row], 2, unit)}, "
            f"and the cleaned value {number(cleaned[row], 2, unit)}."
        ]

    def _failed_check(self, row: int) -> list[str]:
        for detection in self.session.review.findings.detections:
            columns, cutoff = detection.result.columns, detection.result.cutoff
            failed = [
                f"{meaning} ({name} check)"
                for check, (name, meaning) in _CHECK_WORDS.items()
                if check in columns and columns[check][row] > cutoff
            ]
            if failed:
                return [f"{', and '.join(failed).capitalize()}."]
        return []

    def _elsewhere(self, row: int) -> list[str]:
        review = self.session.review
        seen, compared = self._column("seen_elsewhere"), self._column("stations_compared")
        alone = len(review.observations.station_slices) == 1
        if seen is None or compared is None or alone or not review.queued[row]:
            return []
        if not compared[row]:
            return ["No other station had data to compare."]
        if seen[row]:
            return [f"Also seen at {seen[row]:.0f} of {counted(compared[row], 'other station')}."]
        return [f"Seen at this station only, of {compared[row] + 1} with data."]


PAGE = SeriesPage
