"""Reviewing a buoy against its hindcast."""

from seavet.review.stretches import bias_histories
from seavet_dashboard.frame.page import ReviewPage
from seavet_dashboard.frame.parts import Later, Postponed
from seavet_dashboard.frame.plots.pairs import PairsChart
from seavet_dashboard.frame.plots.storm_map import StormMap
from seavet_dashboard.frame.plots.timeline import Timeline, TimelineChart
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.pages.hindcast.bias import BiasChart
from seavet_dashboard.pages.series.page import SeriesPage
from seavet_dashboard.text.flags import flag_sentences
from seavet_dashboard.views.records import record_lines


class HindcastPage(ReviewPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        observations, lines = session.review.observations, record_lines(session.review.findings)
        record = TimelineChart(session, Timeline(session, lines, observations.label), share=4)
        pairs = PairsChart(session, share=3)
        self.parts = [Later(pairs, Change.FINDINGS), Later(record, Change.EVENT), *self.parts]
        upper = [pairs.view]
        if observations.has_position:
            storms = StormMap(session, share=2)
            self.parts.append(Later(storms))
            upper.append(storms.view)
        self.keys["w"] = record.timeline.show_whole
        plots = [across(*upper, share=5), record.view]
        if histories := bias_histories(session.review.findings):
            bias = Postponed(lambda: BiasChart(session, histories, share=1), share=2.6)
            self.parts.append(bias)
            plots.append(bias.view)
        self.lay_out(down(*plots))

    def explain(self, row: int) -> list[str]:
        return flag_sentences(self.session.review.findings, row)


def paired_page(session: Session) -> ReviewPage:
    """A plug-in may run on values that have no reference."""
    return (HindcastPage if session.review.observations.has_reference else SeriesPage)(session)


PAGE = paired_page
