"""Reviewing stations against their own records and each other."""

from seavet.detectors.series.arima_stations import StationSeries
from seavet_dashboard.frame.page import ReviewPage
from seavet_dashboard.frame.plots.series_stack import StationStack
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.pages.series.model import ModelPanel
from seavet_dashboard.pages.series.residuals import ResidualCharts
from seavet_dashboard.text.flags import flag_sentences, flag_words
from seavet_dashboard.views.records import record_lines


class SeriesPage(ReviewPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        lines = record_lines(session.review.findings)
        self._stack = StationStack(session, lines, "Record", selects=True)
        self._model = ModelPanel(session)
        self._residuals = ResidualCharts() if self._models() else None
        self.keys["w"] = self._stack.show_whole
        plots = [self._stack.view]
        if self._residuals:
            plots.append(across(self._residuals.acf.view, self._residuals.histogram.view, share=2))
        self.lay_out(down(*plots), [self._model.view])

    def refresh(self, change: Change) -> None:
        session, stack, models = self.session, self._stack, self._models()
        findings, observations = session.review.findings, session.review.observations
        if change & Change.FINDINGS:
            stretches = {name: model.stretches for name, model in models.items()}
            stack.load(record_lines(findings), stretches, flag_words(findings))
        chosen = observations.table["station"].iloc[session.selection[:1]].tolist()
        # A lasso in a lower panel must not send that panel to the top under the pointer.
        moves = change & Change.EVENT or session.event is not None
        rearranged = stack.choose(chosen[0] if chosen and moves else stack.station)
        if not change & Change.EVENT and (rearranged or change & Change.FINDINGS):
            stack.redraw()
        else:
            stack.refresh(change)
        if models:
            stack.caption("A gap shows the model's 95% band.", "filled")
        else:
            stack.caption("The chosen event is ringed.")
        self._model.show(stack.station)
        if self._residuals:
            self._residuals.show(stack.station, models[stack.station], observations.unit)
        super().refresh(change)

    def explain(self, row: int) -> list[str]:
        return flag_sentences(self.session.review.findings, row)

    def _models(self) -> dict[str, StationSeries]:
        return self.session.review.findings.main.result.offers_by_station(StationSeries)


PAGE = SeriesPage
